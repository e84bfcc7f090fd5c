//! The REPL, and what else happens only on a terminal, through a real pseudo-terminal.
#![cfg(unix)]

use rexpect::session::{PtySession, spawn_command};
use strait_tests::sandbox::Sandbox;

/// Only a test that fails waits this long.
const PATIENCE_MS: u64 = 120_000;
const PROGRAM: &str = "\
concatenate([], Ys) -> Ys.
concatenate([X|Xs], Ys) -> [X|concatenate(Xs, Ys)].
forever(N) -> forever(N + 1).
grow(Xs) -> grow([a|Xs]).
upto(N) -> if N = 0 then [] else [N|upto(N - 1)].
";

struct Terminal(PtySession);

impl Terminal {
    fn start(sandbox: &Sandbox, line: &str) -> Self {
        Self(spawn_command(sandbox.command(&format!("exec {line}")), Some(PATIENCE_MS)).unwrap())
    }

    /// Waits for a text, and gives what came before it.
    #[track_caller]
    fn see(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Waits for a fresh prompt and types a line. The editor first switches bracketed paste on,
    /// which it does not when it only draws a prompt again.
    #[track_caller]
    fn answer(&mut self, prompt: &str, keys: &str) {
        self.see("\x1b[?2004h");
        self.see(prompt);
        self.press(keys);
    }

    #[track_caller]
    fn enter(&mut self, line: &str, reply: &str) {
        self.answer("strait> ", &format!("{line}\r"));
        self.see(reply);
    }

    fn rest(mut self) -> String {
        self.0.exp_eof().unwrap()
    }
}

#[test]
fn the_repl_edits_completes_and_remembers() {
    let sandbox = Sandbox::with(&[("p.eq", PROGRAM)]);
    let mut repl = Terminal::start(&sandbox, "strait repl p.eq");
    repl.enter("conc\t([1], [2])", "[1, 2]");
    repl.enter(":hel\t", ":reload");
    repl.answer("strait> ", "twice(Xs) ->\r");
    repl.answer("...> ", "concatenate(Xs, Xs).\r");
    repl.enter("twi\t([b])", "[b, b]");
    sandbox.write("p.eq", "concatenate(_, _) -> changed.");
    repl.enter(":reload", "");
    repl.enter("\x1b[A\x1b[A", "changed");
    repl.enter(":stats", "options: --stats");
    repl.enter("6 * 7", "instructions");
    repl.answer("strait> ", "\x04");
    repl.rest();

    let mut next = Terminal::start(&sandbox, "strait repl");
    next.enter("\x1b[A", "42");
    next.enter(":load p.\t", "");
    next.enter("concatenate(a, b)", "changed");
}

#[test]
fn the_repl_gives_answers_on_request() {
    let sandbox = Sandbox::with(&[("p.eq", PROGRAM)]);
    let mut repl = Terminal::start(&sandbox, "strait repl p.eq");
    for (reply, ending) in
        [("a\r", "exhausted: 4 answers"), ("q\r", "2 answers so far"), ("\x03", "2 answers so far")]
    {
        repl.enter("concatenate(X, Y) = [1, 2, 3]", "X = [], Y = [1, 2, 3]");
        repl.answer("more?", "\r");
        repl.see("X = [1], Y = [2, 3]");
        repl.answer("more?", reply);
        repl.see(ending);
    }
}

#[test]
fn the_repl_outlives_ctrl_c_limits_and_mistakes() {
    let sandbox = Sandbox::with(&[("p.eq", PROGRAM)]);
    let mut repl = Terminal::start(&sandbox, "strait repl p.eq");
    repl.enter("mine -> kept.", "");
    repl.enter("forever(0)", "working: 2 s");
    repl.press("\x03");
    repl.see("\r\x1b[Kstopped: interrupted");
    repl.answer("strait> ", "half a line\x03");
    repl.enter("f(]", "expected");
    for (setting, term, reason) in [
        ("max-steps 100", "forever(0)", "step limit"),
        ("max-memory 32M", "grow([])", "memory limit"),
        ("timeout 0.5", "forever(0)", "time limit"),
    ] {
        repl.enter(&format!(":set {setting}"), "options: --");
        repl.enter(term, reason);
        repl.enter(&format!(":set {} off", setting.split(' ').next().unwrap()), "options: none");
        repl.enter("mine", "kept");
    }
}

#[test]
fn only_a_terminal_gets_short_terms_and_colour() {
    let sandbox = Sandbox::with(&[("p.eq", PROGRAM)]);
    let shown = |line| Terminal::start(&sandbox, line).rest();
    let short = shown("strait eval p.eq 'upto(2000)'");
    assert!(short.contains("[2000, 1999, ") && short.contains("(shortened;") && short.len() < 2200);
    assert!(shown("strait eval p.eq 'upto(2000)' --full").contains(", 2, 1]"));
    assert!(shown("strait solve p.eq 'concatenate(X, []) == Y'").contains("limit: 50 answers"));
    assert!(shown("strait eval p.eq 'f('").contains("\x1b[0m"));
    assert!(!shown("env NO_COLOR=1 strait eval p.eq 'f('").contains("\x1b[0m"));
    assert!(!sandbox.run("strait eval p.eq 'f('").err.contains('\x1b'));
}
