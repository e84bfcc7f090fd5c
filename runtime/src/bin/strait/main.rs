//! The `strait` command.

#![forbid(unsafe_code)]

mod arguments;
mod commands;
mod input;
mod interrupt;
mod invocation;
mod json;
mod messages;
mod output;
mod printing;
mod scan;
mod session;
mod terminal;
mod watchdog;
mod watching;

fn main() {
    strait_vm::save_address_space();
    let arguments =
        invocation::parse(std::env::args_os().skip(1)).unwrap_or_else(|error| error.exit());
    let mut session = session::Session::new(arguments.options);
    let ending = commands::start(arguments.command, &mut session);
    session.finish(ending)
}
