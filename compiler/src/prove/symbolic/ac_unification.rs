//! Unification modulo AC and C (Stickel's method). The set of unifiers is complete; it is minimal
//! for sums of variables and constants.

use super::{Algebra, Halt, MAX_TERM_SIZE, TermBuf, Unifier, cancel, summands, variable_bound};
use crate::rules::{Head, Term, Theory};
use strait_vm::diophantine::{Splits, Summand};

type Visit<'v> = &'v mut dyn FnMut(&Unifier<'_>) -> Result<(), Halt>;

#[derive(Clone)]
struct Problem<'t> {
    unifier: Unifier<'t>,
    equations: Vec<(Term<'t>, Term<'t>)>,
    /// Equations that branch, and so wait until no others are left.
    postponed: Vec<(Term<'t>, Term<'t>)>,
    next_variable: u32,
}

impl Algebra<'_> {
    /// Visits each unifier. Fresh variables start at `first_fresh`, or above those of the terms.
    pub fn unifiers(
        self,
        (left, right): (Term<'_>, Term<'_>),
        first_fresh: u32,
        visit: Visit<'_>,
    ) -> Result<(), Halt> {
        self.effort.spend(16 + left.size() + right.size())?;
        let mut unifier = Unifier::default();
        if self.is_free(left) && self.is_free(right) {
            return if unifier.unify(left, right) { visit(&unifier) } else { Ok(()) };
        }
        let next_variable = first_fresh.max(variable_bound([left, right]));
        let (equations, postponed) = (vec![(left, right)], Vec::new());
        self.solve(Problem { unifier, equations, postponed, next_variable }, visit)
    }

    /// The canonical instance of `term`.
    pub fn resolve<'t>(self, term: Term<'t>, unifier: &Unifier<'t>) -> Result<TermBuf, Halt> {
        self.canonical(unifier.apply(term, MAX_TERM_SIZE).ok_or(Halt::TooHard)?.term())
    }

    fn solve(self, mut problem: Problem<'_>, visit: Visit<'_>) -> Result<(), Halt> {
        while let Some((left, right)) = problem.equations.pop() {
            let (left, right) = (problem.unifier.walk(left), problem.unifier.walk(right));
            self.effort.spend(8 + left.size() + right.size())?;
            let consistent = match (left.variable(), right.variable()) {
                _ if left == right => true,
                (_, Some(variable)) => problem.unifier.bind(variable, left),
                (Some(variable), _) => problem.unifier.bind(variable, right),
                _ if left.head() != right.head() => false,
                _ => {
                    match self.theory(left.head()) {
                        Theory::Free => {
                            problem.equations.extend(left.arguments().zip(right.arguments()))
                        }
                        _ => problem.postponed.push((left, right)),
                    }
                    true
                }
            };
            if !consistent {
                return Ok(());
            }
        }
        let Some((left, right)) = problem.postponed.pop() else { return visit(&problem.unifier) };
        let left = self.resolve(left, &problem.unifier)?;
        let right = self.resolve(right, &problem.unifier)?;
        let (left, right) = (left.term(), right.term());
        self.effort.deeper(|| match self.is_sum(left) {
            _ if left == right => self.solve(problem, visit),
            true => self.solve_sums(&problem, left, right, visit),
            false => self.solve_commuting(&problem, left, right, visit),
        })
    }

    fn solve_commuting<'t>(
        self,
        problem: &Problem<'t>,
        left: Term<'t>,
        right: Term<'t>,
        visit: Visit<'_>,
    ) -> Result<(), Halt> {
        let (left, mut right) = (self.operands(left), self.operands(right));
        let orders = if left[0] == left[1] || right[0] == right[1] { 1 } else { 2 };
        for _ in 0..orders {
            let mut branch = problem.clone();
            branch.equations.extend([(left[0], right[0]), (left[1], right[1])]);
            self.solve(branch, visit)?;
            right.reverse();
        }
        Ok(())
    }

    fn solve_sums<'t>(
        self,
        problem: &Problem<'t>,
        left: Term<'t>,
        right: Term<'t>,
        visit: Visit<'_>,
    ) -> Result<(), Halt> {
        let head = left.head();
        let (mut left, mut right) = (summands(head, left), summands(head, right));
        cancel(&mut left, &mut right);
        let mut terms = Vec::new();
        let [left, right] = [left, right].map(|side| {
            let groups = side.chunk_by(|a, b| a == b);
            groups.inspect(|group| terms.push(group[0])).map(describe).collect::<Vec<_>>()
        });
        let mut poll = |bytes| {
            self.effort.borrow(bytes)?;
            self.effort.spend(8)
        };
        let mut splits = Splits::new(&left, &right, &mut poll)?;
        while splits.advance(&mut poll)? {
            let mut next_variable = problem.next_variable;
            let mut received = vec![Vec::new(); terms.len()];
            for piece in splits.pieces() {
                let fresh = TermBuf::leaf(Head::Variable(next_variable));
                next_variable += 1;
                for share in piece {
                    received[share.summand].extend(vec![fresh.clone(); share.copies as usize]);
                }
            }
            let sums =
                received.iter().map(|parts| self.compose(head, parts.iter().map(TermBuf::term)));
            let sums = sums.collect::<Result<Vec<_>, _>>()?;
            let mut branch = Problem { next_variable, ..problem.clone() };
            branch.equations.extend(terms.iter().copied().zip(sums.iter().map(TermBuf::term)));
            self.solve(branch, visit)?;
        }
        Ok(())
    }
}

fn describe(group: &[Term<'_>]) -> Summand {
    let rigid = match group[0].head() {
        Head::Variable(_) => None,
        Head::Symbol(symbol) => Some(u64::from(symbol.0)),
        Head::Integer(value) => Some(1 << 32 | u64::from(value.cast_unsigned())),
        Head::Big(number) => Some(2 << 32 | u64::from(number)),
    };
    Summand { multiplicity: group.len() as u32, rigid }
}
