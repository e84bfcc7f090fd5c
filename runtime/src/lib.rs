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
//! | search the states of a system | [`Engine::search`], [`States`] |
//! | build and inspect terms without text | [`Term`] |
//! | call Rust from rules | [`Loader::function`] |
//! | check, explain, profile, complete or export a program | [`tools`] |
//! | bound or stop the work | [`Limits`], [`Canceller`] |
//!
//! The library prints nothing and has no global state. With `default-features = false` it leaves
//! out the command's dependencies.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod answer;
mod editing;
mod engine;
mod error;
mod files;
mod host;
#[doc(hidden)]
pub mod internal;
mod limits;
mod loader;
mod options;
mod profile;
mod program;
mod query;
mod run;
mod smt;
mod solve;
mod statement;
mod states;
mod strategies;
mod superposition;
mod term;
pub mod tools;
mod watch;

pub use answer::Answer;
pub use engine::{Engine, Tier};
pub use error::{Diagnostic, Error};
pub use host::HostResult;
pub use limits::{Canceller, Limits, Stop};
pub use loader::{Format, Loader};
pub use options::{SearchOrder, SolveOptions, Strategy};
pub use profile::Statistics;
pub use program::Program;
pub use solve::Answers;
pub use states::{SearchOptions, States, Step};
pub use term::Term;
