//! A search in machine code takes the same steps as the interpreter's, so it gives the same answers
//! in the same order, and the same counts.
#![cfg(all(feature = "native", unix, target_arch = "x86_64"))]

use fastrand::Rng;
use std::time::Duration;
use strait::internal::EngineInternals;
use strait::{Engine, Error, Limits, Loader, Program, Stop, Tier};
use strait_tests::meaning::{Features, Generator};
use strait_tests::seeds;

const EVERYTHING: Features =
    Features { ordered: true, partial: true, lazy: true, choices: true, searches: true };

fn load(name: &str, source: &str) -> Program {
    let loaded = Loader::default().load_bytes(name, source.as_bytes());
    loaded.unwrap_or_else(|error| panic!("{source}{error}"))
}

fn engine(program: &Program, tier: Tier, limits: Limits) -> Engine {
    let mut engine = Engine::new(program);
    engine.set_tier(tier);
    engine.set_limits(limits);
    engine
}

fn first_answers(engine: &mut Engine, goal: &str) -> Vec<Result<String, String>> {
    let answers = engine.solve(goal).unwrap_or_else(|error| panic!("{goal}: {error}"));
    answers.take(30).map(|it| it.map(|it| it.to_string()).map_err(|it| it.to_string())).collect()
}

/// Gives the number of answers, and how often machine code ran.
fn compare(program: &Program, goals: &[String], is_stressed: bool) -> (usize, u64) {
    let limits = Limits::default().time(Duration::from_secs(120));
    let mut engines = [Tier::Bytecode, Tier::Native].map(|tier| engine(program, tier, limits));
    engines[1].set_stress(is_stressed);
    let mut answers = 0;
    // The second time, what the first has warmed is compiled from the start.
    for goal in goals.iter().chain(goals) {
        let [expected, found] = engines.each_mut().map(|engine| {
            let (answers, counts) = (first_answers(engine, goal), engine.statistics());
            (answers, counts.narrowing_steps, counts.choice_points)
        });
        assert_eq!(found, expected, "{goal}");
        answers += found.0.iter().flatten().count();
    }
    assert_eq!(engines[0].native_search_runs(), 0);
    (answers, engines[1].native_search_runs())
}

#[test]
fn random_equations() {
    let (mut answers, mut runs) = (0, 0);
    for seed in seeds(8) {
        let mut generator = Generator::new(seed, EVERYTHING);
        let goals = [true, true, true, false].map(|is_bounded| {
            let goal = generator.goal(is_bounded);
            let conjuncts = goal.generators.iter().chain(&goal.tests).map(ToString::to_string);
            conjuncts.collect::<Vec<_>>().join(", ")
        });
        let source = generator.source.to_string();
        println!("seed {seed}:\n{source}");
        let program = load("random.eq", &source);
        let ends = |goal: &String| {
            let mut limited = engine(&program, Tier::Bytecode, Limits::default().steps(3000));
            first_answers(&mut limited, goal).iter().all(Result::is_ok)
        };
        let goals: Vec<String> = goals.into_iter().filter(ends).collect();
        let found = compare(&program, &goals, seed % 4 == 3);
        (answers, runs) = (answers + found.0, runs + found.1);
    }
    assert!(answers > 0 && runs > 0, "{answers} answers, {runs} runs");
}

const EDGES: [i128; 14] =
    [0, 1, 2, 3, 7, 8, 60, 64, 1 << 31, 1 << 32, 1 << 59, (1 << 60) - 1, 1 << 60, 1 << 63];

fn operand(rng: &mut Rng) -> i128 {
    EDGES[rng.usize(..EDGES.len())] * if rng.u8(..3) == 0 { -1 } else { 1 }
}

#[test]
fn arithmetic_at_the_edges() {
    let expressions = [
        "X + Y",
        "X - Y",
        "X * Y",
        "X // Y",
        "X div Y",
        "X mod Y",
        "X rem Y",
        "min(X, Y)",
        "max(X, Y)",
        "X << (Y mod 67 - 2)",
        "X >> (Y mod 67 - 2)",
        "X /\\ Y",
        "X \\/ Y",
        "X xor Y",
        "-X",
        "abs(X)",
        "X mod 8",
        "X // 4",
        "X div -2",
        "X * 3 - 1",
    ];
    let mut clauses: String = (expressions.iter().enumerate())
        .map(|(number, expression)| format!("value({number}, X, Y, Z) :- Z is {expression}.\n"))
        .collect();
    for test in ["<", "=<", ">", ">=", "=:=", "=\\="] {
        clauses += &format!("value(({test}), X, Y, yes) :- X {test} Y.\n");
    }
    let rules = "
        values(X, Y) ~> X + Y. values(X, Y) ~> X - Y. values(X, Y) ~> X * Y.
        values(X, Y) ~> X / Y. values(X, Y) ~> X mod Y. values(X, Y) ~> X < Y.
        values(X, Y) ~> other :- X \\= Y. values(X, Y) ~> above :- X >= Y.";
    let rng = &mut Rng::with_seed(1);
    let pairs: Vec<_> = seeds(60).map(|_| format!("{}, {}", operand(rng), operand(rng))).collect();
    for (program, (before, after)) in [
        (load("edges.pl", &clauses), ("value(N, ", ", Z)")),
        (load("edges.eq", rules), ("values(", ") == Z")),
    ] {
        let goals: Vec<_> = pairs.iter().map(|pair| format!("{before}{pair}{after}")).collect();
        let (answers, runs) = compare(&program, &goals, false);
        assert!(answers > 4 * goals.len() && runs > 0, "{answers} answers, {runs} runs");
    }
}

const CLAUSES: &str = "
    kind(X, variable) :- var(X).
    kind(X, bound) :- nonvar(X).
    kind(X, atom) :- atom(X).
    kind(X, integer) :- integer(X).
    kind(X, atomic) :- atomic(X).
    kind(X, compound) :- compound(X).
    kind(X, same) :- X == f(s(z)).
    kind(X, other) :- X \\== s(s(z)).
    kind(X, name(N, A)) :- nonvar(X), functor(X, N, A).
    kind(X, part(I, A)) :- compound(X), (I = 0 ; I = 1 ; I = 2 ; I = 3), arg(I, X, A).
    sample(_). sample(a). sample([]). sample(-3). sample(100000000000000000000). sample([a, _]).
    sample(X) :- X = f(s(Y)), Y = z.
    sample(X) :- X = s(Y), Y = s(z).
    wrap(X, f(X)).
    wrap(X, g(a, [X])).
    wrap(X, X).
    plus(z, N, N).
    plus(s(M), N, s(K)) :- plus(M, N, K).
    spin(N) :- M is N + 1, spin(M).
    grow(Xs) :- grow([Xs | Xs]).
    branch(N) :- M is N + 1, branch(M).
    branch(_).
";

#[test]
fn tests_numerals_and_the_occurs_check() {
    let goals = [
        "findall(X-K, (sample(X), kind(X, K)), L)",
        "wrap(X, X)",
        "wrap(h(Y), Z), wrap(Z, Y)",
        "wrap(X, Y), wrap(Y, Z), wrap(Z, X)",
        "plus(M, N, s(s(s(z))))",
        "plus(M, s(z), K)",
    ];
    let goals: Vec<String> = goals.iter().map(ToString::to_string).collect();
    for is_stressed in [false, true] {
        let (answers, runs) = compare(&load("test.pl", CLAUSES), &goals, is_stressed);
        assert!(answers > 60 && runs > 0, "{answers} answers, {runs} runs");
    }
}

#[test]
fn limits_hold_in_machine_code() {
    let (time, memory) =
        (Limits::default().time(Duration::from_secs(1)), Limits::default().memory(32 << 20));
    for (goal, limits, expected) in [
        ("spin(0)", time, Stop::Timeout),
        ("grow([])", memory, Stop::Memory),
        ("branch(0)", memory, Stop::Memory),
    ] {
        let mut engine = engine(&load("test.pl", CLAUSES), Tier::Native, limits);
        let ending = engine.solve(goal).unwrap().next();
        assert!(
            matches!(ending, Some(Err(Error::Stopped(stop))) if stop == expected),
            "{ending:?}"
        );
        assert!(engine.native_search_runs() > 0, "{goal}");
        assert_eq!(first_answers(&mut engine, "plus(M, N, s(z))").len(), 2);
    }
}

#[test]
fn auto_compiles_only_a_long_search_and_switches_midway() {
    let rules = "
        app([], Ys) -> Ys. app([X | Xs], Ys) -> [X | app(Xs, Ys)].
        rev([]) -> []. rev([X | Xs]) -> app(rev(Xs), [X]).
        down(0) -> []. down(N) -> [N | down(N - 1)] :- N > 0.";
    let mut engine = engine(&load("test.eq", rules), Tier::Auto, Limits::default());
    assert_eq!(first_answers(&mut engine, "rev(Xs) = down(3)"), [Ok("Xs = [1, 2, 3]".into())]);
    assert_eq!(engine.native_search_runs(), 0);
    let rising: Vec<String> = (1..=400).map(|number| number.to_string()).collect();
    let expected = format!("Xs = [{}]", rising.join(", "));
    assert_eq!(first_answers(&mut engine, "rev(Xs) = down(400)"), [Ok(expected)]);
    assert!(engine.native_search_runs() > 0);
}
