//! What the whole-program tests share: a way to run the command, the naive reference rewriter, and
//! seeded random programs.

pub mod command;
pub mod modulo;
pub mod random;
pub mod reference;
pub mod resolution;
pub mod sandbox;
pub mod setups;
pub mod tree;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct EmbeddingExamples;

/// How many random programs a test tries: `usual`, or `STRAIT_SEEDS` for a longer run.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("STRAIT_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(usual)
}
