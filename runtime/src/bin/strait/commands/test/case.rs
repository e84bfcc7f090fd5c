//! The notation of tests.

use crate::scan::quoted_length;

/// A line `%> COMMAND ARGUMENTS`, and the lines under it that start with `%` and two spaces.
#[derive(Debug)]
pub struct Case {
    pub line: usize,
    pub command: String,
    pub expected: Vec<String>,
}

impl Case {
    pub fn all_in(source: &str) -> Vec<Self> {
        let (mut lines, mut cases) =
            ((1..).zip(source.lines().map(str::trim)).peekable(), Vec::new());
        while let Some((line, text)) = lines.next() {
            let Some(command) = text.strip_prefix("%>") else { continue };
            let is_expectation =
                |(_, text): &(_, &str)| text.starts_with("%  ") || text.starts_with("%\t");
            let expected = std::iter::from_fn(|| lines.next_if(is_expectation));
            let expected = expected.map(|(_, text)| text[1..].trim().into()).collect();
            cases.push(Self { line, command: command.trim().into(), expected });
        }
        cases
    }
}

/// A value or an answer without the spaces outside its quotes, and with its variables that start
/// with `_` numbered in order.
pub fn canonical(text: &str) -> String {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut result, mut variables, mut rest) = (String::new(), Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '\'' => quoted_length(rest).unwrap_or(1),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        if first == '_' {
            let number = variables.iter().position(|known| *known == token && token != "_");
            result += &format!("_{}", number.unwrap_or(variables.len()));
            variables.extend(number.is_none().then_some(token));
        } else if !first.is_whitespace() {
            result += token;
        }
    }
    result
}
