//! A conditional equation that owns its terms, and subsumption between two of them.

use crate::prove::symbolic::{
    Algebra, Bindings, Found, Halt, InstanceTest, MAX_TERM_SIZE, Renaming, TermBuf, cancel,
    copy_to, variable_bound,
};
use crate::rules::{Condition, Head, Origin, Relation, Rule, RuleKind, Term, Theory};
use bumpalo::Bump;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Premise {
    pub relation: Relation,
    pub left: TermBuf,
    pub right: TermBuf,
}

impl Premise {
    fn condition(&self) -> Condition<'_> {
        Condition { relation: self.relation, left: self.left.term(), right: self.right.term() }
    }

    pub fn sides(&self) -> [Term<'_>; 2] {
        [self.left.term(), self.right.term()]
    }
}

/// `left = right :- premises`, read from left to right where a direction matters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub left: TermBuf,
    pub right: TermBuf,
    pub premises: Vec<Premise>,
}

impl Clause {
    pub fn written(rule: &Rule<'_>) -> Self {
        let premise = |&Condition { relation, left, right }: &Condition<'_>| Premise {
            relation,
            left: left.into(),
            right: right.into(),
        };
        let premises = rule.conditions.iter().map(premise).collect();
        Self { left: rule.left.into(), right: rule.right.into(), premises }
    }

    /// The left side, the right side, then both sides of each premise.
    pub fn terms(&self) -> impl Iterator<Item = Term<'_>> {
        let premises = self.premises.iter().flat_map(Premise::sides);
        [self.left.term(), self.right.term()].into_iter().chain(premises)
    }

    /// Maps the terms in the order of [`terms`](Self::terms).
    pub fn map<'c>(
        &'c self,
        mut map: impl FnMut(Term<'c>) -> Result<TermBuf, Halt>,
    ) -> Result<Self, Halt> {
        let (left, right) = (map(self.left.term())?, map(self.right.term())?);
        let premises = self.premises.iter().map(|premise| {
            let (left, right) = (map(premise.left.term())?, map(premise.right.term())?);
            Ok(Premise { relation: premise.relation, left, right })
        });
        Ok(Self { left, right, premises: premises.collect::<Result<_, Halt>>()? })
    }

    pub fn reversed(&self) -> Self {
        Self { left: self.right.clone(), right: self.left.clone(), premises: self.premises.clone() }
    }

    /// The canonical variant whose variables count from 0.
    pub fn renumbered(&self, algebra: Algebra<'_>) -> Result<Self, Halt> {
        let mut renaming = Renaming::default();
        self.map(|term| algebra.canonical(renaming.apply(term).term()))
    }

    pub fn variable_bound(&self) -> u32 {
        variable_bound(self.terms())
    }

    /// Whether it is small enough to be simplified and ordered.
    pub fn is_workable(&self) -> bool {
        self.terms().map(Term::size).sum::<usize>() <= MAX_TERM_SIZE
    }

    /// Its size, with an integer counted by its digits: only finitely many clauses may weigh the same.
    pub fn weight(&self) -> usize {
        let weigh = |term: Term<'_>| match term.head() {
            Head::Integer(value) => 1 + value.unsigned_abs().checked_ilog10().unwrap_or(0) as usize,
            _ => 1,
        };
        self.terms().flat_map(Term::subterms).map(weigh).sum()
    }

    /// About how much memory its terms hold.
    pub fn bytes(&self) -> usize {
        self.terms().map(|term| 64 + 2 * size_of_val(term.nodes())).sum()
    }

    /// As a derived rule, with made-up variable names.
    pub fn to_rule<'a>(&self, arena: &'a Bump, kind: RuleKind) -> Rule<'a> {
        let mut uses = vec![0; self.variable_bound() as usize];
        self.terms().flat_map(Term::variables).for_each(|variable| uses[variable as usize] += 1);
        let mut names = (0..).map(variable_name);
        let variables = arena.alloc_slice_fill_iter(uses.iter().map(|&uses| match uses {
            0 | 1 => "_",
            _ => &*arena.alloc_str(&names.next().expect("names never run out")),
        }));
        let conditions = arena.alloc_slice_fill_iter(self.premises.iter().map(|premise| {
            let [left, right] = premise.sides().map(|side| copy_to(arena, side));
            Condition { relation: premise.relation, left, right }
        }));
        let (left, right) = (copy_to(arena, self.left.term()), copy_to(arena, self.right.term()));
        Rule { kind, left, right, conditions, variables, origin: Origin::default() }
    }

    /// Whether an instance of this clause is `sides`, with its premises among `premises`.
    pub fn covers(
        &self,
        algebra: Algebra<'_>,
        sides: [Term<'_>; 2],
        premises: &[Premise],
    ) -> Found {
        // A clause with more premises may imply one with fewer, but is more costly to apply.
        if self.premises.len() > premises.len() {
            return Ok(false);
        }
        let own = [self.left.term(), self.right.term()];
        algebra.match_each(&own, &sides, &mut Bindings::default(), &mut |bindings| {
            let mut special: Vec<_> = premises.iter().map(Premise::condition).collect();
            let mut test = InstanceTest { matching: algebra, may_merge: true, fuel: usize::MAX };
            test.holds(self.premises.iter().map(Premise::condition), &mut special, bindings)
        })
    }
}

pub fn variable_name(number: usize) -> String {
    let letter = ["X", "Y", "Z", "U", "V", "W"][number % 6];
    if number < 6 { letter.into() } else { format!("{letter}{}", number / 6) }
}

/// The two terms without one layer of the context that they share, if they share one.
pub fn peel(
    algebra: Algebra<'_>,
    [left, right]: [Term<'_>; 2],
) -> Result<Option<[TermBuf; 2]>, Halt> {
    if left.head() != right.head() {
        return Ok(None);
    }
    let (mut first, mut second) = (algebra.operands(left), algebra.operands(right));
    let count = first.len();
    match algebra.theory(left.head()) {
        Theory::Free => {
            (first, second) = first.into_iter().zip(second).filter(|(a, b)| a != b).unzip()
        }
        _ => cancel(&mut first, &mut second),
    }
    Ok(match (&first[..], &second[..]) {
        (&[first], &[second]) => Some([first.into(), second.into()]),
        ([_, ..], [_, ..]) if algebra.is_sum(left) && first.len() < count => {
            Some([algebra.compose(left.head(), first)?, algebra.compose(left.head(), second)?])
        }
        _ => None,
    })
}
