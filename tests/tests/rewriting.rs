//! Normal forms agree with the naive reference on random programs, however they are computed.

use strait::Program;
use strait_tests::random::Generator;
use strait_tests::seeds;
use strait_tests::setups::Setup;
use strait_tests::tree::Tree;

/// Compares `strait` on the program, after `directives`, with the reference.
fn compare(generate: fn(u64) -> Generator, directives: &str, variables: &[&str], count: u64) {
    let (mut compared, mut rewritten) = (0, 0);
    for seed in seeds(count) {
        let mut generator = generate(seed);
        let source = format!("{directives}\n{}", generator.rules);
        let program = Program::compile(&source).unwrap_or_else(|error| panic!("{source}{error}"));
        let terms: Vec<Tree> = (0..12)
            .map(|index| {
                generator.query(
                    &variables[..if index % 3 == 0 { variables.len() } else { 0 }],
                    1 + index % 4,
                )
            })
            .collect();
        let expected: Vec<(&Tree, Tree)> = terms
            .iter()
            .filter_map(|term| Some((term, generator.rules.normal_form(term)?)))
            .collect();
        compared += expected.len();
        rewritten += expected.iter().filter(|(term, value)| value.name() != term.name()).count();
        // Compiling is slow in a debug build.
        let is_due =
            |setup: &&Setup| !setup.is_native() || !cfg!(debug_assertions) || seed % 12 == 0;
        for &setup in Setup::ALL.iter().filter(is_due) {
            let mut engine = setup.engine(&program);
            for (term, value) in &expected {
                let got = engine.eval(&term.to_string()).map(|got| Tree::parse(&got.to_string()));
                assert!(
                    got.as_ref().is_ok_and(|got| got == value),
                    "seed {seed}, {setup:?}:\n{source}{term}\nexpected {value}\ngot {:?}",
                    got.map(|got| got.to_string())
                );
            }
        }
    }
    assert!(
        compared as u64 > 10 * count && 4 * rewritten > compared,
        "too few terms say anything: {rewritten} of {compared}"
    );
}

#[test]
fn overlapping_conditional_and_non_linear_rules() {
    compare(Generator::wild, "", &["U", "W"], 150);
}

#[test]
fn remembered_calls() {
    compare(
        Generator::wild,
        ":- memo(f0/1). :- memo(f1/1). :- memo(f1/2). :- memo(f2/2).",
        &["U"],
        60,
    );
}

/// A lazy function makes `eval` run on the solver, and so on the narrowing code.
#[test]
fn lazy_evaluation() {
    compare(
        Generator::convergent,
        ":- lazy(f0/1). :- lazy(f1/2). :- lazy(idle/0). idle -> z.",
        &["U"],
        100,
    );
}
