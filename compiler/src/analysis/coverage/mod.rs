//! Which functions surely have a rule for all well-formed arguments. In doubt a function is partial.

mod table;
mod tested;
#[cfg(test)]
mod tests;

use super::exhaustiveness::missing_case;
use super::places::{Families, needs_integers};
use super::{Analysis, Planned, Role};
use crate::rules::{Head, Rule, RuleKind, Symbol, Term, Theory};
use strait_vm::code::TestedPart;

/// The search for a missing case may look at so many patterns for each that it is given.
const EFFORT_PER_NODE: usize = 200;

struct Coverage<'c, 'r, 'a> {
    analysis: &'c Analysis<'r, 'a>,
    families: Option<Families>,
    /// For each function, whether its calls on well-formed arguments give well-formed values.
    is_never_stuck: Vec<bool>,
}

/// For each symbol, if some rule applies to all well-formed arguments, the parts of them that its
/// conditions rely on.
pub(super) fn total_functions(analysis: &Analysis<'_, '_>) -> Vec<Option<Vec<TestedPart>>> {
    let mut coverage = Coverage::new(analysis);
    let by_patterns = coverage.by_patterns(|rule| rule.kind.narrows());
    let mut total: Vec<_> = by_patterns.iter().map(|covers| covers.then(Vec::new)).collect();
    let needs_tests = |symbol: &Symbol| {
        let mut rules = analysis.function(*symbol).rules.iter();
        !by_patterns[symbol.index()] && rules.any(|planned| has_tests(&planned.rule))
    };
    if !analysis.defined().any(|symbol| needs_tests(&symbol)) {
        return total;
    }
    for members in analysis.components() {
        // An evaluation gets stuck after finitely many steps, so recursive calls can be trusted,
        // unless that trust still leaves a way to get stuck.
        for is_trusted in [true, false] {
            members.iter().for_each(|it| coverage.is_never_stuck[it.index()] = is_trusted);
            if is_trusted && !members.iter().all(|&member| coverage.gives_values(member)) {
                continue;
            }
            for member in members.iter().filter(|it| needs_tests(it)) {
                total[member.index()] = coverage.by_tests(*member);
            }
            if members.iter().all(|member| total[member.index()].is_some()) {
                break;
            }
        }
    }
    total
}

/// For each symbol, whether the left sides of its unconditional `->` rules leave no case out.
pub(super) fn always_rewritten(analysis: &Analysis<'_, '_>) -> Vec<bool> {
    Coverage::new(analysis).by_patterns(|rule| rule.kind == RuleKind::Rewrite)
}

fn has_tests(rule: &Rule<'_>) -> bool {
    !rule.conditions.is_empty() || repeats_variable(rule.left)
}

fn repeats_variable(term: Term<'_>) -> bool {
    // Readers number variables as they meet them.
    if term.variables().is_sorted_by(|a, b| a < b) {
        return false;
    }
    let mut variables: Vec<u32> = term.variables().collect();
    variables.sort_unstable();
    variables.windows(2).any(|pair| pair[0] == pair[1])
}

impl<'c, 'r, 'a> Coverage<'c, 'r, 'a> {
    fn new(analysis: &'c Analysis<'r, 'a>) -> Self {
        let is_never_stuck = vec![false; analysis.functions.len()];
        Self { analysis, families: Families::infer(analysis), is_never_stuck }
    }

    /// For each symbol, whether those of its rules that count and test nothing cover every case.
    fn by_patterns(&self, counts: impl Fn(&Rule<'a>) -> bool) -> Vec<bool> {
        let mut lefts = Vec::new();
        let covers = |function: &super::Function<'a>| {
            let rules = function.rules.iter().map(|planned| &planned.rule);
            let plain = rules.filter(|rule| counts(rule) && !has_tests(rule)).map(|rule| rule.left);
            lefts.clear();
            lefts.extend(plain.filter(|&left| self.is_plain_left_side(left)));
            self.covers(&lefts, |present| self.absent(present))
        };
        self.analysis.functions.iter().map(covers).collect()
    }

    /// Whether nothing gets stuck in a function's conditions and right sides.
    fn gives_values(&self, symbol: Symbol) -> bool {
        let function = self.analysis.function(symbol);
        let mut terms = function.rules.iter().flat_map(|it| it.rule.terms().skip(1));
        function.is_pure && !function.is_host && terms.all(|term| self.has_value(symbol, term))
    }

    /// The parts that are tested, if a function's rules cover every case by tests that are never
    /// stuck.
    fn by_tests(&self, function: Symbol) -> Option<Vec<TestedPart>> {
        let counts = |Planned { rule, steps, .. }: &&Planned<'a>| {
            let mut sides = rule.conditions.iter().flat_map(|it| [it.left, it.right]);
            rule.kind.narrows()
                && (steps.is_some() || rule.conditions.is_empty())
                && self.is_plain_left_side(rule.left)
                && sides.all(|side| self.has_value(function, side))
        };
        let rules: Vec<_> = self.analysis.function(function).rules.iter().filter(counts).collect();
        let covers = rules.iter().any(|it| has_tests(&it.rule)) && table::covers(self, &rules);
        covers.then(|| tested::tested_parts(self.analysis, &rules))
    }

    fn covers(&self, lefts: &[Term<'_>], absent: impl Fn(&[Head]) -> Option<Head>) -> bool {
        let Some(first) = lefts.first() else { return false };
        if lefts.iter().any(|left| left.arguments().all(|it| it.variable().is_some())) {
            return true;
        }
        let mut effort = EFFORT_PER_NODE * lefts.iter().map(|left| left.size()).sum::<usize>();
        let spend = |size: usize| effort.checked_sub(1 + size).map(|rest| effort = rest).ok_or(());
        let (signature, arity) = (&self.analysis.program.signature, first.arguments().count());
        missing_case(signature, arity, lefts.iter().copied(), absent, spend) == Ok(None)
    }

    fn absent(&self, present: &[Head]) -> Option<Head> {
        match &self.families {
            Some(families) => families.absent(present),
            None => Some(super::exhaustiveness::ANYTHING),
        }
    }

    fn is_plain_left_side(&self, left: Term<'_>) -> bool {
        left.symbol().is_some_and(|it| self.analysis.program.signature.theory(it) == Theory::Free)
            && left.arguments().all(|argument| self.is_pattern(argument))
    }

    fn is_pattern(&self, term: Term<'_>) -> bool {
        term.symbols().all(|symbol| {
            self.analysis.role(symbol) == Role::Constructor
                && self.analysis.program.signature.theory(symbol) == Theory::Free
        })
    }

    /// Whether nothing gets stuck in a term of this function's rules.
    fn has_value(&self, function: Symbol, term: Term<'_>) -> bool {
        let Some(families) = &self.families else { return false };
        let is_nonzero =
            |it: Term<'_>| matches!(it.head(), Head::Integer(..=-1 | 1..) | Head::Big(_));
        term.subterms().all(|part| match part.symbol().map(|it| (it, self.analysis.role(it))) {
            None | Some((_, Role::Constructor)) => true,
            Some((symbol, Role::Function)) => self.is_never_stuck[symbol.index()],
            Some((Symbol::REACHES, _)) => false,
            Some((Symbol::AND | Symbol::NOT | Symbol::IF, _)) => families.has_plain_booleans(),
            Some((Symbol::DIVIDE | Symbol::MODULO, _)) => {
                families.has_integer_operands(function) && part.arguments().skip(1).all(is_nonzero)
            }
            Some((symbol, _)) => !needs_integers(symbol) || families.has_integer_operands(function),
        })
    }
}
