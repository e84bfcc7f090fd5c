//! Sets of clauses, and what selecting among them gives.

#[derive(Clone, Copy, Debug)]
pub(in crate::solve) enum Selection {
    /// This clause simplifies the call.
    Matched(usize),
    /// No rule's left side unifies with the arguments.
    Stuck,
    /// The clauses that can narrow the call, `reflect` included.
    Viable(Clauses),
}

/// Which rule that matches a call may simplify it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::solve) enum Matching {
    /// The first that matches; if it is shadowed, only if no earlier rule may yet match.
    Eager,
    /// The first that matches and is not shadowed.
    Unshadowed,
    /// The first that matches, shadowed or not.
    Any,
    /// The first that matches, if no earlier rule may yet match.
    InOrder,
    Never,
}

impl Matching {
    /// Whether a clause that matches may simplify. `is_first` says that no earlier one may match.
    #[inline(always)]
    pub fn allows(self, is_shadowed: bool, is_first: bool) -> bool {
        match self {
            Self::Eager => !is_shadowed || is_first,
            Self::Unshadowed => !is_shadowed,
            Self::Any => true,
            Self::InOrder => is_first,
            Self::Never => false,
        }
    }
}

/// Some clauses of one procedure, in order.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(in crate::solve) enum Clauses {
    Bits(u64),
    /// A run of the solver's pool of clause numbers, which is a stack like the choice points.
    Pooled {
        start: u32,
        end: u32,
    },
}

impl Clauses {
    /// The clauses that have been pushed on the pool since `start`.
    pub fn pooled(pool: &[u32], start: usize) -> Self {
        Self::Pooled { start: start as u32, end: pool.len() as u32 }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            // Most sets are tiny, and not every processor can count bits.
            Self::Bits(bits) => {
                std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)))
                    .take_while(|&bits| bits != 0)
                    .count()
            }
            Self::Pooled { start, end } => (end - start) as usize,
        }
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        match self {
            Self::Bits(bits) => bits == 0,
            Self::Pooled { start, end } => start == end,
        }
    }

    /// The first clause, and the others.
    #[inline(always)]
    pub fn split_first(self, pool: &[u32]) -> Option<(usize, Self)> {
        match self {
            _ if self.is_empty() => None,
            Self::Bits(bits) => {
                Some((bits.trailing_zeros() as usize, Self::Bits(bits & (bits - 1))))
            }
            Self::Pooled { start, end } => {
                Some((pool[start as usize] as usize, Self::Pooled { start: start + 1, end }))
            }
        }
    }

    #[inline(always)]
    pub fn nth(self, pool: &[u32], index: usize) -> usize {
        match self {
            Self::Bits(bits) => {
                (0..index).fold(bits, |bits, _| bits & (bits - 1)).trailing_zeros() as usize
            }
            Self::Pooled { start, .. } => pool[start as usize + index] as usize,
        }
    }

    /// All but the procedure's last clause, which has this number.
    pub fn without_last(self, pool: &[u32], last: usize) -> Self {
        match self {
            Self::Bits(bits) => Self::Bits(bits & !1u64.checked_shl(last as u32).unwrap_or(0)),
            Self::Pooled { start, end } => {
                let has_it = start < end && pool[end as usize - 1] as usize == last;
                Self::Pooled { start, end: end - u32::from(has_it) }
            }
        }
    }
}
