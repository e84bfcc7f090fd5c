//! Prolog programs give the naive reference's answers, in its order.

mod everyday;
mod peer;

use fastrand::Rng;
use std::sync::{Arc, Mutex};
use strait::internal::EngineInternals;
use strait::{Engine, Error, Loader, Program};
use strait_tests::resolution::{self, Clause};
use strait_tests::seeds;
use strait_tests::setups::{HAS_NATIVE_CODE, Setup};
use strait_tests::tree::{Substitution, Tree, apply};

const ARITIES: [usize; 4] = [2, 1, 3, 2];

fn load(source: &str) -> Program {
    Loader::default()
        .load_bytes("test.pl", source.as_bytes())
        .unwrap_or_else(|error| panic!("{source}{error}"))
}

fn term(rng: &mut Rng, depth: usize) -> Tree {
    match rng.usize(..if depth == 0 { 7 } else { 11 }) {
        0..4 => Tree::Variable(["A", "B", "C", "D"][rng.usize(..4)].into()),
        4 | 5 => Tree::constant(["a", "b"][rng.usize(..2)]),
        6 => Tree::Integer(rng.i128(0..3)),
        kind => apply(
            ["f", "g", "g", "h"][kind - 7],
            (0..[1, 2, 2, 3][kind - 7]).map(|_| term(rng, depth - 1)),
        ),
    }
}

fn call(rng: &mut Rng, predicate: usize) -> Tree {
    apply(&format!("p{predicate}"), (0..ARITIES[predicate]).map(|_| term(rng, 1)))
}

/// A goal that mostly calls the predicates before this one.
fn goal(rng: &mut Rng, predicate: usize, depth: usize) -> Tree {
    let (name, goals, terms) = match rng.usize(..if depth == 0 { 9 } else { 18 }) {
        0..4 => {
            let callee = rng
                .usize(..predicate + usize::from(predicate == 0 || rng.clone().u8(..8) == 0))
                .min(ARITIES.len() - 1);
            return call(rng, callee);
        }
        4 | 5 => ("eq", 0, 2),
        6 => ("cut", 0, 0),
        7 => [("neq", 0, 2), ("same", 0, 2), ("var", 0, 1)][rng.usize(..3)],
        8 => ("true", 0, 0),
        9..13 => ("and", 2, 0),
        13 | 14 => ("or", 2, 0),
        15 => ("ite", 3, 0),
        16 => ("naf", 1, 0),
        _ => ("call", 1, 0),
    };
    apply(
        name,
        (0..goals + terms)
            .map(|_| if goals > 0 { goal(rng, predicate, depth - 1) } else { term(rng, 1) }),
    )
}

fn text(goal: &Tree) -> String {
    match (goal.name().unwrap_or(""), goal.arguments()) {
        ("cut", []) => "!".into(),
        ("and", [first, second]) => format!("({}, {})", text(first), text(second)),
        ("or", [first, second]) => format!("({} ; {})", text(first), text(second)),
        ("ite", [test, first, second]) => {
            format!("({} -> {} ; {})", text(test), text(first), text(second))
        }
        ("naf", [inner]) => format!("(\\+ {})", text(inner)),
        ("call", [inner]) => format!("call(({}))", text(inner)),
        ("eq", [left, right]) => format!("{left} = {right}"),
        ("neq", [left, right]) => format!("{left} \\= {right}"),
        ("same", [left, right]) => format!("{left} == {right}"),
        _ => goal.to_string(),
    }
}

fn renumbered(term: &Tree) -> Tree {
    let renaming: Substitution = term
        .variables()
        .into_iter()
        .zip(1..)
        .map(|(name, number)| (name, Tree::Variable(format!("_{number}"))))
        .collect();
    term.substituted(&renaming)
}

#[test]
fn random_programs() {
    let (mut answers, mut native_runs) = (0, 0);
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        // A large table of facts is selected from by another route than a small one.
        let facts = if seed % 8 == 0 { 70 } else { 4 };
        let mut clauses: Vec<Clause> =
            (0..facts).map(|_| (call(rng, 0), Tree::constant("true"))).collect();
        for predicate in 1..ARITIES.len() {
            clauses.extend(
                (0..rng.usize(1..4)).map(|_| (call(rng, predicate), goal(rng, predicate, 3))),
            );
        }
        let source: String =
            clauses.iter().map(|(head, body)| format!("{head} :- {}.\n", text(body))).collect();
        let program = load(&source);
        // Compiling to machine code is slow in a debug build, so few programs get it.
        let setups = Setup::ALL.iter().filter(|setup| !setup.is_native() || seed % 9 == 0);
        let mut engines: Vec<Engine> = setups.map(|setup| setup.engine(&program)).collect();
        for _ in 0..6 {
            let goal = goal(rng, ARITIES.len(), 1);
            let template = apply("answer", goal.variables().into_iter().map(Tree::Variable));
            let Some(expected) = resolution::answers(&clauses, &goal, &template) else { continue };
            let expected: Vec<Tree> = expected.iter().map(renumbered).collect();
            answers += expected.len();
            for engine in &mut engines {
                let found = engine.solve(&text(&goal)).unwrap().map(Result::unwrap);
                let found: Vec<Tree> = found
                    .map(|answer| {
                        apply(
                            "answer",
                            answer.bindings().map(|(_, term)| Tree::parse(&term.to_string())),
                        )
                    })
                    .collect();
                assert_eq!(found, expected, "seed {seed}:\n{source}?- {}.", text(&goal));
            }
        }
        native_runs += engines.iter().map(Engine::native_search_runs).sum::<u64>();
    }
    assert_eq!(native_runs > 0, HAS_NATIVE_CODE);
    assert!(answers > 500, "only {answers} answers were compared");
}

fn solve(goal: &str) -> Result<String, Error> {
    let mut engine = Setup::Stressed
        .engine(&load("twice(G, X, Z) :- call(G, X, Y), call(G, Y, Z). inc(X, Y) :- Y is X + 1."));
    answers(&mut engine, goal)
}

/// A writer whose clones share what has been written.
#[derive(Clone, Default)]
struct Page(Arc<Mutex<Vec<u8>>>);

impl Page {
    fn take(&self) -> String {
        String::from_utf8(std::mem::take(&mut self.0.lock().unwrap())).unwrap()
    }
}

impl std::io::Write for Page {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

fn answers(engine: &mut Engine, goal: &str) -> Result<String, Error> {
    let answers: Result<Vec<String>, Error> =
        engine.solve(goal)?.map(|answer| Ok(answer?.to_string())).collect();
    Ok(answers?.join("; "))
}

#[test]
fn built_in_predicates() {
    for (goal, expected) in [
        (
            "A is -7 // 2, B is -7 mod 2, C is -7 rem 2, D is -7 div 2",
            "A = -3, B = 1, C = -1, D = -4",
        ),
        (
            "A is 2 ** 70 >> 68, B is max(3, abs(-9)) * sign(-2), C is (5 /\\ 4) \\/ (1 << 3)",
            "A = 4, B = -9, C = 12",
        ),
        ("_E = 1 + 2 * 3, X is _E - 1, _E > 6, 2 ^ 64 > _E", "X = 6"),
        ("findall(_X - _Y, (member(_X, [1, 2]), member(_Y, [a])), L)", "L = [1 - a, 2 - a]"),
        (
            "findall(_L, (between(1, 2, _N), findall(_K, between(1, _N, _K), _L)), Ls)",
            "Ls = [[1], [1, 2]]",
        ),
        (
            "functor(T, point, 2), functor([a], _, A), functor(7, N, B)",
            "T = point(_1, _2), A = 2, N = 7, B = 0",
        ),
        ("arg(N, f(a, b), X)", "N = 1, X = a; N = 2, X = b"),
        ("f(a, b) =.. [F|As], T =.. [F, x|As]", "F = f, As = [a, b], T = f(x, a, b)"),
        ("twice(twice(inc), 0, X), maplist(inc, [1, 2], Ys)", "X = 4, Ys = [2, 3]"),
        ("length(Xs, 2), length([a], N), copy_term(Xs, Ys)", "Xs = [_1, _2], N = 1, Ys = [_3, _4]"),
        (
            "atom(a), atomic(1), compound([a]), \\+ atom(f(a)), nonvar(1), is_list([]), \\+ ground(f(_))",
            "true",
        ),
        ("member(X, [a, a])", "X = a; X = a"),
        ("X = f(X)", ""),
    ] {
        assert_eq!(solve(goal).unwrap(), expected, "{goal}");
    }
}

#[test]
fn mistakes_are_named() {
    for (goal, expected) in [
        ("X is Y + 1", "unbound variable"),
        ("X is 1 // 0", "division by zero"),
        ("X is 7 / 2", "floats are not supported"),
        ("X is foo + 1", "not an arithmetic expression: foo"),
        ("missing(1)", "does not define: missing/1"),
        ("G = 3, G", "cannot be called: 3"),
        ("X is 2 ** (2 ** 40)", "past the limit"),
    ] {
        let message = solve(goal).unwrap_err().to_string();
        assert!(message.contains(expected), "{goal}: {message}");
    }
}
