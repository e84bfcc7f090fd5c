//! The options and results of the tools that study a program instead of running it.
//!
//! | command | method | gives |
//! |---|---|---|
//! | `check` | [`Engine::check`](crate::Engine::check) | [`CheckReport`] |
//! | `why` | [`Engine::why`](crate::Engine::why) | [`StuckCall`]s |
//! | `profile` | [`Engine::profile`](crate::Engine::profile) | [`Profile`] |
//! | `complete` | [`Engine::complete`](crate::Engine::complete) | [`Completed`] |
//! | `infeasible` | [`Engine::infeasible`](crate::Engine::infeasible) | [`Decision`] |
//! | `export` | [`Program::export`](crate::Program::export) | text in a [`Target`] language |
//!
//! An engine's limits and canceller hold for its methods. Explanations are meant for people, and
//! any release may reword them.

mod check;
mod complete;
mod export;
mod infeasible;
mod why;

pub use crate::profile::{Profile, ProfileRow};
pub use check::{CheckReport, Property};
pub use complete::{CompleteOptions, Completed, PathOrder};
pub use export::Target;
pub use infeasible::{Decision, Verdict};
pub use why::{Reason, StuckCall};
