//! From the words of a command line to [`Arguments`].

use crate::arguments::{Arguments, Options};
use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches};
use std::ffi::OsString;

/// Parses the words after the program's name.
pub fn parse(words: impl IntoIterator<Item = OsString>) -> Result<Arguments, clap::Error> {
    let mut plain_words = 0;
    let shielded = words.into_iter().map(|word| match word.to_str() {
        // A space keeps it from being taken for an option; `arguments::query` removes it.
        Some(term) if plain_words >= 2 && is_negative_term(term) => format!(" {term}").into(),
        text => {
            plain_words +=
                usize::from(text.is_none_or(|text| text == "-" || !text.starts_with('-')));
            word
        }
    });
    let command = Arguments::command().args_override_self(true);
    let matches = command.try_get_matches_from(["strait".into()].into_iter().chain(shielded))?;
    let mut arguments = Arguments::from_arg_matches(&matches)?;
    for option in options().get_arguments() {
        let (id, name) = (option.get_id().as_str(), option.get_long().unwrap_or_default());
        if matches.value_source(id) == Some(ValueSource::CommandLine) {
            for value in matches.get_raw(id).into_iter().flatten() {
                let mut word = OsString::from(format!("--{name}"));
                word.extend(
                    option
                        .get_action()
                        .takes_values()
                        .then_some(["=".as_ref(), value])
                        .into_iter()
                        .flatten(),
                );
                arguments.options.given.push((name.into(), word));
            }
        }
    }
    Ok(arguments)
}

/// The options that every command takes.
pub fn options() -> clap::Command {
    Options::augment_args(clap::Command::new("options"))
}

/// Whether a word that follows the file is a term such as `-7 / 2`, rather than an option.
fn is_negative_term(word: &str) -> bool {
    let mut characters = word.chars();
    match (characters.next(), characters.next(), characters.next()) {
        (Some('-'), None | Some('-'), _) | (_, Some('h' | 'V'), None) => false,
        (Some('-'), Some('I' | 'o'), next) => matches!(next, Some(' ' | '(')),
        (first, ..) => first == Some('-'),
    }
}

/// The first line of a complaint about the words.
pub fn complaint(error: &clap::Error) -> strait::Error {
    let text = error.to_string();
    let paragraph = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    strait::Error::Unsupported(paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
}
