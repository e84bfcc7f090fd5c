//! The published strategies as programs: their listings, their counts and their warnings.
#![cfg(unix)]

use std::collections::BTreeMap;
use strait_tests::sandbox::Sandbox;

const PUBLISHED: [&str; 5] =
    ["narrowing", "basic", "normalizing", "decomposition", "goal-directed"];
const PROGRAM: &str = "\
app([], Ys) -> Ys.
app([X|Xs], Ys) -> [X|app(Xs, Ys)].
digit(1).
digit(2).
digit(3).
half(X) -> Y :- Y + Y = X.
sign(0) -> zero.
sign(_) -> nonzero.
max(X, Y) -> X :- X >= Y.
max(X, Y) -> Y :- X < Y.
";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("p.eq", PROGRAM), ("p.pl", "digit(1). digit(2). digit(3).")])
}

/// How often each instruction runs. Every table of the profile must add up to the total.
fn opcodes(sandbox: &Sandbox, arguments: &str) -> BTreeMap<String, u64> {
    let out = sandbox.run(&format!("strait profile {arguments} --json --max-steps 200")).out;
    let lines: Vec<serde_json::Value> = out.lines().map(|line| line.parse().unwrap()).collect();
    let [opcodes, functions] = ["opcode", "function"].map(|table| {
        let row = |line: &serde_json::Value| {
            Some((line[table].as_str()?.to_owned(), line["instructions"].as_u64()?))
        };
        lines.iter().filter_map(row).collect::<BTreeMap<_, _>>()
    });
    for table in [&opcodes, &functions] {
        assert_eq!(lines[lines.len() - 1]["stats"]["instructions"], table.values().sum::<u64>());
    }
    opcodes
}

#[test]
fn each_strategy_narrows_reflects_and_backtracks_by_its_own_program() {
    let sandbox = sandbox();
    for strategy in PUBLISHED {
        let counts = opcodes(&sandbox, &format!("p.eq 'app(X, Y) = [1, 2]' --strategy {strategy}"));
        let listing = sandbox.run(&format!("strait disasm p.eq --strategy {strategy}")).out;
        let program = listing.split("\n\n").next().unwrap();
        assert!(program.starts_with(&format!("strategy {strategy}:")), "{program}");
        assert!(program.lines().count() < 50, "{program}");
        for step in ["narrow", "reflect", "backtrack"] {
            let name = counts.keys().find(|name| name.starts_with(step));
            assert!(name.is_some_and(|name| program.contains(name)), "{strategy}: {counts:?}");
        }
    }
}

#[test]
fn a_listing_follows_the_options() {
    let sandbox = sandbox();
    let listing = |options: &str| sandbox.run(&format!("strait disasm p.eq {options}")).out;
    for strategy in ["auto", "innermost", "superposition"] {
        let text = listing(&format!("--strategy {strategy}"));
        assert!(text.starts_with(&format!("strategy {strategy}:\n  % No program")), "{text}");
        assert!(text.ends_with(&listing("")), "{text}");
    }
    assert!(listing("--subsume").contains("prune_subsumed"));
    assert!(!listing("--no-simplify").contains("prune_subsumed"));
    assert!(listing("--no-simplify").contains("prefer_known"));
}

#[test]
fn each_return_to_a_choice_point_counts_once() {
    let sandbox = sandbox();
    // The one real choice has three rules, and under narrowing also the unification of the sides.
    let strategies = ["auto", "innermost"].into_iter().chain(PUBLISHED);
    for (strategy, returns) in strategies.zip([2, 2, 3, 3, 3, 2, 2]) {
        let options = format!("--strategy {strategy} --search dfs");
        let counts = opcodes(&sandbox, &format!("p.eq '?- digit(X)' {options}"));
        assert_eq!(counts["backtrack"], returns, "{strategy}");
        let counts = opcodes(&sandbox, &format!("p.eq '?- digit(X)' {options} --limit 1"));
        assert_eq!(counts.get("backtrack").unwrap_or(&0), &(returns - 2), "{strategy}");
    }
    for goal in ["digit(X)", "digit(X), fail", "X = 1 ; X = 2 ; X = 3"] {
        assert_eq!(opcodes(&sandbox, &format!("p.pl '{goal}'"))["backtrack"], 2, "{goal}");
    }
}

#[test]
fn a_walk_counts_in_proportion() {
    let sandbox = sandbox();
    let [short, long] = [10, 110].map(|length| {
        let goal = format!("'X = [{}]'", vec!["a"; length].join(", "));
        opcodes(&sandbox, &format!("p.eq {goal} --strategy narrowing"))["move_to_call"]
    });
    assert_eq!(long - short, 200, "each element is a cell and a constant");
}

#[test]
fn a_warning_says_where_the_order_of_rules_matters() {
    let sandbox = sandbox();
    for strategy in PUBLISHED {
        let solve =
            |goal| sandbox.run(&format!("strait solve p.eq '{goal}' --strategy {strategy}"));
        let warned = solve("sign(X) = nonzero");
        assert_eq!(warned.out, "X = _1\nexhausted: 1 answer\n");
        for part in ["order of rules", "`sign/1`", "p.eq:7", "p.eq:8"] {
            assert!(warned.err.contains(part), "{strategy}: {}", warned.err);
        }
        assert_eq!(solve("max(1, 2) = 2").err, "", "{strategy}");
    }
    assert_eq!(sandbox.run("strait solve p.eq 'sign(0) ->* zero' --no-simplify").err, "");
}

#[test]
fn a_comparison_that_cannot_be_decided_is_incomplete() {
    let sandbox = sandbox();
    for strategy in PUBLISHED {
        for goal in ["half(3) \\= 1", "B = (half(3) = 1)", "half(X) \\= 1"] {
            let run = sandbox.run(&format!("strait solve p.eq '{goal}' --strategy {strategy}"));
            let context = format!("{strategy}, {goal}: {}{}", run.out, run.err);
            let is_incomplete = run.code == Some(3) && run.out.contains("incomplete:");
            assert!(is_incomplete && run.err.contains("`half/1`"), "{context}");
        }
    }
}

#[test]
fn plain_rewriting_ignores_rules_that_a_ground_source_cannot_reach() {
    let program = "light(red) ~> light(green). other(X, Y) :- X \\= Y.";
    let sandbox = Sandbox::with(&[("p.eq", program)]);
    let out = sandbox.run("strait solve p.eq 'light(red) ->* light(C)' --no-simplify").out;
    assert_eq!(out, "C = red\nC = green\nexhausted: 2 answers\n");
    sandbox.refuses("strait solve p.eq 'light(C) ->* light(green)' --no-simplify", &["\\="]);
}
