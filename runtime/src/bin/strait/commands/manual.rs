//! `completions` and `man`.

use crate::arguments::Arguments;
use crate::session::{Ending, Session};
use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use std::io::Write;
use strait::Error;

pub fn completions(session: &mut Session, shell: clap_complete::Shell) -> Result<Ending, Error> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "strait", &mut script);
    session.out.write_all(&script)?;
    Ok(Ending::Done)
}

/// One page, with each command's usage, own options and example.
pub fn man(session: &mut Session) -> Result<Ending, Error> {
    let (command, out) = (Arguments::command().disable_help_subcommand(true), &mut session.out);
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    let mut commands = Roff::new();
    commands.control("SH", ["COMMANDS"]);
    for subcommand in command.get_subcommands() {
        let template = "{about}\n\n{all-args}{after-help}";
        let name = format!("strait {}", subcommand.get_name());
        let mut subcommand =
            subcommand.clone().bin_name(name).help_template(template).disable_help_flag(true);
        let usage = subcommand.render_usage().to_string().replace("Usage: ", "");
        commands.control("TP", []).text([bold(usage)]).control("nf", []);
        for line in
            subcommand.render_help().to_string().lines().filter(|line| !line.trim().is_empty())
        {
            commands.text([roman(line)]);
        }
        commands.control("fi", []);
    }
    commands.to_writer(out)?;
    page.render_options_section(out)?;
    page.render_extra_section(out)?;
    Ok(Ending::Done)
}
