//! A function that the compiler takes to be total has a rule for each well-formed call.

use strait::Program;
use strait::internal::ProgramInternals;
use strait_tests::meaning::{Features, Generator};
use strait_tests::seeds;

#[test]
fn no_call_of_a_total_function_is_stuck() {
    // Functions taken to be total; those among them with conditions; and those that get stuck.
    let (mut total, mut conditional, mut stuck) = (0, 0, 0);
    for seed in seeds(120) {
        let [ordered, partial, choices] = [1, 6, 8].map(|bits| seed & bits != 0);
        let features = Features { ordered, partial, choices, lazy: false, searches: choices };
        let generator = Generator::new(seed, features);
        let source = generator.source_with_sorts();
        let program = Program::compile(&source.to_string()).unwrap();
        let total_functions = program.total_functions().unwrap();
        for (name, calls) in generator.calls() {
            let stays =
                |call: &&_| source.evaluate(call).is_some_and(|it| it.values.contains(call));
            let stuck_call = calls.iter().find(stays);
            stuck += usize::from(stuck_call.is_some());
            if total_functions.contains(&name.as_str()) {
                assert!(stuck_call.is_none(), "seed {seed}: {stuck_call:?} is stuck\n{source}");
                let rules = source.rules.iter().map(|it| &it.1);
                let mut own = rules.filter(|rule| rule.left.name() == Some(&name));
                conditional += usize::from(own.all(|rule| !rule.conditions.is_empty()));
                total += 1;
            }
        }
    }
    assert!(total > 200 && conditional > 5 && stuck > 50, "{total}, {conditional}, {stuck}");
}
