//! What both targets do with an input: load it, and run whatever loads, within tight limits.

use std::time::Duration;
use strait::internal::{EngineInternals, Outcome, ProgramInternals};
use strait::{Engine, Limits, Loader, Program, SolveOptions};

fn limits() -> Limits {
    Limits::default().memory(64 << 20).steps(300).time(Duration::from_secs(1))
}

/// Any error is a fine result. A panic, a crash or a hang is a finding.
pub fn exercise(name: &str, bytes: &[u8]) -> Option<Program> {
    let program = Loader::default()
        .limits(limits())
        .load_bytes(name, bytes)
        .map_err(|error| error.to_string())
        .ok()?;
    let mut engine = Engine::new(&program);
    engine.set_limits(limits());
    // A term's text can be far larger than the term: a full buffer ends the printing.
    let (canceller, mut buffer) = (engine.canceller(), [0; 4096]);
    for index in 0..program.query_count().min(4) {
        match engine.run_query(index, &SolveOptions::default())? {
            Ok(Outcome::Value(term)) => _ = term.write_to(&mut &mut buffer[..], &canceller),
            Ok(Outcome::Answers(answers)) => {
                answers
                    .take(4)
                    .flatten()
                    .for_each(|answer| _ = answer.write_to(&mut &mut buffer[..], &canceller));
            }
            Err(error) => _ = error.to_string(),
        }
    }
    Some(program)
}
