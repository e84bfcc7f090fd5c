//! How far a recursion moves one of its arguments: `count(Xs, N)` gives at least `N`.
//!
//! Such a function has no range of its own, since it can start anywhere. Its *gain*, the result less
//! that argument, is guessed from the rules that end the recursion and then checked on all rules.
//! `times(N, M, A)` gains only if `M` is not negative, so up to two arguments may be assumed not to be.

use super::{Inference, Known, MOST_DEPTH};
use crate::analysis::{Analysis, Role};
use crate::rules::{Head, Rule, Symbol, Term, Theory};
use strait_vm::code::Accumulator;
use strait_vm::{Budget, Interval, Stop, is_arithmetic};

const MOST_ARGUMENTS: usize = 7;
const MOST_NODES: usize = 512;

/// A claim about a function, tried on one of its rules.
struct Trial<'t, 'r, 'a> {
    inference: &'t Inference<'t, 'r, 'a>,
    function: Symbol,
    claim: Accumulator,
    /// The rule's pattern for the accumulator.
    start: Term<'a>,
}

fn naturals() -> Interval {
    Interval::point(0).above(0)
}

fn lies_within(inner: Interval, outer: Interval) -> bool {
    inner.is_empty() || inner.meet(outer) == inner
}

impl Analysis<'_, '_> {
    /// An argument that bounds a function's result, given the [ranges](Self::integer_ranges).
    pub fn accumulator(
        &self,
        function: Symbol,
        ranges: &[Interval],
        budget: &Budget,
    ) -> Result<Option<Accumulator>, Stop> {
        let (signature, own) = (&self.program.signature, self.function(function));
        let (arity, rights) =
            (signature.arity(function), || own.rules.iter().map(|it| it.rule.right));
        if !own.is_recursive
            || arity > MOST_ARGUMENTS
            || signature.theory(function) != Theory::Free
            || rights().map(Term::size).sum::<usize>() > MOST_NODES
            || !rights().flat_map(Term::symbols).any(is_arithmetic)
        {
            return Ok(None);
        }
        let inference = Inference { analysis: self, ranges: ranges.into() };
        for count in 0..=2 {
            for naturals in (0..1u8 << arity).filter(|set| set.count_ones() == count) {
                budget.check()?;
                let mut found = (0..arity as u8).map(|at| inference.gain(function, at, naturals));
                if let Some(accumulator) = found.find_map(|it| it) {
                    return Ok(Some(accumulator));
                }
            }
        }
        Ok(None)
    }
}

impl Inference<'_, '_, '_> {
    fn gain(&self, function: Symbol, argument: u8, naturals: u8) -> Option<Accumulator> {
        let claim = |gain| Accumulator { argument, naturals, gain };
        let of_rules = |gain| {
            let mut rules = self.analysis.function(function).rules.iter();
            rules.try_fold(Interval::EMPTY, |all, planned| {
                Some(all.hull(self.gain_of_rule(function, claim(gain), &planned.rule)?))
            })
        };
        let first = of_rules(Interval::EMPTY)?;
        let holds = |&gain: &Interval| {
            !gain.is_empty()
                && gain != Interval::ALL
                && of_rules(gain).is_some_and(|found| lies_within(found, gain))
        };
        [first, first.above(0), first.below(0)].into_iter().find(holds).map(claim)
    }

    fn gain_of_rule(
        &self,
        function: Symbol,
        claim: Accumulator,
        rule: &Rule<'_>,
    ) -> Option<Interval> {
        let assumed = rule.left.arguments().enumerate().filter(|it| claim.assumes(it.0));
        let known = assumed.filter_map(|it| Some((it.1.variable()?, naturals()))).collect();
        let mut known = self.after_conditions(rule, known);
        let start = rule.left.arguments().nth(claim.argument.into())?;
        Trial { inference: self, function, claim, start }.gain(rule.right, &mut known, MOST_DEPTH)
    }
}

impl Trial<'_, '_, '_> {
    /// What a term exceeds the accumulator by, if the term is an integer. None if that does not make
    /// the accumulator one.
    fn gain(&self, term: Term<'_>, known: &mut Known, depth: usize) -> Option<Interval> {
        let range = |term, known: &mut Known| self.inference.of_term(term, known, depth);
        let minus = |left, right| Interval::apply(Symbol::SUBTRACT, left, right);
        if term == self.start && term.variable().is_some() {
            return Some(Interval::point(0));
        }
        let own = range(term, known);
        let role = term.symbol().map(|symbol| self.inference.analysis.role(symbol));
        let (depth, parts) = (depth.checked_sub(1)?, term.arguments().collect::<Vec<_>>());
        let gain = match (term.symbol(), role, &parts[..]) {
            _ if own.is_empty() => Some(own),
            (Some(symbol), ..) if symbol == self.function => self.of_call(&parts, known, depth),
            (Some(Symbol::IF), Some(Role::BuiltIn), &[test, then, otherwise]) => {
                let mut branch = |term, holds| {
                    let count = known.len();
                    self.inference.assume_test(test, holds, known);
                    let gain = self.gain(term, known, depth);
                    known.truncate(count);
                    gain
                };
                branch(then, true).zip(branch(otherwise, false)).map(|(a, b)| a.hull(b))
            }
            (Some(symbol @ (Symbol::ADD | Symbol::MULTIPLY)), Some(Role::BuiltIn), &[a, b]) => {
                [(a, b), (b, a)].into_iter().find_map(|(moved, by)| {
                    let (gain, by) = (self.gain(moved, known, depth)?, range(by, known));
                    if symbol == Symbol::ADD {
                        return Some(Interval::apply(symbol, gain, by));
                    }
                    let grows = lies_within(range(moved, known), naturals());
                    (grows && lies_within(by, naturals().above(1))).then(|| gain.above(0))
                })
            }
            (Some(Symbol::SUBTRACT), Some(Role::BuiltIn), &[moved, by]) => {
                self.gain(moved, known, depth).map(|gain| minus(gain, range(by, known)))
            }
            _ => None,
        };
        let Head::Integer(start) = self.start.head() else { return gain };
        gain.or(Some(minus(own, Interval::point(start.into()))))
    }

    fn of_call(&self, arguments: &[Term<'_>], known: &mut Known, depth: usize) -> Option<Interval> {
        let is_natural = |(at, &argument): (usize, &Term<'_>)| {
            !self.claim.assumes(at)
                || lies_within(self.inference.of_term(argument, known, depth), naturals())
        };
        arguments.iter().enumerate().all(is_natural).then_some(())?;
        let passed = self.gain(arguments[usize::from(self.claim.argument)], known, depth)?;
        Some(Interval::apply(Symbol::ADD, passed, self.claim.gain))
    }
}
