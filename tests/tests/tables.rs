//! Tables give the least model, end where it is finite, and refuse what has no meaning. The loop check
//! makes a finite space of goals end without them.

use std::collections::BTreeSet;
use std::time::Duration;
use strait::{Engine, Error, Limits, Loader, Program, SearchOrder, SolveOptions, Stop};
use strait_tests::datalog::Datalog;
use strait_tests::seeds;
use strait_tests::setups::Setup;

const ORDERS: [SearchOrder; 4] =
    [SearchOrder::Fair, SearchOrder::DepthFirst, SearchOrder::BreadthFirst, SearchOrder::Smallest];

fn load(name: &str, source: &str) -> Program {
    let loaded = Loader::default().load_bytes(name, source.as_bytes());
    loaded.unwrap_or_else(|error| panic!("{source}{error}"))
}

/// The values in each of the first answers.
fn solve(
    engine: &mut Engine,
    goal: &str,
    order: SearchOrder,
    most: usize,
) -> Result<Vec<Vec<String>>, Error> {
    // Only so that a fault cannot hang the tests.
    engine.set_limits(Limits::default().time(Duration::from_secs(60)).memory(64 << 20));
    let answers = engine.solve_with(goal, &SolveOptions::default().order(order))?.take(most);
    answers.map(|it| Ok(it?.bindings().map(|binding| binding.1.to_string()).collect())).collect()
}

/// The first answers of a Prolog goal, or its error. They must be the same in each setup.
fn prolog(source: &str, goal: &str, most: usize) -> String {
    let program = load("test.pl", source);
    let outcome = |setup: &Setup| match solve(
        &mut setup.engine(&program),
        goal,
        SearchOrder::DepthFirst,
        most,
    ) {
        Ok(answers) => answers.iter().map(|it| it.join(" ")).collect::<Vec<_>>().join("; "),
        Err(error) => format!("error: {error}"),
    };
    let outcomes: Vec<String> = Setup::ALL.iter().map(outcome).collect();
    assert!(outcomes.iter().all(|it| *it == outcomes[0]), "{goal}: {outcomes:?}");
    outcomes[0].clone()
}

#[test]
fn random_datalog_has_its_least_model() {
    let mut answer_count = 0;
    for seed in seeds(24) {
        let datalog = Datalog::new(seed);
        // Recursion is tabled unasked only where it has no negation.
        let declares = datalog.has_negation() || seed % 4 == 0;
        for (name, is_prolog) in [("test.eq", false), ("test.pl", true)] {
            let source = datalog.text(is_prolog, is_prolog || declares);
            let program = load(name, &source);
            for (index, goal) in datalog.goals.iter().enumerate() {
                let (text, expected) = (goal.text(is_prolog), datalog.answers(goal));
                let setup = Setup::ALL[(seed as usize + index) % Setup::ALL.len()];
                let engine = &mut setup.engine(&program);
                for &order in if is_prolog { &ORDERS[1..2] } else { &ORDERS } {
                    let found = solve(engine, &text, order, usize::MAX);
                    let found = found.map(BTreeSet::from_iter).map_err(|error| error.to_string());
                    let place = format!("seed {seed}, {setup:?}, {order:?}: {text}\n{source}");
                    assert_eq!(found.as_ref(), Ok(&expected), "{place}");
                }
                answer_count += expected.len();
            }
        }
    }
    assert!(answer_count > 5 * seeds(24).count(), "{answer_count}");
}

/// Each walk of at most so many edges from `start` to node 0, as the list of the nodes after `start`.
fn walks(edges: &[(usize, usize)], start: usize, most: usize) -> BTreeSet<Vec<usize>> {
    let steps = edges.iter().filter(|edge| edge.0 == start && most > 0);
    let longer = steps.flat_map(|&(_, next)| {
        walks(edges, next, most - 1).into_iter().map(move |rest| [vec![next], rest].concat())
    });
    longer.chain((start == 0).then(Vec::new)).collect()
}

#[test]
fn the_loop_check_ends_on_random_graphs_and_loses_no_walk() {
    const NODES: usize = 16;
    for seed in seeds(8) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let edges: Vec<_> =
            (0..3 * NODES).map(|_| (rng.usize(..NODES), rng.usize(..NODES))).collect();
        let facts = edges.iter().map(|(from, to)| format!("edge(n({from}, _), {to}).\n"));
        let rules = "reach(X, X). reach(X, Z) :- edge(n(X, X), Y), reach(Y, Z).
                     walk(X, X, []). walk(X, Z, [Y|Ys]) :- edge(n(X, X), Y), walk(Y, Z, Ys).";
        let engine = &mut Engine::new(&load("test.eq", &(facts.collect::<String>() + rules)));
        let mut reached = BTreeSet::from([1]);
        for _ in 0..NODES {
            edges.iter().for_each(|edge| _ = reached.contains(&edge.0) && reached.insert(edge.1));
        }
        for order in [SearchOrder::Fair, SearchOrder::DepthFirst] {
            let found = solve(engine, "reach(1, X)", order, usize::MAX).unwrap();
            let found: BTreeSet<usize> = found.iter().map(|it| it[0].parse().unwrap()).collect();
            assert_eq!(found, reached, "seed {seed}, {order:?}");
            let choices = engine.statistics().choice_points;
            assert!(solve(engine, "walk(1, none, Ys)", order, 1).unwrap().is_empty());
            let choices = engine.statistics().choice_points - choices;
            assert!(order == SearchOrder::Fair || choices < 200, "seed {seed}: {choices}");
        }
        let mut missing: BTreeSet<_> =
            walks(&edges, 1, 4).iter().map(|it| format!("Ys = {it:?}")).collect();
        let mut answers = engine.solve("walk(1, 0, Ys)").unwrap();
        while !missing.is_empty() {
            missing.remove(&answers.next().expect("a walk is missing").unwrap().to_string());
        }
    }
}

#[test]
fn a_branch_repeats_itself_while_its_tables_grow() {
    // The table takes several rounds, and the second call reads it between them.
    let source = ":- table(ring/1). ring(0). ring(Y) :- ring(X), Y = (X + 1) mod 1500.
                  few(1499). few(700). few(3).";
    let program = load("test.eq", source);
    for order in ORDERS {
        let engine = &mut Setup::Interpreted.engine(&program);
        let found = solve(engine, "few(X), ring(Y), ring(X), Y mod 500 = 499", order, 99).unwrap();
        assert_eq!((found.len(), BTreeSet::from_iter(&found).len()), (9, 9), "{order:?}");
    }
}

#[test]
fn a_clause_that_never_ends_hides_no_answer() {
    let source = ":- table(p/1). p(X) :- spin(0, X). p(0). p(Y) :- p(X), X < 3000, Y = X + 1.
                  spin(N, X) :- spin(s(N), X).";
    let engine = &mut Engine::new(&load("test.eq", source));
    let found = solve(engine, "p(X), X > 2999", SearchOrder::DepthFirst, 1);
    assert_eq!(found.unwrap(), [["3000"]]);
}

#[test]
fn only_a_goal_that_reaches_a_table_stays_in_one_shard() {
    let source = "p(a). p(X) :- p(X). q(X) -> if p(X) then a else b. r(a). r(b).";
    let engine = &mut Engine::new(&load("test.eq", source));
    for (goal, is_warned) in [("r(X)", false), ("q(X) = a", true)] {
        engine.solve_with(goal, &SolveOptions::default().shard(2, 2)).unwrap().for_each(drop);
        let warnings = engine.take_warnings();
        let warns = warnings.iter().any(|it| it.to_string().contains("share tables"));
        assert_eq!(warns, is_warned, "{goal}");
    }
}

#[test]
fn a_chain_of_last_calls_takes_one_table() {
    let edges: String = (0..1500).map(|node| format!("edge({node}, {}).\n", node + 1)).collect();
    let source = edges + "path(X, Y) :- edge(X, Y). path(X, Z) :- edge(X, Y), path(Y, Z).";
    let engine = &mut Engine::new(&load("test.eq", &source));
    assert_eq!(solve(engine, "path(0, X)", SearchOrder::Fair, usize::MAX).unwrap().len(), 1500);
    assert!(engine.statistics().narrowing_steps < 100_000, "{:?}", engine.statistics());
}

#[test]
fn tables_count_towards_the_memory_limit() {
    for (name, source) in [
        ("test.eq", ":- table(n/1). n(1). n(Y) :- n(X), Y = X * 1000000007."),
        ("test.pl", ":- table n/1. n(1). n(Y) :- n(X), Y is X * 1000000007."),
    ] {
        let engine = &mut Engine::new(&load(name, source));
        engine.set_limits(Limits::default().memory(4 << 20));
        let ending = engine.solve("n(X), X < 0").unwrap().next();
        assert!(matches!(ending, Some(Err(Error::Stopped(Stop::Memory)))), "{name}: {ending:?}");
        assert!(engine.solve("n(X)").unwrap().next().is_some_and(|answer| answer.is_ok()));
    }
}

#[test]
fn what_cannot_be_tabled_is_refused() {
    for (name, source, goal, words) in [
        ("test.eq", ":- table(f/1). f(X) -> X.", "f(1) = X", "write `memo`"),
        ("test.eq", ":- table(f/1). :- lazy(f/1). f(X) ~> X.", "f(1) = X", "cannot be `lazy`"),
        ("test.eq", ":- table(p(_, min)).", "p", "a name and an arity"),
        ("test.eq", ":- table(p/0). p :- p \\= true.", "p", "depend on whether it has any: p"),
        ("test.pl", ":- table p(_, least).", "p", "expected a mode"),
        ("test.pl", ":- table p(lattice(j/2)).", "p", "a predicate of arity 3"),
        ("test.pl", ":- table p(min), p/1.", "p", "other modes"),
        ("test.pl", ":- table p/1. p(X) :- \\+ p(X).", "p(a)", "depends on it: p(a)"),
        ("test.pl", ":- table p/1. p(X) :- p(X), !.", "p(X)", "depends on it: p(_1)"),
        ("test.pl", ":- table p/1. p(L) :- findall(X, p(X), L).", "p(X)", "depends on it"),
        ("test.pl", ":- table p/0. p :- abolish_all_tables.", "p", "cannot be abolished"),
    ] {
        let outcome = Loader::default()
            .load_bytes(name, source.as_bytes())
            .and_then(|program| Engine::new(&program).solve(goal)?.collect::<Result<Vec<_>, _>>());
        let message = outcome.expect_err(source).to_string();
        assert!(message.contains(words), "{source}: {message}");
    }
}

#[test]
fn prolog_answers_stream_and_survive_cuts() {
    let source = ":- table nat/1, even/1, small/1, none/0.
        nat(0). nat(Y) :- nat(X), Y is X + 1.
        even(X) :- nat(X), X mod 2 =:= 0.
        small(0). small(Y) :- small(X), (X < 3 -> Y is X + 1 ; Y = 0).";
    for (goal, expected) in [
        ("even(X)", "0; 2; 4; 6"),
        ("once((nat(X), X > 2)), nat(Y)", "3 0; 3 1; 3 2; 3 3"),
        ("small(X), findall(Y, small(Y), L), \\+ small(7), !", "0 _1 [0, 1, 2, 3]"),
        ("small(X), abolish_all_tables, once(small(Y))", "0 0; 1 0; 2 0; 3 0"),
        ("none, X = 1", ""),
    ] {
        assert_eq!(prolog(source, goal, 4).replace(", ", ","), expected.replace(", ", ","));
    }
}

#[test]
fn long_chains_of_prolog_tables_need_no_host_stack() {
    let source = ":- table fib/2, ping/1, pong/1.
        fib(0, 1) :- !. fib(1, 1) :- !.
        fib(N, F) :- A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y.
        ping(0). ping(Y) :- pong(X), X < 600, Y is X + 1.
        pong(Y) :- ping(X), Y is X + 1.";
    assert_eq!(prolog(source, "fib(100, F)", 2), "573147844013817084101");
    let engine = &mut Engine::new(&load("test.pl", source));
    let digits = solve(engine, "fib(2000, _F), X is _F mod 1000", SearchOrder::Fair, 2);
    assert_eq!(digits.unwrap(), [["626"]]);
    assert_eq!(prolog(source, "pong(X), X > 598", 3), "599; 601");
}
