//! `check`, `why` and `test`, and the REPL on a pipe.
#![cfg(unix)]

use strait_tests::command::Finished;
use strait_tests::sandbox::Sandbox;

#[test]
fn check_warns_and_succeeds() {
    let source = "f(a) -> b.\nf(X) -> c.\nswap(X, Y) -> swap(Y, X).\n";
    let sandbox =
        Sandbox::with(&[("p.eq", source), ("clean.eq", "f(a) -> b.\n"), ("p.pl", "p(a).\n")]);
    let out = "termination: 1 rule loops\noverlaps: 1 pair of rules disagrees\nwarnings: 3\n";
    let messages = sandbox.prints("strait check p.eq", 0, out).err;
    for part in ["`X` occurs only once", "2 | f(X) -> c.", "loops", "rules disagree"] {
        assert!(messages.contains(part), "{messages}");
    }
    sandbox.prints("strait compile p.eq; strait check p.eqb", 0, out);
    sandbox.prints(
        "strait check p.eq --json | grep -c '^{\"warning\": .*\"line\": [23]'",
        0,
        "3\n",
    );
    let out = "termination: proved by LPO\noverlaps: all critical pairs join\nwarnings: 0\n";
    assert_eq!(sandbox.prints("strait check clean.eq", 0, out).err, "");
    sandbox.prints("strait check p.pl", 0, "warnings: 0\n");
}

#[test]
fn why_names_the_match_or_condition_that_failed() {
    let source = "\
        same(X, X) -> yes.
        deep(a, f(g(b), C)) -> C.
        half(N) -> H :- H = N / 2, H + H = N.
        edge(a, b).
        path(X, Z) -> Y :- edge(X, Y), edge(Y, Z).
        wrap(X) -> box(half(X)).";
    let sandbox = Sandbox::with(&[("p.eq", source), ("p.pl", "p(a).")]);
    sandbox.prints("strait compile p.eq", 0, "");
    for (term, stuck, reason) in [
        ("same(a, b)", "same(a, b)", "argument 2: `b` differs from the value that `X` has already"),
        ("deep(a, f(g(c), 1))", "deep(a, f(g(c), 1))", "argument 2: `c` does not match `b`"),
        (
            "deep(Z, b)",
            "deep(Z, b)",
            "argument 1: `Z` is a variable, and only `solve` could make it `a`",
        ),
        (
            "same(wrap(7), b)",
            "half(7)",
            "the condition `H + H = N` fails: `H` is `3`, `N` is `7`, `H + H` is `6`",
        ),
        (
            "path(a, c)",
            "path(a, c)",
            "the condition `edge(Y, Z)` fails: `Y` is `b`, `Z` is `c`, `edge(Y, Z)` is `edge(b, c)`",
        ),
        ("1 + 2 / 0", "2 / 0", "it divides by zero"),
        (
            "if a then half(1) else b",
            "if a then half(1) else b",
            "the built-in `if` needs `true` or `false`, and has `a`",
        ),
    ] {
        for file in ["p.eq", "p.eqb"] {
            let out = sandbox.run(&format!("strait why {file} '{term}' --json")).out;
            let lines: Vec<serde_json::Value> =
                out.lines().map(|line| line.parse().unwrap()).collect();
            assert_eq!(lines.len(), 3, "{out}");
            assert_eq!([&lines[1]["stuck"], &lines[1]["reasons"][0]["reason"]], [stuck, reason]);
        }
    }
    sandbox.prints("strait why p.eq 'wrap(8)'", 0, "box(4)\nno call is stuck: the value is data\n");
    sandbox.refuses("strait why p.pl 'p(b)'", &["Prolog"]);
}

const RULES: &str = "\
:- include(library(lists)).
forever(N) -> forever(N + 1).
coin ~> 0.
coin ~> 1.
lonely(X) -> 'a b'.
";

/// Each test with its expected lines, and whether it passes.
const TESTS: &[(&str, &[&str], bool)] = &[
    ("eval 'append([1], [2])' -3", &["[1,2]", "-3"], true),
    ("eval 1 2", &["2", "1"], false),
    ("eval 'lonely(1)'", &["'ab'"], false),
    ("eval a", &[], false),
    ("eval 'a", &["a"], false),
    ("eval a --no-such-option", &["a"], false),
    ("eval 'forever(0)' --max-steps 10", &["stops: steps"], true),
    ("eval 'forever(0)' --max-steps 10", &["stops: memory"], false),
    ("eval 'f('", &["error: expected a term"], true),
    ("eval 'f('", &["error: something else"], false),
    ("eval f", &["error: expected"], false),
    ("solve 'X == coin' --search bfs", &["X = 1", "X = 0", "exhausted"], true),
    ("solve 'X == coin'", &["X = 0", "exhausted"], false),
    ("solve 'X == coin'", &["X = 0", "X = 1"], false),
    ("solve 'X == coin' --limit 2", &["X = 0", "X = 1", "exhausted"], false),
    ("solve 'X == coin'", &["exhausted with 2"], true),
    ("solve 'X == coin'", &["exhausted with 3"], false),
    ("solve 'X == coin'", &["X = 0", "X = 1", "no others"], true),
    ("solve 'X == coin'", &["X = 0", "no others"], false),
    ("solve 'X == coin'", &["X = 0", "X = 1", "never ends"], false),
    ("solve 'forever(0) = a'", &["never ends"], true),
    ("solve 'append(X, []) == X'", &["X = [_A, _B]", "and more"], true),
    ("solve 'append(X, []) == X'", &["X = [_A, _A]", "and more"], false),
    ("solve 'X > 3'", &["X = _N where _N > 3", "exhausted"], true),
    ("solve 'X > 3'", &["X = _N", "exhausted"], false),
    ("check", &["`X` occurs only once", "warnings: "], true),
    ("check", &["warnings: ", "`X` occurs only once"], false),
    ("property 'append([], Xs) = Xs'", &[], true),
    ("property 'append([], Xs) = Xs'", &["counterexample"], false),
    ("property 'reverse(Xs) = Xs'", &[], false),
    ("property 'reverse(Xs) = Xs'", &["counterexample"], true),
    ("property 'X < 100'", &["counterexample"], true),
    ("property 'coin = 0'", &["counterexample"], true),
    ("property 'member(_, [1])'", &["counterexample"], true),
    ("property 'length(Xs) > 0 :- Xs = [_|_], true'", &["counterexample"], false),
    ("property 'sortd(Xs)'", &[], false),
    ("property '1 < 2, 2 < 1'", &[], false),
];

#[test]
fn test_passes_what_holds_and_nothing_else() {
    let block = |(command, lines, _): &(&str, &[&str], bool)| {
        lines
            .iter()
            .fold(format!("%> {command}\r\n"), |block, line| format!("{block}%  {line}\r\n"))
    };
    let source = RULES.to_owned() + &TESTS.iter().map(block).collect::<String>();
    let sandbox = Sandbox::with(&[("p.eq", &source)]);
    let finished = sandbox.run("strait test . --json --sample-steps 300");
    let lines: Vec<serde_json::Value> =
        finished.out.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!((finished.code, lines.len()), (Some(1), TESTS.len() + 2), "{}", finished.err);
    for ((command, expected, passes), line) in TESTS.iter().zip(&lines) {
        assert!(line["test"] == *command && line["ok"] == *passes, "{expected:?}: {line}");
    }
    assert_eq!(lines[TESTS.len() + 1]["status"], "failed");
}

#[test]
fn a_counterexample_is_ground_and_evaluation_confirms_it() {
    let rules = "size(leaf) -> 0. size(node(L, R)) -> size(L) + size(R) + 1.\n\
        flat(leaf) -> true. flat(node(_, _)) -> false.\n\
        empty([]) -> true. empty([_|_]) -> false.\n\
        seven(7) -> true. seven(_) -> false.\n";
    let sandbox = Sandbox::with(&[]);
    let test = |property: &str, expected: &str| {
        sandbox.write("p.eq", format!("{rules}%> property '{property}'\n{expected}"));
        sandbox.run("strait test p.eq --sample-steps 300")
    };
    for (property, values) in [("flat(T)", "T = node(leaf, leaf)"), ("empty(_L)", "_L = [0]")] {
        let out = test(property, "").out;
        assert!(out.contains(&format!("counterexample: {values}\n0 passed, 1 failed\n")), "{out}");
    }
    // Plain rewriting may take the second rule for 7 too, which evaluation never does.
    let unconfirmed = "seven(X) :- X = 7' '--no-simplify";
    let out = test(unconfirmed, "%  counterexample").out;
    assert!(out.starts_with("FAIL p.eq:5") && out.contains("did not confirm"), "{out}");
    let Finished { code, out, .. } = test(unconfirmed, "");
    assert!(out.starts_with("undecided p.eq:5") && !out.contains("counterexample:"), "{out}");
    assert!(code == Some(0) && out.ends_with("0 passed, 0 failed, 1 undecided\n"), "{out}");
    let out = sandbox.run("strait test p.eq --json").out;
    let lines: Vec<serde_json::Value> = out.lines().map(|line| line.parse().unwrap()).collect();
    assert!(lines[0]["ok"] == false && lines[0]["undecided"] == true, "{out}");
    assert!(lines[1]["undecided"] == 1 && lines[2]["status"] == "done", "{out}");
    // The search goes on after such a case.
    let out = test("seven(X) :- pick(X)' '--no-simplify", "pick(7). pick(8).").out;
    assert!(out.contains("counterexample: X = 8\n"), "{out}");
}

#[test]
fn slips_are_warned_of_on_every_run() {
    let sandbox = Sandbox::with(&[("p.eq", "sq(X) = X * X.\n"), ("q.eq", "q(1).\n")]);
    for line in ["eval p.eq a", "solve p.eq true", "check p.eq", "compile p.eq", "eval p.eqb a"] {
        let finished = sandbox.run(&format!("strait {line}"));
        assert_eq!(finished.code, Some(0), "{line}");
        assert_eq!(finished.err.matches("as in `sq(X) -> ...`").count(), 1, "{line}");
    }
    assert!(sandbox.run("strait eval p.eq a").err.contains("1 | sq(X) = X * X."));
    let program = strait::Program::load(sandbox.path("p.eqb")).unwrap();
    assert_eq!(program.warnings().iter().map(|it| it.line()).collect::<Vec<_>>(), [Some(1)]);

    let messages =
        sandbox.run("printf 'a -> b.\nc :- dif(a, b).\nd -> e.\n' | strait repl p.eq").err;
    assert_eq!(messages.matches("warning:").count(), 2, "{messages}");
    let goal = sandbox.prints("strait solve q.eq 'q(X), dif(X, 2)'", 1, "exhausted: no solution\n");
    assert!(goal.err.contains("`dif/2` has no rule") && goal.err.contains("`\\=`"), "{}", goal.err);
}

#[test]
fn no_solution_points_to_superposition_where_that_may_find_one() {
    let group = "op(op(A, B), C) -> op(A, op(B, C)).\nop(e, A) -> A.\nop(inv(A), A) -> e.\n\
        right(X) -> op(X, inv(X)).\nother(a) -> b.\n";
    let sandbox = Sandbox::with(&[("p.eq", group)]);
    for (arguments, code, points) in [
        ("'right(a) = e'", 1, true),
        ("'right(a) = e' --strategy normalizing", 1, true),
        ("'right(a) = e' --strategy superposition --limit 1", 0, false),
        ("'op(a, b) = e' --no-simplify", 1, false),
        ("'op(inv(a), a) = e'", 0, false),
        ("'other(X) = c'", 1, false),
    ] {
        let finished = sandbox.run(&format!("strait solve p.eq {arguments}"));
        let found = (finished.code, finished.err.contains("try `--strategy superposition`"));
        assert_eq!(found, (Some(code), points), "{arguments}\n{}", finished.err);
    }
}

#[test]
fn an_unused_library_does_not_stop_plain_rewriting() {
    let source = ":- include(library(lists)).\nlight(red) ~> light(green).\n";
    let line = "strait solve p.eq 'light(red) ->* light(C)' --no-simplify | sort";
    Sandbox::with(&[("p.eq", source)]).prints(
        line,
        0,
        "C = green\nC = red\nexhausted: 2 answers\n",
    );
}

#[test]
fn test_needs_tests_and_passes_its_options_on() {
    let sandbox = Sandbox::with(&[
        ("none.eq", "a -> b."),
        ("bad.eq", "f(.\n%> check\n%  error: bad.eq:1:3\n"),
        ("p.eq", ":- include(library(lists)).\n%> eval 'length([a, b, c])'\n%  3\n"),
    ]);
    sandbox.refuses("strait test none.eq", &["no tests"]);
    sandbox.refuses("strait test p.eq absent.eq --quiet", &["absent.eq"]);
    sandbox.prints("strait test bad.eq p.eq --quiet --from-bytecode", 0, "2 passed, 0 failed\n");
    sandbox.prints("strait test p.eq --max-steps 1 | tail -n 1", 0, "0 passed, 1 failed\n");
}

#[test]
fn why_names_the_operand_that_a_sum_lacks() {
    let source = ":- ac(u/2). :- comm(c/2).
        pay(u(R, u(coin, coin))) -> R. both(u(a, b)) -> yes. has(X, u(X, _)) -> true.
        u(x, u(y, y)) -> z. c(a, f(X)) -> X.";
    let sandbox = Sandbox::with(&[("p.eq", source)]);
    for (term, reason) in [
        (
            "pay(u(coin, u(a, b)))",
            "argument 1: after `coin`, no operand of `u(a, b)` matches `coin`",
        ),
        ("pay(u(coin, coin))", "argument 1: after `coin`, only `coin` is left for 2 more operands"),
        ("pay(coin)", "argument 1: `coin` does not match `u("),
        ("both(u(a, u(b, d)))", "argument 1: after `a`, `u(b, d)` does not match `b`"),
        ("has(d, u(a, b))", "argument 2: `u(a, b)` does not hold the value that `X` has already"),
        ("u(y, u(x, u(a, b)))", "after `x` and `y`, no operand of `u(a, b)` matches `y`"),
        ("c(b, a)", "after `a`, `b` does not match `f(X)`"),
    ] {
        let out = sandbox.run(&format!("strait why p.eq '{term}'")).out;
        assert!(out.contains(reason), "{term}\n{out}");
    }
}

#[test]
fn the_repl_replaces_and_removes_rules() {
    let script = "f(0) -> new.\nf(0)\n:replace 1 f(0) -> new.\n:list f\n:list\n:remove g\n:reload\n\
        [f(0), g]\n:remove f/1 1\nf(0)\n:list\n:remove f 2\n:remove h\n";
    let sandbox =
        Sandbox::with(&[("p.eq", "f(0) -> old.\nf(_) -> other. g -> a."), ("typed", script)]);
    let out = "old\n1  <repl>:1: f(0) -> new.\n2  p.eq:2: f(_) -> other.\nf(0) -> new.\n[new, g]\nother\n";
    let err = sandbox.prints("strait repl p.eq < typed", 0, out).err;
    for words in
        ["p.eq:1: f(0) -> old.", "`:replace 1 f(0) -> new.`", "no rule 2", "no rule for `h`"]
    {
        assert_eq!(err.matches(words).count(), 1, "{words}\n{err}");
    }
}

#[test]
fn the_repl_reads_a_script() {
    let script = "\
:- include(library(lists)).
:- op(500, yfx, ++).
Xs ++ Ys -> % a comment
    append(Xs, Ys).
:- include(library(lists)).
f(]
X ++ [2] =
   [1, 2]
:add edge(a,
  b).
edge(a, Y)
:set max-steps 5
length([1, 2, 3, 4, 5, 6])
:set max-steps off
?- insertion(a, []) == [a].
:load p.pl
q(X) :- p(X).
q(X)
:quit
1 + 1
";
    let sandbox = Sandbox::with(&[("script", script), ("p.pl", "p(1).")]);
    let out = ["X = [1]", "Y = b", "true", "X = 1"]
        .map(|answer| format!("{answer}\nexhausted: 1 answer\n"));
    let messages = sandbox.prints("strait repl < script", 0, &out.concat()).err;
    assert!(messages.contains("<term>:1:3") && messages.contains("step limit"), "{messages}");
    sandbox.refuses("strait repl absent.eq", &["absent.eq"]);
}
