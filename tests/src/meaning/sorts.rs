//! The kinds of data in the random programs. The programs do not declare them.

use crate::tree::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Boolean,
    Colour,
    Integer,
    Natural,
    /// It has a lone constructor.
    Pair,
    Plant,
}

impl Sort {
    /// Each constructor with its arguments. The first is not recursive.
    pub fn constructors(self) -> &'static [(&'static str, &'static [Sort])] {
        match self {
            Self::Boolean => &[("true", &[]), ("false", &[])],
            Self::Colour => &[("r", &[]), ("g", &[]), ("b", &[])],
            Self::Integer => &[],
            Self::Natural => &[("z", &[]), ("s", &[Self::Natural])],
            Self::Pair => &[("pair", &[Self::Colour, Self::Boolean])],
            Self::Plant => {
                &[("seed", &[]), ("leaf", &[Self::Colour]), ("fork", &[Self::Plant, Self::Plant])]
            }
        }
    }

    /// A few small values.
    pub fn samples(self) -> Vec<Tree> {
        let texts: &[&str] = match self {
            Self::Boolean => &["true", "false"],
            Self::Colour => &["r", "g", "b"],
            Self::Integer => &["0", "1", "2", "-1", "4"],
            Self::Natural => &["z", "s(z)", "s(s(z))", "s(s(s(z)))"],
            Self::Pair => &["pair(r, true)", "pair(r, false)", "pair(g, true)", "pair(b, false)"],
            Self::Plant => {
                &["seed", "leaf(r)", "leaf(g)", "fork(seed, seed)", "fork(leaf(r), seed)"]
            }
        };
        texts.iter().map(|text| Tree::parse(text)).collect()
    }

    /// Values that no rule expects here.
    pub fn ill_formed(self) -> Vec<Tree> {
        let texts: &[&str] = match self {
            Self::Boolean | Self::Colour => &["odd", "7"],
            Self::Integer => &["odd", "z"],
            Self::Natural => &["odd", "s(odd)"],
            Self::Pair => &["odd", "pair(odd, true)"],
            Self::Plant => &["odd", "leaf(odd)", "fork(odd, seed)"],
        };
        texts.iter().map(|text| Tree::parse(text)).collect()
    }
}
