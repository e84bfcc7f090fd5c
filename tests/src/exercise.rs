//! Running the queries of a program that may be nonsense. Any error is a fine result; a panic, a
//! crash or a hang is a fault. The fuzz targets use this too.

use std::time::Duration;
use strait::internal::{EngineInternals, Outcome, ProgramInternals};
use strait::{Engine, Error, Limits, Program, SolveOptions, Tier};

const MOST_QUERIES: usize = 4;
const MOST_ANSWERS: usize = 6;
const MOST_STEPS: u64 = 500;

/// What has run without a step limit, and so not on the counting loop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uncounted {
    pub queries: usize,
    pub compiled_functions: usize,
}

pub fn limits() -> Limits {
    Limits::default().memory(8 << 20).time(Duration::from_secs(1))
}

/// Whether the query has ended without reaching a limit.
fn ends(engine: &mut Engine, query: usize) -> bool {
    // A term's text can be far larger than the term: a full buffer ends the printing.
    let (canceller, mut buffer) = (engine.canceller(), [0; 1000]);
    let outcome = engine.run_query(query, &SolveOptions::default()).expect("it has this query");
    let printed = outcome.and_then(|outcome| match outcome {
        Outcome::Value(term) => term.write_to(&mut &mut buffer[..], &canceller),
        Outcome::Answers(answers) => answers
            .take(MOST_ANSWERS)
            .try_for_each(|answer| answer?.write_to(&mut &mut buffer[..], &canceller)),
    });
    !matches!(printed.inspect_err(|error| _ = error.to_string()), Err(Error::Stopped(_)))
}

/// Runs each query under a step limit. One that ends runs again without it on the plain loop, and
/// then `with_native` as machine code. `is_stressed` makes those runs collect at every chance.
pub fn exercise(program: &Program, is_stressed: bool, with_native: bool) -> Uncounted {
    let mut engine = Engine::new(program);
    engine.set_limits(limits().steps(MOST_STEPS));
    let queries = 0..program.query_count().min(MOST_QUERIES);
    let ending: Vec<usize> = queries.filter(|&query| ends(&mut engine, query)).collect();

    let mut engine = Engine::new(program);
    engine.set_stress(is_stressed);
    engine.set_limits(limits());
    for tier in [Tier::Bytecode].into_iter().chain(with_native.then_some(Tier::Native)) {
        engine.set_tier(tier);
        ending.iter().for_each(|&query| _ = ends(&mut engine, query));
    }
    assert_eq!(engine.statistics().instructions, 0, "these runs are not to be counted");
    Uncounted { queries: ending.len(), compiled_functions: engine.compiled_functions() }
}
