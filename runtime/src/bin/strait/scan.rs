//! A rough look at text in Strait's syntax, where it must be divided before it can be read.

/// The length of the quoted name that starts `text`, if it is closed.
pub fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let (_, quote) = characters.next()?;
    while let Some((place, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            _ if character == quote => return Some(place + 1),
            _ => {}
        }
    }
    None
}

/// The words and signs outside all brackets, each with its place. A closing bracket stands for all
/// that it closes. None if a bracket or a comment is still open.
pub fn outermost(text: &str) -> Option<Vec<(usize, &str)>> {
    let is_in_sign = |c: char| "+-*/\\^<>=~:.?@#&$".contains(c);
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let (mut tokens, mut depth, mut place) = (Vec::new(), 0_usize, 0);
    while let Some(first) = text[place..].chars().next() {
        let rest = &text[place..];
        let length = match first {
            '%' => rest.find('\n'),
            '/' if rest.starts_with("/*") => Some(rest.find("*/")? + 2),
            '\'' | '"' => quoted_length(rest).or(Some(1)),
            _ if is_in_sign(first) => rest.find(|c| !is_in_sign(c)),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)),
            _ => Some(first.len_utf8()),
        };
        let token = &rest[..length.unwrap_or(rest.len())];
        match first {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        let is_layout = first.is_whitespace() || first == '%' || token.starts_with("/*");
        tokens.extend((depth == 0 && !is_layout).then_some((place, token)));
        place += token.len();
    }
    (depth == 0).then_some(tokens)
}

/// The place of the first such word or sign outside all brackets.
pub fn find_outermost(text: &str, wanted: &str) -> Option<usize> {
    outermost(text)?.into_iter().find(|(_, token)| *token == wanted).map(|(place, _)| place)
}
