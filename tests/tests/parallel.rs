//! Threads and shards find what one thread does, within the same limits.

use fastrand::Rng;
use std::collections::BTreeSet;
use std::time::Duration;
use strait::internal::{EngineInternals, splitting};
use strait::{Engine, Error, Limits, Loader, Program, SearchOrder, SolveOptions, Stop, Strategy};
use strait_tests::meaning::{Features, Generator, Judge, Search, Stuck};
use strait_tests::seeds;
use strait_tests::setups::Setup;

const EVERYTHING: Features =
    Features { ordered: true, partial: true, lazy: true, choices: true, searches: true };
const ORDERS: [SearchOrder; 4] =
    [SearchOrder::Fair, SearchOrder::DepthFirst, SearchOrder::BreadthFirst, SearchOrder::Smallest];

const PROGRAM: &str = "
    :- include(library(integers)).
    bit ~> 0.
    bit ~> 1.
    bits(N) -> if N = 0 then [] else [bit|bits(N - 1)].
    word([]).
    word([a|W]) :- word(W).
    word([b|W]) :- word(W).
    % A renaming of the goal comes before its first answer, and has answers too.
    nat(s(X)) :- nat(X).
    nat(z).
    rev([]) -> [].
    rev([X|Xs]) -> app(rev(Xs), [X]).
    app([], Ys) -> Ys.
    app([X|Xs], Ys) -> [X|app(Xs, Ys)].
    empty([]) -> true.
    empty([_|_]) -> false.
    linked(X, Y) :- edge(X, Y).
    linked(X, Z) :- edge(X, Y), linked(Y, Z).
    edge(a, b). edge(b, a). edge(b, c). edge(c, a). edge(d, a).
    married(ann, bo).
    married(X, Y) :- married(Y, X).
    % With these terms neither is tabled.
    edge(far(_), nowhere). married(ex(_), nobody).
    forever(N) -> forever(N + 1).
    grow(Xs) -> grow([a|Xs]).
    % The first alternative keeps the caller's thread busy, and a helper takes the second.
    beside(_) :- word(W), rev(W) = [c|W].
    beside(spin) :- forever(0) = 0.
    beside(swell) :- grow([]) = 0.
    beside(fault) :- square(2) = 0.
    late(first).
    late(second) :- beside(spin).
    square(N) -> square(N * N).
";

fn threads(count: usize, order: SearchOrder) -> SolveOptions {
    splitting(SolveOptions::default().order(order).threads(count), true)
}

/// At most so many answers, and the limit that has stopped the search, if any.
fn solve(
    engine: &mut Engine,
    goal: &str,
    options: &SolveOptions,
    most: usize,
) -> (Vec<String>, Option<Stop>) {
    let mut texts = Vec::new();
    for answer in engine.solve_with(goal, options).unwrap().take(most) {
        match answer {
            Err(Error::Stopped(stop)) => return (texts, Some(stop)),
            answer => texts.push(answer.unwrap().to_string()),
        }
    }
    (texts, None)
}

#[track_caller]
fn all_answers(engine: &mut Engine, goal: &str, options: &SolveOptions) -> BTreeSet<String> {
    let (texts, stop) = solve(engine, goal, options, usize::MAX);
    assert_eq!(stop, None, "{goal}, {options:?}");
    let set: BTreeSet<String> = texts.iter().cloned().collect();
    assert_eq!(set.len(), texts.len(), "{goal} repeats an answer");
    set
}

/// The time limit is only there so that a fault cannot hang the tests.
fn engine(setup: Setup, program: &Program) -> Engine {
    let mut engine = setup.engine(program);
    engine.set_limits(Limits::default().time(Duration::from_secs(120)).memory(256 << 20));
    engine
}

/// Holds what `divided` finds for random goals against one thread and against brute force. It is
/// asked only where one thread ends. Gives the parts that threads have taken over.
fn check_random_goals(
    orders: &[SearchOrder],
    mut divided: impl FnMut(&mut Engine, &str, SearchOrder, &mut Rng) -> BTreeSet<String>,
) -> u64 {
    let (mut compared, mut stolen_parts) = (0, 0);
    for seed in seeds(20) {
        let (mut generator, mut rng) = (Generator::new(seed, EVERYTHING), Rng::with_seed(seed));
        let goals = [true, true, true, false].map(|is_bounded| generator.goal(is_bounded));
        let source = &generator.source;
        let program = Program::compile(&source.to_string()).unwrap();
        let setups = [Setup::Stressed, Setup::Interpreted, Setup::ReloadedAndCounted];
        let setup = if seed % 10 == 9 { Setup::Native } else { setups[seed as usize % 3] };
        let (mut engine, mut limited) = (engine(setup, &program), Engine::new(&program));
        limited.set_limits(Limits::default().steps(1000));
        for goal in &goals {
            let (text, order) = (goal.conjunction().to_string(), *rng.choice(orders).unwrap());
            let (expected, None) = solve(&mut limited, &text, &threads(1, order), usize::MAX)
            else {
                continue;
            };
            let found = divided(&mut engine, &text, order, &mut rng);
            let context = format!("seed {seed}, {order:?}:\n{source}?- {text}.\n{found:#?}");
            // Whether an instance of another answer is dropped depends on which comes first.
            if !expected.iter().any(|answer| answer.contains('_')) {
                assert!(found == expected.into_iter().collect(), "{context}");
            }
            let search = Search { answers: found.into_iter().collect(), is_exhausted: true };
            let verdict = Judge::new(source, goal).check(&search, Stuck::Function);
            assert_eq!(verdict, Ok(()), "{context}");
            compared += 1;
        }
        stolen_parts += engine.stolen_parts();
    }
    assert!(compared >= 2 * seeds(20).count(), "only {compared} searches have ended");
    stolen_parts
}

#[test]
fn threads_find_the_solutions_of_random_goals() {
    let stolen_parts = check_random_goals(&ORDERS[..2], |engine, goal, order, rng| {
        all_answers(engine, goal, &threads(rng.usize(2..=4), order))
    });
    assert!(stolen_parts >= seeds(20).count() as u64, "only {stolen_parts} parts changed hands");
}

#[test]
fn shards_together_find_the_solutions_of_random_goals() {
    let mut spread = 0;
    check_random_goals(&ORDERS, |engine, goal, order, rng| {
        let count = rng.u32(2..=3);
        let options = |number| threads(rng.usize(1..=2), order).shard(number, count);
        let parts: Vec<_> =
            (1..=count).map(options).map(|it| all_answers(engine, goal, &it)).collect();
        let whole: BTreeSet<String> = parts.iter().flatten().cloned().collect();
        spread += usize::from(parts.iter().all(|part| part.len() < whole.len()));
        whole
    });
    assert!(spread >= seeds(20).count() / 4, "only {spread} goals had answers in several shards");
}

#[test]
fn searches_that_only_pruning_ends_still_end() {
    let mut engine = engine(Setup::Interpreted, &Program::compile(PROGRAM).unwrap());
    let goals = ["linked(a, X)", "linked(X, d)", "married(bo, X)", "married(bo, cy)"];
    for goal in goals.into_iter().chain(["rev(X) = [1, 2, 3]", "empty(rev(X))"]) {
        let expected = all_answers(&mut engine, goal, &SolveOptions::default());
        assert_eq!(all_answers(&mut engine, goal, &threads(3, SearchOrder::Fair)), expected);
        let shards = [1, 2].map(|number| SolveOptions::default().shard(number, 2));
        let found = shards.iter().flat_map(|options| all_answers(&mut engine, goal, options));
        assert_eq!(found.collect::<BTreeSet<_>>(), expected, "{goal}");
    }
    assert!(engine.stolen_parts() > 0);
}

#[test]
fn every_answer_of_an_infinite_search_comes() {
    let mut engine = engine(Setup::Interpreted, &Program::compile(PROGRAM).unwrap());
    for (goal, count) in [("word(W)", 63), ("nat(X)", 24)] {
        let (small, _) = solve(&mut engine, goal, &threads(1, SearchOrder::BreadthFirst), count);
        let mut missing: BTreeSet<String> = small.iter().cloned().collect();
        let mut answers = engine.solve_with(goal, &threads(3, SearchOrder::Fair)).unwrap();
        while !missing.is_empty() {
            missing.remove(&answers.next().unwrap().unwrap().to_string());
        }
        drop(answers);
        assert!(engine.stolen_parts() > 0, "{goal}");

        let shards = [1, 2, 3].map(|number| SolveOptions::default().shard(number, 3));
        engine.set_limits(Limits::default().steps(60_000));
        let parts = shards.map(|options| solve(&mut engine, goal, &options, 2 * count).0);
        engine.set_limits(Limits::default().time(Duration::from_secs(120)));
        for answer in &small {
            let holders = parts.iter().filter(|part| part.contains(answer)).count();
            assert_eq!(holders, 1, "{answer}");
        }
    }
}

#[test]
fn shards_share_a_balanced_tree_and_a_chain_evenly() {
    let mut engine = engine(Setup::Interpreted, &Program::compile(PROGRAM).unwrap());
    for goal in ["X == bits(9)", "X = between(1, 512)"] {
        let shards = [1, 2].map(|number| SolveOptions::default().shard(number, 2));
        let [first, second] = shards.map(|options| all_answers(&mut engine, goal, &options));
        assert!(first.is_disjoint(&second) && first.len() + second.len() == 512, "{goal}");
        assert!(first.len().abs_diff(second.len()) < 64, "{goal}: {}", first.len());
    }
}

#[test]
fn published_strategies_are_divided_too() {
    let program = Program::compile("app([], Y) -> Y. app([X|Xs], Y) -> [X|app(Xs, Y)].").unwrap();
    let (mut engine, goal) = (engine(Setup::Stressed, &program), "app(X, app(Y, Z)) = [1, 2, 3]");
    for strategy in [Strategy::Innermost, Strategy::GoalDirected, Strategy::Superposition] {
        let options = |count| threads(count, SearchOrder::Fair).strategy(strategy);
        let expected = solve(&mut engine, goal, &options(1), 10).0.into_iter().collect();
        let found: BTreeSet<_> = solve(&mut engine, goal, &options(2), 10).0.into_iter().collect();
        assert_eq!((found.len(), &found), (10, &expected), "{strategy:?}");
        let shards = [1, 2].map(|number| options(1).shard(number, 2));
        engine.set_limits(Limits::default().steps(20_000));
        let found = shards.iter().flat_map(|options| solve(&mut engine, goal, options, 10).0);
        assert_eq!(found.collect::<BTreeSet<_>>(), expected, "{strategy:?}");
    }
}

#[test]
fn a_limit_or_a_fault_in_a_helper_ends_the_search() {
    let program = Program::compile(PROGRAM).unwrap();
    let (mut engine, options) = (Engine::new(&program), threads(2, SearchOrder::DepthFirst));
    let limits = Limits::default().time(Duration::from_secs(120));
    for (goal, limits, stop) in [
        ("beside(spin)", limits.steps(100_000), Stop::Steps),
        ("beside(spin)", limits.time(Duration::from_millis(100)), Stop::Timeout),
        ("beside(swell)", limits.memory(16 << 20), Stop::Memory),
    ] {
        engine.set_limits(limits);
        assert_eq!(solve(&mut engine, goal, &options, 1), (vec![], Some(stop)), "{goal}");
        assert_eq!(all_answers(&mut engine, "X == bits(4)", &options).len(), 16);
    }
    engine.set_limits(limits);
    let ending = engine.solve_with("beside(fault)", &options).unwrap().next();
    assert!(matches!(ending, Some(Err(Error::Fault(_)))), "{ending:?}");
    assert!(engine.stolen_parts() > 0);
}

#[test]
fn the_limit_on_steps_is_for_all_threads_together() {
    let mut engine = Engine::new(&Program::compile(PROGRAM).unwrap());
    engine.set_limits(Limits::default().steps(20_000));
    let options = threads(4, SearchOrder::DepthFirst);
    let (_, stop) = solve(&mut engine, "word(W), rev(W) = [c|W]", &options, 1);
    let steps = engine.statistics().rewrites + engine.statistics().narrowing_steps;
    assert!(stop == Some(Stop::Steps) && (20_000..24_000).contains(&steps), "{stop:?}, {steps}");
    assert!(engine.stolen_parts() > 0);
}

#[test]
fn a_search_that_cannot_be_split_says_so() {
    let hosted = Loader::default().function("same", 1, |terms| Ok(Some(terms[0].clone())));
    let hosted = hosted.load_bytes("p.eq", b"p(same(1)). p(2). q(X) :- p(Y), X = same(Y).");
    let prolog = Loader::default().load_bytes("p.pl", b"p(1). p(2). p(3). q(X) :- p(X), X > 1, !.");
    let plain = Program::compile("q(1). q(2).");
    let is_warned = |engine: &mut Engine, text: &str| {
        engine.take_warnings().iter().any(|warning| warning.to_string().contains(text))
    };
    for (program, order) in [(&hosted, ORDERS[0]), (&prolog, ORDERS[0]), (&plain, ORDERS[2])] {
        let mut engine = Engine::new(program.as_ref().unwrap());
        let expected = all_answers(&mut engine, "q(X)", &threads(1, order));
        assert!(!is_warned(&mut engine, "split"));
        assert_eq!(all_answers(&mut engine, "q(X)", &threads(2, order)), expected);
        assert!(is_warned(&mut engine, "uses one thread") && engine.stolen_parts() == 0);
    }
    let mut engine = Engine::new(&prolog.unwrap());
    for (number, count) in [(1, 1), (2, 0)] {
        let options = SolveOptions::default().shard(number, 2);
        assert_eq!(all_answers(&mut engine, "q(X)", &options).len(), count);
        assert!(is_warned(&mut engine, "the first shard has all of it"));
    }
    assert!(engine.solve_with("q(X)", &SolveOptions::default().shard(0, 2)).is_err());
}

#[cfg(unix)]
#[test]
fn the_command_takes_threads_and_shards() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;

    let tests = "%> property \"rev(X) = X\"\n%  counterexample\n";
    let files = [("p.eq", &*format!("{PROGRAM}\n{tests}"))];
    let sandbox = strait_tests::sandbox::Sandbox::with(&files);
    let status = |options: &str, code, line: &str| {
        let line = format!("{line}\n");
        sandbox.prints(
            &format!("set -o pipefail; strait solve p.eq {options} | tail -1"),
            code,
            &line,
        );
    };
    let limit = "limit: 70 answers so far; there may be more (raise --limit)";
    status("'word(W)' --threads 3 --stress --limit 70", 0, limit);
    status("'X == bits(3)' --threads 3 --stress", 0, "exhausted: 8 answers");
    status("'word(c)' --shard 2/3", 0, "exhausted: 0 answers in shard 2/3");
    status(
        "'word(c)' --shard 2/3 --json",
        0,
        r#"{"status": "exhausted", "answers": 0, "shard": "2/3"}"#,
    );
    sandbox.prints("strait test p.eq --threads 2 --stress --quiet", 0, "1 passed, 0 failed\n");
    sandbox.refuses("strait solve p.eq 'word(W)' --shard 0/3", &["from 1 to N"]);
    sandbox.refuses("strait solve p.eq 'word(W)' --threads 0", &["at least 1"]);
    sandbox.refuses("strait test p.eq --shard 1/3", &["only `strait solve`"]);

    let line = "exec strait solve p.eq 'late(X)' --threads 2 --stress --search dfs";
    let mut child = sandbox.command(line).stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "X = first");
    sandbox.prints(&format!("kill -INT {}", child.id()), 0, "");
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert_eq!(lines.collect::<Vec<_>>(), ["interrupted: 1 answer so far; there may be more"]);
}
