//! What the whole-program tests share: a way to run the command, the naive reference rewriter, and
//! seeded random programs.

pub mod alter;
pub mod command;
pub mod datalog;
pub mod exercise;
pub mod meaning;
pub mod modulo;
pub mod random;
pub mod reference;
pub mod resolution;
pub mod sandbox;
pub mod setups;
pub mod transitions;
pub mod tree;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct EmbeddingExamples;

/// The seeds of a test's random programs: the first `usual`, unless `STRAIT_SEEDS` gives another
/// count, or a range such as `70..80`.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("STRAIT_SEEDS") else { return 0..usual };
    let number = |text: &str| text.parse().expect("STRAIT_SEEDS is a count or a range");
    let (start, end) = text.split_once("..").unwrap_or(("0", &text));
    number(start)..number(end)
}
