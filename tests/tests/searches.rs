//! The commands around the strategies: refusals, endings, `compare`, traces, pictures, `complete`
//! and `infeasible`.

use serde_json::Value;
use strait_tests::command::{Finished, strait};

const REVERSE: &str = "tests/programs/strategies-reverse.eq";
const GROUP: &str = "tests/programs/theories-group.eq";

/// Runs a command on a file with this name and text.
fn run_on(command: &str, name: &str, text: &str, arguments: &[&str]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    strait([&[command, path.to_str().unwrap()], arguments].concat())
}

fn solve(text: &str, goal: &str, flags: &str) -> Finished {
    run_on("solve", "p.eq", text, &[goal].into_iter().chain(flags.split(' ')).collect::<Vec<_>>())
}

#[test]
fn what_a_strategy_cannot_handle_is_named() {
    for (text, goal, flags, words) in [
        (":- ac(u/2).\nf(X) -> u(X, a).", "f(X) = b", "--strategy basic", "symbol `u/2`"),
        (":- lazy(f/0). f -> [1|f].", "f = X", "--subsume", "lazy function `f/0`"),
        ("c ~> 0. c ~> 1.", "c + c = 1", "--strategy narrowing", "choice (`~>`) of `c/0`"),
        ("f(2 * X + 1) -> X.", "f(3) = Y", "--strategy basic", "arithmetic operations"),
        ("a -> b.", "a \\= b", "--no-simplify", "the condition `\\=`"),
        ("a -> b.", "a = b", "--no-simplify --strategy normalizing", "relies on normal forms"),
        ("a -> b.", "a ->* a", "--strategy innermost", "a call on the right"),
        ("a -> b. p :- b ->* a.", "p", "--strategy decomposition", "a call on the right"),
        ("p(a).", "p(X)", "--format pl --strategy narrowing", "a Prolog program"),
    ] {
        let Finished { code, out, err } = solve(text, goal, flags);
        assert!(code == Some(2) && out.is_empty() && err.contains(words), "{goal}: {out}{err}");
    }
    let unrelated = solve(":- lazy(f/0). f -> [1|f]. a -> b.", "a = b", "--strategy basic");
    assert_eq!(unrelated.out, "true\nexhausted: 1 answer\n");
}

#[test]
fn an_incomplete_search_is_not_exhausted() {
    for (text, goal, flags, words) in [
        ("f(a) -> b. g(_) -> c.", "g(f(b)) = c", "--strategy innermost", "`f/1`, whose rules"),
        (
            "t(X) -> p(X, X). a -> b. a -> c.",
            "t(a) ->* p(b, c)",
            "--strategy basic --no-simplify",
            "may miss",
        ),
        ("a -> b. a -> c.", "X ->* b, X ->* c", "--strategy narrowing --no-simplify", "a variable"),
        ("a -> 0. a -> 1.", "0 = 1", "--strategy superposition", "stalled"),
    ] {
        let Finished { code, out, err } = solve(text, goal, flags);
        assert!(
            code == Some(3) && out.starts_with("incomplete: 0") && err.contains(words),
            "{goal}: {out}{err}"
        );
    }
    assert_eq!(solve("p(a).", "p(b)", "--strategy innermost").code, Some(1));
}

#[test]
fn superposition_searches_while_it_diverges() {
    let text = "f(g(f(X))) -> g(f(X)).";
    let found =
        solve(text, "f(g(g(f(a)))) = g(g(f(a)))", "--strategy superposition --max-steps 60");
    assert!(found.code == Some(3) && found.out.starts_with("true\nsteps: 1 answer"), "{found:?}");
    let completed = run_on("complete", "p.eq", text, &["--max-steps", "20"]);
    assert!(completed.code == Some(3) && completed.out.contains("f(g(g(f(X)))) -> g(g(f(X)))."));
}

#[test]
fn a_completed_program_runs() {
    for flags in [&[][..], &["--order", "kbo", "--precedence", "inv > mul > e"]] {
        let completed = strait([&["complete", GROUP], flags].concat());
        assert_eq!((completed.code, &*completed.err), (Some(0), "saturated: 10 rules\n"));
        let value = run_on("eval", "p.eq", &completed.out, &["mul(inv(mul(a, b)), a)"]);
        assert_eq!(value.out, "inv(b)\n");
    }
    assert_eq!(strait(["complete", GROUP, "--precedence", "missing > e"]).code, Some(2));
}

#[test]
fn compare_shows_which_strategies_end() {
    let finished =
        strait(["compare", REVERSE, "rev(Y) = [1]", "--json", "--max-steps=200", "--timeout=900"]);
    let rows: Vec<Value> =
        finished.out.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(rows.len(), 9);
    for row in &rows[..8] {
        let ends =
            ["auto", "goal-directed", "superposition"].iter().any(|it| row["strategy"] == *it);
        assert_eq!(row["ending"], if ends { "exhausted" } else { "steps" }, "{row}");
        assert!(row["answers"] == 1 && row["instructions"].as_u64() > Some(0), "{row}");
    }
    assert_eq!(strait(["compare", REVERSE, "rev("]).code, Some(2));
}

#[test]
fn a_trace_shows_each_step_once() {
    let trace = |goal, strategy, order| {
        let flags = ["--trace", "--max-steps=500", "--strategy", strategy, "--search", order];
        strait([&["solve", REVERSE, goal][..], &flags].concat()).err
    };
    let counts = ["fair", "dfs", "bfs", "smallest"].map(|order| {
        trace("rev(Y) = [1, 2]", "goal-directed", order).matches("restructure").count()
    });
    assert!(counts[0] > 0 && counts.iter().all(|&count| count == counts[0]), "{counts:?}");
    for (goal, strategy, words) in [
        (
            "[tcons([], X)] = [[1]]",
            "basic",
            "narrow tcons([], X) at 1.1 by strategies-reverse.eq:4:",
        ),
        ("tcons(X, 1) = [1]", "innermost", "narrow tcons(X, 1) by strategies-reverse.eq:4:"),
        ("rev(Y) = [1]", "auto", "with Y = [1]"),
        ("rev([1]) = X", "auto", "rewrite rev([1]) by strategies-reverse.eq:3:"),
    ] {
        let trace = trace(goal, strategy, "fair");
        assert!(trace.contains(words), "{trace}");
    }
}

#[test]
fn a_picture_is_bounded_and_keeps_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let text =
        "f('<b>&\"') -> a.\nf(s(X)) -> f(X).\nf(t(X)) -> f(X).\nf(u) -> b.\nf(v) -> g.\ng -> b.";
    let draw = |name: &str| {
        let path = folder.path().join(name);
        let tree = ["--tree", path.to_str().unwrap()];
        let flags = ["f(X) = a", "--strategy=goal-directed", "--max-steps=2000", "--quiet"];
        run_on("solve", "p.eq", text, &[&flags[..], &tree].concat());
        std::fs::read_to_string(path).ok()
    };
    let (svg, dot) = (draw("tree.svg").unwrap(), draw("tree.dot").unwrap());
    for word in ["answer", "fails", "pruned: not derivable", "not drawn"] {
        assert!(svg.contains(word) && dot.contains(word), "{word}");
    }
    assert!(svg.contains("'&lt;b&gt;&amp;\"'") && !svg.contains("<b>"));
    assert!(dot.contains("'<b>&amp;\\\"'") && dot.matches("style=").count() <= 240);
    assert_eq!(draw("tree.png"), None);
}

#[test]
fn a_picture_reaches_a_late_answer_and_stays_narrow() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tree.svg");
    let goal = "P == permutation([5, 4, 3, 2, 1]), 12345 = digits(P, 0)";
    let text = ":- include(library(lists)).
        digits([], N) -> N. digits([D|Ds], N) -> digits(Ds, 10 * N + D).";
    let flags = [goal, "--search=bfs", "--limit=1", "--tree", path.to_str().unwrap()];
    let trace = run_on("solve", "p.eq", text, &[&flags[..], &["--trace"]].concat()).err;
    let steps = trace.lines().take_while(|line| !line.contains(" answer "));
    assert!(steps.filter(|line| line.contains("narrow")).count() > 120);
    let svg = std::fs::read_to_string(&path).unwrap();
    let width: u32 = svg.split('"').nth(3).unwrap().parse().unwrap();
    assert!(width <= 2000, "{width}");
    for words in [">P = [1, 2, 3, 4, 5]<", ">answer<", ">library(lists):", "not drawn"] {
        assert!(svg.contains(words), "{words}");
    }
    run_on("solve", "p.eq", text, &[&flags[..], &["--max-steps=20"]].concat());
    assert!(std::fs::read_to_string(path).unwrap().contains("cut off"));
}

#[test]
fn an_evaluation_is_traced() {
    let rules = "len([]) -> 0.\nlen([_|T]) -> 1 + len(T).";
    let expected = "eval len([A])\n  rewrite len([A]) by p.eq:2: len([_|T]) -> 1 + len(T).\n  \
        rewrite len([]) by p.eq:1: len([]) -> 0.\n";
    for more in ["", " :- lazy(f/0). f -> a."] {
        let traced = run_on("eval", "p.eq", &format!("{rules}{more}"), &["len([A])", "--trace"]);
        assert_eq!((&*traced.out, &*traced.err), ("1\n", expected));
    }
}

#[test]
fn infeasible_gives_its_verdict_first() {
    let ask = |arguments: &[&str]| run_on("infeasible", "p.eq", "c -> a. c -> b.", arguments);
    assert!(ask(&["X ->* a, X ->* b"]).out.starts_with("NO\nX = c\n"));
    assert!(ask(&["a ->* b", "--json"]).out.starts_with("{\"verdict\": \"YES\", \"reason\": "));
    let undecided = ask(&["a \\= b"]);
    assert!(undecided.code == Some(0) && undecided.out.starts_with("MAYBE\n"));
    assert_eq!(ask(&[]).code, Some(2));
    let problem = "(format CTRS oriented :problem infeasibility) (fun a 0) (fun b 0)
        (rule a b) (infeasible? (= b a))";
    assert!(run_on("infeasible", "p.ari", problem, &[]).out.starts_with("YES\n"));
}
