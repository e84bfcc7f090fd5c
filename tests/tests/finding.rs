//! What the fair order is for: small answers first, little waste on a finite tree, steps of bounded
//! cost, and answers of bounded size. Work is counted, never timed.

use strait::{Engine, Limits, Program, SearchOrder, SolveOptions};
use strait_tests::command::root;

/// The first `count` answers as text, and the engine that found them.
fn solve(source: &str, goal: &str, order: SearchOrder, count: usize) -> (Vec<String>, Engine) {
    let mut engine = Engine::new(&Program::compile(source).unwrap());
    engine.set_limits(Limits::default().steps(20_000_000));
    let answers = engine.solve_with(goal, &SolveOptions::default().order(order)).unwrap();
    let answers = answers.take(count).map(|answer| answer.unwrap().to_string()).collect();
    (answers, engine)
}

#[test]
fn small_answers_come_first_where_depth_first_dives() {
    let source = "tree(node(L, R)) :- tree(R), tree(L). tree(leaf).
        word([a|W]) :- word(W). word([b|W]) :- word(W). word([]).
        comb(leaf). comb(node(L, R)) :- comb(L), comb(R).";
    for (goal, part) in [("tree(T)", "node"), ("word(W)", ","), ("comb(T)", "node")] {
        let (answers, _) = solve(source, goal, SearchOrder::Fair, 20);
        assert_eq!(answers.len(), 20);
        assert!(answers.iter().all(|it| it.matches(part).count() <= 8), "{goal}: {answers:?}");
    }
}

#[test]
fn a_finite_search_costs_little_more_than_depth_first() {
    let source = "take([X|Xs], X, Xs). take([X|Xs], Y, [X|Ys]) :- take(Xs, Y, Ys).
        order([], []). order(Xs, [Y|Ys]) :- take(Xs, Y, Rest), order(Rest, Ys).";
    let goal = "order([1, 2, 3, 4, 5, 6, 7, 8], [A, _, _, _, _, _, _, B]), A > B + 6";
    let [fair, plain] = [SearchOrder::Fair, SearchOrder::DepthFirst].map(|order| {
        let (answers, engine) = solve(source, goal, order, usize::MAX);
        (answers.len(), engine.statistics().narrowing_steps)
    });
    assert_eq!(fair.0, plain.0);
    assert!(fair.1 > plain.1 && 100 * fair.1 <= 115 * plain.1, "{fair:?} against {plain:?}");
}

/// Only the walk that prefers few alternatives gets this far within the limit.
#[test]
fn two_programs_print_each_other() {
    let source = std::fs::read_to_string(root().join("examples/quine.eq")).unwrap();
    let goal = r"P \= Q, run(P, []) == datum(Q), run(Q, []) == datum(P)";
    let mut engine = Engine::new(&Program::compile(&source).unwrap());
    engine.set_limits(Limits::default().steps(20_000_000));
    let answer = engine.solve(goal).unwrap().next().unwrap().unwrap();
    let [first, second] =
        ["P", "Q"].map(|it| answer.get(it).unwrap().to_string().replace('_', "x"));
    assert_ne!(first, second);
    for (program, output) in [(&first, &second), (&second, &first)] {
        let value = engine.eval(&format!("run({program}, [])")).unwrap();
        assert_eq!(value.to_string(), format!("datum({output})"));
    }
}

#[test]
fn a_constraint_on_a_shared_term_is_printed_at_the_size_of_its_graph() {
    let source = "twice(0, T) -> T. twice(N, T) -> twice(N - 1, p(T, T)).";
    let (answers, _) = solve(source, r"X \= twice(40, Y)", SearchOrder::Fair, 2);
    assert!(answers.len() == 1 && answers[0].len() < 4000, "{answers:?}");
    assert!(answers[0].contains(r"_1 \= p("), "{answers:?}");
}
