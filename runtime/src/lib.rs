//! Strait runs programs written as equations: forwards by rewriting, backwards by narrowing.
//!
//! ```
//! use strait::{Engine, Program};
//!
//! let program = Program::compile(
//!     "app([], Ys) -> Ys.
//!      app([X|Xs], Ys) -> [X|app(Xs, Ys)].",
//! )?;
//! let mut engine = Engine::new(&program);
//! assert_eq!(engine.eval("app([1], [2])")?.to_string(), "[1, 2]");
//!
//! let answers: Vec<_> = engine.solve("app(X, [2]) = [1, 2]")?.collect::<Result<_, _>>()?;
//! assert_eq!(answers[0].to_string(), "X = [1]");
//! # Ok::<(), strait::Error>(())
//! ```
//!
//! | to | see |
//! |---|---|
//! | load a source or bytecode, and share it between threads | [`Program`], [`Loader`] |
//! | evaluate and solve | [`Engine`], [`Answers`], [`SolveOptions`] |
//! | build and inspect terms without text | [`Term`] |
//! | call Rust from rules | [`Loader::function`] |
//! | bound or stop the work | [`Limits`], [`Canceller`] |
//!
//! The library prints nothing and has no global state. With `default-features = false` it leaves
//! out the command's dependencies.
//!
//! Items hidden from this documentation serve the `strait` command, and may change in any release.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod answer;
mod check;
mod engine;
mod error;
mod flatten;
mod host;
mod limits;
mod loader;
mod profile;
mod program;
mod query;
mod solve;
mod strategies;
mod superposition;
mod term;
mod transform;
mod watch;
mod why;

pub use answer::Answer;
pub use engine::{Engine, Tier};
pub use error::{Diagnostic, Error};
pub use host::HostResult;
pub use limits::{Canceller, Limits, Stop};
pub use loader::{Format, Loader};
pub use profile::Statistics;
#[doc(hidden)]
pub use profile::{Profile, ProfileRow};
pub use program::Program;
pub use solve::{Answers, SearchOrder, SolveOptions, Strategy};
pub use term::Term;
#[doc(hidden)]
pub use {
    check::Findings,
    engine::Outcome,
    transform::{Completed, PathOrder, Target, Verdict},
    watch::{Drawing, Watch},
    why::{Reason, StuckCall},
};
