//! `search`.

use crate::arguments::Searching;
use crate::messages::{remark, show_diagnostics};
use crate::session::{Ending, Session};
use crate::terminal;
use strait::{Engine, Error, SearchOptions, internal};

pub fn run(session: &mut Session, engine: &mut Engine, asked: &Searching) -> Result<Ending, Error> {
    session.begin_state_search();
    if session.options.trace {
        remark("warning: a state search has no trace; `--path` and `--tree` show its steps");
    }
    let options = SearchOptions::default().only_final(asked.only_final);
    let options = internal::watched_search(options, session.watch(), terminal::set_visited_states);
    let mut states = engine.search_with(&asked.goal, &options)?;
    show_diagnostics(&states.take_warnings());
    terminal::set_visited_states(states.visited());
    while !session.has_enough_answers() {
        let Some(answer) = states.next().transpose()? else { return Ok(Ending::Exhausted) };
        if asked.path && !session.options.quiet {
            session.show_answer_with_path(&answer, &states.path()?)?;
        } else {
            session.show_answer(&answer)?;
        }
    }
    Ok(Ending::Limit)
}

/// Reads the rest of the REPL's `:search`.
pub fn parse(mut text: &str) -> Result<Searching, Error> {
    let (mut only_final, mut path) = (false, false);
    while let Some(rest) = text.strip_prefix("--").filter(|it| it.starts_with(char::is_alphabetic))
    {
        let (flag, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        match flag {
            "final" => only_final = true,
            "path" => path = true,
            _ => {
                let message = format!("`:search` takes `--final` and `--path`, not `--{flag}`");
                return Err(Error::Unsupported(message));
            }
        }
        text = rest.trim_start();
    }
    Ok(Searching { goal: text.into(), only_final, path })
}
