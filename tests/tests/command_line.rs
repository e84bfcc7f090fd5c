//! The command as users see it: messages, exit statuses, limits, pipes and signals.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use strait_tests::sandbox::Sandbox;

const SIGINT: i32 = 2;
const PROGRAM: &str = "\
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].
forever(N) -> forever(N + 1).
grow(Xs) -> grow([a|Xs]).
upto(N) -> if N = 0 then [] else [N|upto(N - 1)].
spin ~> first.
spin ~> forever(0).
swell ~> first.
swell ~> grow([]).
";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("p.eq", PROGRAM)])
}

#[test]
fn mistakes_in_sources_are_placed() {
    let sorts = "REC-SPEC S\nSORTS\n A B\nCONS\n a : -> A\n b : -> B\nOPNS\n f : A -> A\nVARS\nRULES\n f(b) -> a\nEND-SPEC\n";
    let sandbox = Sandbox::with(&[
        ("two.eq", "f(X -> a.\nok -> yes.\ng(]) -> b.\n"),
        ("include.eq", ":- include(\"absent.eq\").\n"),
        ("sorts.rec", sorts),
        ("import.rec", "REC-SPEC S : Absent\nSORTS\nCONS\nOPNS\nVARS\nRULES\nEND-SPEC\n"),
        ("p.eq", PROGRAM),
    ]);
    sandbox.refuses("strait check two.eq", &["two.eq:1:", "f(X -> a.", "expected", "two.eq:3:3"]);
    sandbox.refuses("strait run include.eq", &["include.eq:1:12", "cannot find `absent.eq`"]);
    sandbox.refuses("strait run sorts.rec", &["sorts.rec:11:4", "sort"]);
    sandbox.refuses("strait run import.rec", &["import.rec:1:", "cannot find"]);
    sandbox.refuses("strait run absent.eq", &["absent.eq", "no such file"]);
    sandbox.refuses("strait run .", &["is a folder"]);
    sandbox.refuses("strait solve p.eq 'app(X = '", &["<goal>:1:", "expected"]);
    sandbox.refuses("strait eval p.eq a --timeout soon", &["a number of seconds"]);

    let lines = sandbox.run("strait check two.eq --json").out;
    let lines: Vec<serde_json::Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!([&lines[0]["line"], &lines[1]["line"]], [1, 3]);
    assert!(lines[0]["error"].is_string() && lines[2]["status"] == "error");
}

#[test]
fn damaged_bytecode_is_refused() {
    let sandbox = sandbox();
    sandbox.prints("strait compile p.eq && strait eval p.eqb 'app([1], [2])'", 0, "[1, 2]\n");
    let whole = sandbox.read("p.eqb");
    for place in [0, 3, 9, whole.len() / 2, whole.len() - 1] {
        let mut altered = whole.clone();
        altered[place] ^= 0x10;
        for damaged in [&whole[..place], &altered] {
            sandbox.write("bad.eqb", damaged);
            sandbox.refuses("strait eval bad.eqb a", &["cannot load bad.eqb: "]);
        }
    }
}

#[test]
fn a_failed_compile_leaves_the_old_output_whole() {
    let sandbox = Sandbox::with(&[("p.eq", PROGRAM), ("bad.eq", "f("), ("p.eqb", "old")]);
    sandbox.refuses("strait compile bad.eq -o p.eqb", &["bad.eq:1:"]);
    // A limit on the size of files fails a write half way, as a full disk does.
    sandbox.refuses("trap '' XFSZ; ulimit -f 1; strait compile p.eq", &["cannot write p.eqb"]);
    sandbox.refuses("strait compile p.eq -o p.eq", &["overwrite the source"]);
    assert_eq!([sandbox.read("p.eqb"), sandbox.read("p.eq")], [b"old", PROGRAM.as_bytes()]);
    sandbox.prints("ls -A", 0, "bad.eq\np.eq\np.eqb\n");
    if cfg!(target_os = "linux") {
        sandbox.refuses("strait eval p.eq a > /dev/full", &["No space left"]);
    }
}

#[test]
fn written_files_follow_symbolic_links() {
    let sandbox = sandbox();
    let writers = [
        ("eqb", "strait compile p.eq -o"),
        ("dot", "strait solve p.eq 'app(X, []) = [1]' >/dev/null --tree"),
    ];
    for (end, write) in writers {
        let links = format!(
            "mkdir -p sub/deep && ln -sfn sub/deep short && ln -s short/second.{end} first.{end} \
             && ln -s ../third.{end} sub/deep/second.{end} && ln -s $PWD/made.{end} sub/third.{end} \
             && ln -s loop.{end} loop.{end} && ln -s absent/file.{end} nowhere.{end}"
        );
        sandbox.prints(&links, 0, "");
        sandbox.prints(&format!("{write} plain.{end}"), 0, "");
        // The chain dangles at first, and then ends at a file.
        for _ in 0..2 {
            sandbox.prints(&format!("{write} first.{end} && cmp made.{end} plain.{end}"), 0, "");
            sandbox.write(&format!("made.{end}"), "old");
        }
        sandbox.refuses(&format!("{write} loop.{end}"), &["cannot write loop.", "symbolic links"]);
        sandbox.refuses(&format!("{write} nowhere.{end}"), &["cannot write nowhere."]);
        sandbox.prints(&format!("find . -type l -name '*.{end}' | wc -l | tr -d ' '"), 0, "5\n");
    }
}

#[test]
fn each_limit_stops_a_runaway_and_keeps_its_answers() {
    let sandbox = sandbox();
    for (term, choice, option, status) in [
        ("forever(0)", "spin", "--timeout 1", "timeout"),
        ("forever(0)", "spin", "--max-steps 10000", "steps"),
        ("grow([])", "swell", "--max-memory 32M", "memory"),
    ] {
        let stopped =
            sandbox.prints(&format!("strait eval p.eq done '{term}' {option}"), 3, "done\n");
        assert!(stopped.err.contains(option.split(' ').next().unwrap()), "{}", stopped.err);
        let out = format!(
            "{{\"answer\": {{\"X\": \"first\"}}}}\n{{\"status\": \"{status}\", \"answers\": 1}}\n"
        );
        sandbox.prints(&format!("strait solve p.eq 'X == {choice}' {option} --json"), 3, &out);
    }
    let out = "X = first\nlimit: 1 answer so far; there may be more (raise --limit)\n";
    sandbox.prints("strait solve p.eq 'X == spin' --limit 1", 0, out);
    sandbox.prints("strait solve p.eq 'app(X, [a]) = []'", 1, "exhausted: no solution\n");
}

fn start(sandbox: &Sandbox, line: &str) -> Child {
    let mut command = sandbox.command(&format!("exec {line}"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

/// Sends Ctrl-C's signal, and gives the signal that ended the child. Its pipes stay open.
fn interrupt(sandbox: &Sandbox, mut child: Child) -> Option<i32> {
    let _input = child.stdin.take();
    sandbox.prints(&format!("kill -INT {}", child.id()), 0, "");
    child.wait().unwrap().signal()
}

#[test]
fn ctrl_c_ends_a_search() {
    let sandbox = sandbox();
    let mut child = start(&sandbox, "strait solve p.eq 'X == spin'");
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "X = first");
    assert_eq!(interrupt(&sandbox, child), Some(SIGINT));
    assert_eq!(lines.collect::<Vec<_>>(), ["interrupted: 1 answer so far; there may be more"]);
}

#[test]
fn ctrl_c_and_the_time_limit_end_a_blocked_run() {
    let sandbox = sandbox();
    // More than a pipe holds, so the reader has started once the write returns.
    let mut reading = start(&sandbox, "strait eval - a");
    reading.stdin.as_mut().unwrap().write_all(&vec![b' '; 1 << 21]).unwrap();
    assert_eq!(interrupt(&sandbox, reading), Some(SIGINT));

    for line in ["strait eval p.eq 'upto(100000)'", "strait repl"] {
        let mut blocked = start(&sandbox, line);
        blocked.stdin.as_mut().unwrap().write_all(b"1 + 1\n").unwrap();
        BufReader::new(blocked.stdout.as_mut().unwrap()).fill_buf().unwrap();
        assert_eq!(interrupt(&sandbox, blocked), Some(SIGINT), "{line}");
    }
    sandbox.prints("mkfifo silent; strait eval silent a --timeout 0.1", 3, "");
}

#[test]
fn pipes_work_at_both_ends() {
    let sandbox = sandbox();
    sandbox.prints("strait eval - 'app([1], [])' < p.eq", 0, "[1]\n");
    sandbox.prints("strait eval <(cat p.eq) 'app([1], [])'", 0, "[1]\n");
    sandbox.prints("strait compile p.eq; strait eval <(cat p.eqb) 'app([1], [])'", 0, "[1]\n");
    sandbox.prints(
        "echo 'p(1).' | strait solve - 'p(X)' --format pl --quiet",
        0,
        "exhausted: 1 answer\n",
    );
    let line = "set -o pipefail; strait solve p.eq 'app(X, []) == Y' | head -n 1";
    assert_eq!(sandbox.prints(line, 0, "X = [], Y = []\n").err, "");
    assert!(sandbox.run("strait eval p.eq 'upto(10000)'").out.ends_with(", 2, 1]\n"));
}

#[test]
fn terms_may_start_with_a_minus() {
    let sandbox = sandbox();
    sandbox.prints(
        "strait eval p.eq '-7 / 2' -3 '-(2)' -I . '-I + 0' --limit 1",
        0,
        "-4\n-3\n-2\n-I + 0\n",
    );
    sandbox.prints("strait solve p.eq '-X = 3'", 0, "X = -3\nexhausted: 1 answer\n");
    sandbox.refuses("strait eval p.eq '-7 )'", &["<term>:1:4"]);
    sandbox.refuses("strait eval p.eq a --jsn", &["--json"]);
}

#[test]
fn counts_are_repeatable() {
    let sandbox = sandbox();
    let query = "'app(X, Y) = upto(20)' --json";
    let first = sandbox.run(&format!("strait solve p.eq {query} --stats --quiet")).out;
    let status: serde_json::Value = first.parse().unwrap();
    assert_eq!(status["answers"], 21);
    assert!(status["stats"]["instructions"].as_u64() > Some(100));
    sandbox.prints(
        &format!("strait compile p.eq; strait solve p.eqb {query} --stats --quiet"),
        0,
        &first,
    );
    let profile = sandbox.run(&format!("strait profile p.eq {query}")).out;
    assert!(profile.ends_with(&first), "{profile}");
    sandbox.prints(&format!("strait profile p.eqb {query}"), 0, &profile);
}

/// After a deliberate change, run this with `STRAIT_BLESS=1`.
#[test]
fn the_listing_is_as_recorded() {
    let source: String = PROGRAM.split_inclusive('\n').take(2).collect();
    let sandbox = Sandbox::with(&[("app.eq", &source)]);
    let snapshot = strait_tests::command::root().join("tests/snapshots/app.disasm");
    if std::env::var_os("STRAIT_BLESS").is_some() {
        std::fs::write(&snapshot, sandbox.run("strait disasm app.eq").out).unwrap();
    }
    let listing = std::fs::read_to_string(snapshot).unwrap();
    sandbox.prints("strait disasm app.eq", 0, &listing);
    sandbox.prints("strait compile app.eq; strait disasm app.eqb", 0, &listing);
}

#[test]
fn every_command_is_documented_with_an_example() {
    let sandbox = sandbox();
    let help = sandbox.run("strait --help").out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed
        .map_while(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 16, "{help}");
    let [man, completions] =
        ["strait man", "strait completions bash"].map(|line| sandbox.run(line).out);
    let reference = include_str!("../../docs/commands.md");
    for name in commands {
        let help = sandbox.run(&format!("strait {name} --help")).out;
        assert!(
            help.split_once("\nExample")
                .is_some_and(|(_, rest)| rest.contains(&format!("strait {name}"))),
            "{help}"
        );
        assert!(man.contains(&format!("strait {name}")) && completions.contains(name), "{name}");
        assert!(reference.contains(&format!("| `{name}")), "{name}");
    }
    sandbox.prints("strait completions bash | bash -n", 0, "");
}
