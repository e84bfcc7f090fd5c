//! No query changes what a later one on the same engine gives.

use fastrand::Rng;
use strait::{Engine, Limits, Loader, Program, SolveOptions, Strategy, Term};
use strait_tests::random::Generator;
use strait_tests::seeds;

const STRATEGIES: [Strategy; 8] = [
    Strategy::Auto,
    Strategy::Innermost,
    Strategy::Narrowing,
    Strategy::Basic,
    Strategy::Normalizing,
    Strategy::Decomposition,
    Strategy::GoalDirected,
    Strategy::Superposition,
];
const MOST_ANSWERS: usize = 6;

#[derive(Clone, Debug)]
enum Query {
    Text(String),
    Built(Term),
    Goal(String, Strategy),
}

/// All that a caller sees: the results in their order, any error, and the warnings.
fn outcome(engine: &mut Engine, query: &Query) -> Vec<String> {
    let results: Vec<_> = match query {
        Query::Text(term) => vec![engine.eval(term).map(|value| value.to_string())],
        Query::Built(term) => vec![engine.eval_term(term).map(|value| value.to_string())],
        Query::Goal(goal, strategy) => {
            match engine.solve_with(goal, &SolveOptions::default().strategy(*strategy)) {
                Ok(answers) => answers.take(MOST_ANSWERS).map(|it| Ok(it?.to_string())).collect(),
                Err(error) => vec![Err(error)],
            }
        }
    };
    let results =
        results.into_iter().map(|it| it.unwrap_or_else(|error| format!("error: {error}")));
    results.chain(engine.take_warnings().iter().map(ToString::to_string)).collect()
}

/// Runs the queries twice each in a random order on one engine, and compares with fresh engines.
fn compare(program: &Program, queries: &[Query], random: &mut Rng, context: &str) {
    let new_engine = || {
        let mut engine = Engine::new(program);
        engine.set_limits(Limits::default().steps(100));
        engine
    };
    let fresh: Vec<_> = queries.iter().map(|query| outcome(&mut new_engine(), query)).collect();
    let mut order: Vec<usize> = (0..queries.len()).chain(0..queries.len()).collect();
    random.shuffle(&mut order);
    let mut engine = new_engine();
    for index in order {
        let query = &queries[index];
        assert_eq!(outcome(&mut engine, query), fresh[index], "{query:?} in\n{context}");
    }
}

fn under_each_strategy(goal: &str) -> [Query; 8] {
    STRATEGIES.map(|strategy| Query::Goal(goal.into(), strategy))
}

fn check(name: &str, source: &str, terms: &[&str], goals: &[&str]) {
    let program = Loader::default().load_bytes(name, source.as_bytes()).unwrap();
    let mut queries: Vec<_> = terms.iter().map(|&term| Query::Text(term.into())).collect();
    queries.extend(["x", "y"].map(|name| Query::Built(Term::atom(name))));
    queries.extend(goals.iter().flat_map(|goal| under_each_strategy(goal)));
    for seed in seeds(4) {
        compare(&program, &queries, &mut Rng::with_seed(seed), source);
    }
}

#[test]
fn a_strategy_leaves_nothing_for_the_next() {
    check("p.eq", "f(a) -> b. g(_) -> c.", &["g(f(b))"], &["g(f(b)) = c", "g(f(X)) = Y"]);
}

#[test]
fn sums_are_matched_and_printed_in_one_order() {
    let source = ":- ac(u/2). any(u(X, _)) -> X. pick(u(X, _)) ~> X.";
    let terms = ["any(u(x, y))", "any(u(y, x))", "u(Z, u(B, A))", "u(A, u(Z, B))"];
    let goals = ["pick(u(y, u(z, x))) == X", "S = u(p(A), u(q(B), u(A, B)))"];
    check("p.eq", source, &terms, &goals);
}

#[test]
fn a_name_is_read_the_same_after_any_query() {
    check("p.trs", "(VAR v) (RULES f(a) -> b)", &["f(x)"], &["f(x) = b"]);
    check("p.pl", "p(_).", &[], &["p(nl)", "true ; nl", "functor(X, p, 2)"]);
    check("p.eq", "total(_) -> 0.", &["totel(a)"], &["totel(X) = 0"]);
}

#[test]
fn random_queries_are_independent() {
    for seed in seeds(4) {
        let mut generator = Generator::convergent(seed);
        let source = generator.rules.to_string();
        let mut queries = Vec::new();
        for round in 0..3 {
            queries.push(Query::Text(generator.query(&["X"], 2).to_string()));
            queries.extend(under_each_strategy(&generator.goal(round == 0).to_string()));
        }
        compare(&Program::compile(&source).unwrap(), &queries, &mut Rng::with_seed(seed), &source);
    }
}
