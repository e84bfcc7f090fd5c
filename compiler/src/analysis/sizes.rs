//! Lower bounds on the size of each function's result.
//!
//! A call is given a size: a constant, plus the sizes of some of its arguments. `onto(L, A)` has
//! the size of `L` and `A` together. These are chosen as large as can be while no rule makes a term
//! smaller. So whatever a call is rewritten to is at least its size, whether the rules are lazy or
//! choices, and whether or not some inner call stays stuck.
//!
//! Built-ins and commutative symbols have size 0, whatever they hold. An `if` has that of its
//! smaller branch.

use super::{Analysis, Role};
use crate::rules::{Condition, Head, Relation, Rule, Symbol, Term, Theory};
use strait_vm::code::{Measure, SizeBound};

/// Functions that call each other get no bounds if these have not settled after so many rounds.
const MOST_ROUNDS: usize = 16;
/// An `if` within more than so many others has size 0.
const MOST_NESTED: u32 = 32;
const LARGEST_CONSTANT: u32 = 8;

/// A constant, plus the sizes of some of a rule's first 64 variables.
#[derive(Clone, Copy, Debug, Default)]
struct Size {
    constant: u32,
    variables: u64,
}

#[derive(Debug)]
pub(crate) struct Sizes {
    /// By symbol; None for a built-in other than `if`, and for a commutative symbol.
    roles: Vec<Option<Role>>,
    /// By symbol, then by measure.
    bounds: Vec<[SizeBound; 2]>,
}

/// The bound that counts every argument.
fn all_arguments(arity: usize) -> SizeBound {
    SizeBound { constant: 0, arguments: ((1u64 << arity.min(32)) - 1) as u32 }
}

impl Sizes {
    pub fn new(analysis: &Analysis<'_, '_>) -> Self {
        let signature = &analysis.program.signature;
        let role = |symbol| {
            Some(analysis.role(symbol))
                .filter(|&role| role != Role::BuiltIn || symbol == Symbol::IF)
                .filter(|_| signature.theory(symbol) == Theory::Free)
        };
        let roles = signature.symbols().map(role).collect();
        let mut sizes = Self { roles, bounds: vec![Default::default(); signature.symbol_count()] };
        // A rule with a variable for its left side can shrink any term.
        if analysis.program.rules.iter().all(|rule| rule.left.symbol().is_some()) {
            let mut pending = Vec::new();
            for members in analysis.components() {
                for measure in Measure::ALL {
                    sizes.infer(analysis, members, measure, &mut pending);
                }
            }
        }
        sizes
    }

    pub fn of_function(&self, symbol: Symbol) -> [SizeBound; 2] {
        self.bounds[symbol.index()]
    }

    /// The bounds of a procedure that no rule calls, from its clauses' patterns and right sides.
    pub fn of_clauses<'c, 'a: 'c>(
        &self,
        clauses: impl Iterator<Item = (&'c [Term<'a>], Term<'a>)> + Clone,
    ) -> [SizeBound; 2] {
        Measure::ALL.map(|measure| {
            let mut walk = Walk { sizes: self, measure, pending: &mut Vec::new() };
            let arity = clauses.clone().next().map_or(0, |(patterns, _)| patterns.len());
            let mut bound = SizeBound { constant: LARGEST_CONSTANT, ..all_arguments(arity) };
            for (patterns, right) in clauses.clone() {
                let right = walk.at_least(right, 0);
                bound = walk.fit(bound, patterns.iter().copied(), right);
            }
            bound
        })
    }

    /// Starts too high, and lowers the bounds until every rule fits. Arguments are settled first,
    /// since a constant that is still too high could make up for one that does not count.
    fn infer<'a>(
        &mut self,
        analysis: &Analysis<'_, 'a>,
        members: &[Symbol],
        measure: Measure,
        pending: &mut Vec<Term<'a>>,
    ) {
        let is_known = |member: &&Symbol| {
            !analysis.function(**member).is_host
                && analysis.program.signature.theory(**member) == Theory::Free
        };
        let is_recursive = analysis.function(members[0]).is_recursive;
        for member in members.iter().filter(is_known) {
            let arity = analysis.program.signature.arity(*member);
            self.bounds[member.index()][measure as usize] = all_arguments(arity);
        }
        for constant in [0, LARGEST_CONSTANT].into_iter().skip(usize::from(!is_recursive)) {
            for member in members.iter().filter(is_known) {
                self.bounds[member.index()][measure as usize].constant = constant;
            }
            let has_settled = (0..MOST_ROUNDS).any(|_| {
                let lower = |member: &&Symbol| self.lower(analysis, **member, measure, pending);
                members.iter().filter(is_known).filter(lower).count() == 0 || !is_recursive
            });
            if !has_settled {
                let forget =
                    |it: &Symbol| self.bounds[it.index()][measure as usize] = SizeBound::NONE;
                return members.iter().for_each(forget);
            }
        }
    }

    /// Fits a function's bound to each of its rules, and says whether it has changed.
    fn lower<'a>(
        &mut self,
        analysis: &Analysis<'_, 'a>,
        function: Symbol,
        measure: Measure,
        pending: &mut Vec<Term<'a>>,
    ) -> bool {
        let before = self.bounds[function.index()][measure as usize];
        for planned in &analysis.function(function).rules {
            let bound = self.bounds[function.index()][measure as usize];
            if bound == SizeBound::NONE {
                break;
            }
            let (rule, mut walk) = (&planned.rule, Walk { sizes: self, measure, pending });
            let right = walk.of_result(rule);
            self.bounds[function.index()][measure as usize] =
                walk.fit(bound, rule.left.arguments(), right);
        }
        self.bounds[function.index()][measure as usize] != before
    }
}

struct Walk<'w, 'a> {
    sizes: &'w Sizes,
    measure: Measure,
    pending: &'w mut Vec<Term<'a>>,
}

fn bit(variable: u32) -> u64 {
    1u64.checked_shl(variable).unwrap_or(0)
}

impl<'a> Walk<'_, 'a> {
    /// The greatest bound below this one that gives a left side no more than the size `right`.
    fn fit(
        &mut self,
        mut bound: SizeBound,
        patterns: impl Iterator<Item = Term<'a>>,
        mut right: Size,
    ) -> SizeBound {
        for (index, pattern) in patterns.enumerate() {
            if !bound.counts(index) {
                continue;
            }
            let fits =
                |it: &Size| it.constant <= right.constant && it.variables & !right.variables == 0;
            match self.exactly(pattern).filter(fits) {
                Some(left) => {
                    right.constant -= left.constant;
                    right.variables &= !left.variables;
                }
                None => bound.arguments &= !(1 << index),
            }
        }
        SizeBound { constant: bound.constant.min(right.constant), ..bound }
    }

    /// Counts a constructor, and leaves the arguments that count to be walked.
    fn enter_constructor(&mut self, term: Term<'a>, size: &mut Size) {
        size.constant += u32::from(term.size() > 1);
        match self.measure {
            Measure::Cells => self.pending.extend(term.arguments()),
            Measure::Length => self.pending.extend(term.arguments().last()),
        }
    }

    /// The size of a pattern of free constructors, if it repeats no variable.
    fn exactly(&mut self, pattern: Term<'a>) -> Option<Size> {
        let (mut size, mut next) = (Size::default(), Some(pattern));
        while let Some(part) = next {
            match part.head() {
                Head::Variable(number) if bit(number) & !size.variables != 0 => {
                    size.variables |= bit(number);
                }
                Head::Integer(_) | Head::Big(_) => {}
                Head::Symbol(it) if self.sizes.roles[it.index()] == Some(Role::Constructor) => {
                    self.enter_constructor(part, &mut size);
                }
                _ => {
                    self.pending.clear();
                    return None;
                }
            }
            next = self.pending.pop();
        }
        Some(size)
    }

    /// At most the size of a rule's right side, where a condition `V = Term` may give that of `V`.
    fn of_result(&mut self, rule: &Rule<'a>) -> Size {
        let mut size = self.at_least(rule.right, 0);
        let joins =
            |it: &&Condition<'_>| matches!(it.relation, Relation::Joins | Relation::JoinsStrictly);
        for condition in rule.conditions.iter().rev().filter(joins) {
            let sides = [(condition.left, condition.right), (condition.right, condition.left)];
            let definition = sides.into_iter().find_map(|(side, term)| {
                let variable = side.variable().filter(|&it| size.variables & bit(it) != 0)?;
                rule.left.variables().all(|it| it != variable).then_some((variable, term))
            });
            if let Some((variable, term)) = definition {
                let part = self.at_least(term, 0);
                size.constant = size.constant.saturating_add(part.constant);
                size.variables = size.variables & !bit(variable) | part.variables;
            }
        }
        size
    }

    /// At most the size of a term that lies in so many `if`s.
    fn at_least(&mut self, term: Term<'a>, nesting: u32) -> Size {
        let (mut size, mut next, start) = (Size::default(), Some(term), self.pending.len());
        while let Some(part) = next {
            size.variables |= part.variable().map_or(0, bit);
            match part.symbol().and_then(|it| Some((it, self.sizes.roles[it.index()]?))) {
                Some((_, Role::Constructor)) => self.enter_constructor(part, &mut size),
                Some((symbol, Role::Function)) => {
                    let bound = self.sizes.bounds[symbol.index()][self.measure as usize];
                    size.constant += bound.constant;
                    let counted = part.arguments().enumerate().filter(|it| bound.counts(it.0));
                    self.pending.extend(counted.map(|it| it.1));
                }
                Some((_, Role::BuiltIn)) if nesting < MOST_NESTED => {
                    let branches =
                        part.arguments().skip(1).map(|it| self.at_least(it, nesting + 1));
                    let smaller = branches.reduce(|first, second| Size {
                        constant: first.constant.min(second.constant),
                        variables: first.variables & second.variables,
                    });
                    let smaller = smaller.unwrap_or_default();
                    size.constant += smaller.constant;
                    size.variables |= smaller.variables;
                }
                _ => {}
            }
            next = if self.pending.len() > start { self.pending.pop() } else { None };
        }
        size
    }
}
