//! A function with more than 64 rules selects them by index. Rules that no goal can use must not
//! change any answer.

use std::collections::BTreeSet;
use strait::{Error, Limits, Program, SearchOrder, SolveOptions};
use strait_tests::random::Generator;
use strait_tests::seeds;
use strait_tests::setups::Setup;

/// The answers that do not mention the padding, if the search ends within `steps`.
fn answers(program: &Program, goal: &str, steps: u64) -> Option<BTreeSet<String>> {
    let mut engine = Setup::Interpreted.engine(program);
    engine.set_limits(Limits::default().steps(steps));
    let found =
        engine.solve_with(goal, &SolveOptions::default().order(SearchOrder::DepthFirst)).unwrap();
    let found: Result<Vec<String>, Error> = found.map(|answer| Ok(answer?.to_string())).collect();
    Some(found.ok()?.into_iter().collect())
}

#[test]
fn padding_changes_no_answer() {
    let mut solved = 0;
    for seed in seeds(25) {
        let mut generator = Generator::convergent(seed);
        let source = generator.rules.to_string();
        let arity = generator.rules.0[0].left.arguments().len();
        // These are never viable for a result without `unused`, and only match `unused` arguments.
        let padding: String = (0..70)
            .map(|n| {
                format!("f0({}) => unused({n}).\n", vec![format!("unused({n})"); arity].join(", "))
            })
            .collect();
        let [plain, padded] = [source.clone(), source.clone() + &padding]
            .map(|source| Program::compile(&source).unwrap());
        for _ in 0..6 {
            let goal = generator.goal(true).to_string();
            if let (Some(plain), Some(padded)) =
                (answers(&plain, &goal, 300), answers(&padded, &goal, 300))
            {
                assert_eq!(plain.is_empty(), padded.is_empty(), "seed {seed}:\n{source}{goal}");
                let ground =
                    |answers: &BTreeSet<String>| answers.iter().all(|answer| !answer.contains('_'));
                assert!(
                    !ground(&plain) || !ground(&padded) || plain == padded,
                    "seed {seed}:\n{source}{goal}\n{plain:?}\n{padded:?}"
                );
                solved += usize::from(!plain.is_empty());
            }
        }
    }
    assert!(solved > 20, "only {solved} goals had answers");
}

#[test]
fn facts_are_found_by_any_argument() {
    let source: String = (0..500)
        .map(|n| {
            format!("edge(node({n}), node({})). weight({n}) -> w({}).\n", (n * 7) % 500, n % 100)
        })
        .collect();
    let program = Program::compile(&source).unwrap();
    let expect = |goal, expected: &[&str]| {
        assert_eq!(
            answers(&program, goal, 3000),
            Some(expected.iter().map(ToString::to_string).collect())
        )
    };
    expect("edge(node(3), X)", &["X = node(21)"]);
    expect("edge(X, node(21))", &["X = node(3)"]);
    expect("edge(X, X)", &["X = node(0)", "X = node(250)"]);
    expect("weight(X) = w(7), X > 300", &["X = 307", "X = 407"]);
    expect("edge(node(500), _)", &[]);
}
