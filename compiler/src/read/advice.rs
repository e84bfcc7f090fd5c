//! What to write in place of something that the language does not have.

/// Names a character that typesetting puts in place of a plain one.
pub fn for_character(character: char) -> Option<String> {
    let (name, plain) = match character {
        '‘' | '’' | '′' | '´' => ("a typographic quote", "'"),
        '“' | '”' | '„' | '″' => ("a typographic double quote", "\""),
        '→' | '⟶' | '➔' | '↦' => ("a typographic arrow", "->"),
        '⇒' | '⟹' => ("a typographic double arrow", "=>"),
        '↝' | '⇝' | '⤳' => ("a typographic wavy arrow", "~>"),
        '←' | '⟵' | '⇐' => ("a typographic left arrow", ":-"),
        '−' | '–' | '—' | '‐' | '‑' => ("a typographic dash", "-"),
        '×' | '∗' | '⋅' => ("a multiplication sign", "*"),
        '≠' => ("a not-equal sign", "\\="),
        '≤' | '⩽' => ("a less-or-equal sign", "=<"),
        '≥' | '⩾' => ("a greater-or-equal sign", ">="),
        '∧' => ("a conjunction sign", "&"),
        _ => return None,
    };
    Some(format!("`{character}` (U+{:04X}) is {name}; write `{plain}`", character as u32))
}
