//! The `strait` command.

#![forbid(unsafe_code)]

mod arguments;
mod commands;
mod json;
mod output;
mod session;
mod watchdog;

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = arguments::Arguments::parse();
    let mut session = session::Session::new(arguments.options);
    let ending = session.watch().and_then(|()| commands::run(arguments.command, &mut session));
    ExitCode::from(session.finish(ending))
}
