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

/// What a `.eq` file has in place of one of Prolog's operators or predicates.
pub fn for_prolog(name: &str, arity: usize) -> Option<&'static str> {
    Some(match (name, arity) {
        ("is", 2) => "write `=` for Prolog's `is`: it evaluates both sides, as in `Y = 2 * X`",
        ("=:=", 2) => "write `=` for Prolog's `=:=`: it evaluates both sides",
        ("=\\=" | "\\==" | "dif", 2) => {
            "write `\\=`, which waits until it is known whether the sides differ"
        }
        (";", 2) => "for Prolog's `;`, write a rule for each alternative, or `if C then A else B`",
        ("\\+", 1) => {
            "failure is not negation here: write `X \\= Y`, or `not(P)` for a function `P` that gives `true` or `false`"
        }
        ("//" | "div", 2) => "write `/`, which divides integers and rounds down",
        ("rem", 2) => "write `mod`, whose result has the sign of the divisor",
        ("^" | "**", 2) => {
            "no power is built in: write `X * X` or a function of your own, which `:- op(200, xfy, ^).` lets you call `^`"
        }
        ("!", 0) => {
            "remove it, and write the rules with `->`, of which the first that applies wins, or use `if C then A else B`"
        }
        _ => return None,
    })
}
