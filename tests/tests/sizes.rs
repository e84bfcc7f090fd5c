//! Pruning by size loses no solution: random functions with accumulators, run backwards, give every
//! small input for which the reference gives the same result.

use fastrand::Rng;
use std::collections::BTreeMap;
use strait::internal::EngineInternals;
use strait::{Engine, Error, Limits, Program, SearchOrder, SolveOptions, Stop};
use strait_tests::meaning::{Arrow, Source};
use strait_tests::reference::Rule;
use strait_tests::seeds;
use strait_tests::tree::{Substitution, Tree};

const PROGRAMS: u64 = 50;
/// Each constructor of an input, with its variables.
const CASES: [(&str, &[&str]); 3] = [("z", &[]), ("s(X)", &["X"]), ("p(X, Y)", &["X", "Y"])];
const INPUTS: &str = "inputs(z, s(z), s(s(z)), s(s(s(z))), p(z, z), s(p(z, z)), p(s(z), z), \
    p(z, s(z)), p(s(z), s(z)), p(p(z, z), z), p(z, p(z, z)), p(p(z, z), s(z)))";

/// A right side for the function with this number, which mostly keeps its accumulator `A`.
fn right_side(rng: &mut Rng, number: usize, parts: &[&str], depth: usize) -> String {
    let leaf = |rng: &mut Rng| rng.choice([parts, &["z"]].concat()).unwrap().to_string();
    if depth == 0 {
        return if rng.usize(..8) == 0 { leaf(rng) } else { "A".into() };
    }
    let (inner, leaf) = (right_side(rng, number, parts, depth - 1), leaf(rng));
    match (rng.usize(..11), rng.choice(parts)) {
        (0..5, Some(part)) => format!("f{}({part}, {inner})", number - rng.usize(..=number) / 2),
        (0..2, _) if number > 0 => format!("f{}({inner}, {leaf})", rng.usize(..number)),
        (5, _) if number > 0 => format!("f{}({leaf}, {inner})", rng.usize(..number)),
        (6, Some(part)) => {
            let other = right_side(rng, number, parts, depth - 1);
            format!("(if {part} = z then {inner} else {other})")
        }
        (7, _) => format!("p({inner}, {leaf})"),
        (8, _) => format!("p({leaf}, {inner})"),
        (9, _) => format!("s({inner})"),
        _ => inner,
    }
}

/// Three functions, some with a case missing and some with choices.
fn program(rng: &mut Rng) -> Source {
    let mut source = Source::default();
    for number in 0..3 {
        let arrow = if rng.usize(..5) == 0 { Arrow::Choice } else { Arrow::Equation };
        for (pattern, parts) in CASES {
            let count = usize::from(parts.len() < 2 || rng.usize(..4) > 0);
            for _ in 0..count + usize::from(arrow == Arrow::Choice && rng.bool()) {
                let depth = if parts.is_empty() { rng.usize(..2) } else { rng.usize(2..4) };
                let left = Tree::parse(&format!("f{number}({pattern}, A)"));
                let right = Tree::parse(&right_side(rng, number, parts, depth));
                source.rules.push((arrow, Rule { left, right, conditions: Vec::new() }));
            }
        }
    }
    source
}

#[test]
fn no_input_is_lost() {
    let (inputs, mut pruned_and_exhausted) = (Tree::parse(INPUTS), 0);
    for seed in seeds(PROGRAMS) {
        let mut rng = Rng::with_seed(seed);
        let source = program(&mut rng);
        let program = Program::compile(&source.to_string()).unwrap();
        let mut by_result = BTreeMap::<Tree, Vec<&Tree>>::new();
        for input in inputs.arguments() {
            let outcome = source.evaluate(&Tree::parse(&format!("f2({input}, z)")));
            for value in outcome.into_iter().flat_map(|it| it.values) {
                by_result.entry(value).or_default().push(input);
            }
        }
        let is_call = |it: &Tree| it.name().is_some_and(|name| name.contains('f'));
        by_result.retain(|result, _| !result.any(&is_call) && result.fits(&mut 12));
        for (result, expected) in rng.choose_multiple(by_result, 3) {
            let orders = [SearchOrder::Fair, SearchOrder::DepthFirst, SearchOrder::BreadthFirst];
            let options = SolveOptions::default().order(rng.choice(orders).unwrap());
            let (goal, mut engine) = (format!("f2(I, z) = {result}"), Engine::new(&program));
            engine.set_limits(Limits::default().steps(500));
            let answers = engine.solve_with(&goal, &options).unwrap();
            let found = answers.map(|it| it.map(|it| it.get("I").unwrap().to_string()));
            let found: Vec<Tree> = match found.collect::<Result<Vec<_>, _>>() {
                Err(Error::Stopped(Stop::Steps)) => continue,
                found => found.unwrap().iter().map(|it| Tree::parse(it)).collect(),
            };
            for input in expected {
                let is_found = found.iter().any(|it| it.matches(input, &mut Substitution::new()));
                assert!(is_found, "seed {seed}: {goal} has lost {input}\n{source}");
            }
            pruned_and_exhausted += usize::from(engine.size_prunings() > 0);
        }
    }
    assert!(
        5 * pruned_and_exhausted >= seeds(PROGRAMS).count(),
        "only {pruned_and_exhausted} searches say anything"
    );
}
