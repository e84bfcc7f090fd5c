//! Rules whose left sides hold commutative symbols, prepared for matching by a [`Plan`].
//!
//! A rule for an associative symbol also applies to part of a longer sum: a new variable takes the
//! rest, which is added to the right side. That sum is not yet a normal form, so neither are its
//! parts. A variable that takes one is *raw*, and is simplified by adding the empty sum to it.

mod every_match;
mod freedom;

pub(super) use every_match::EveryMatch;

use super::CompileError;
use super::output::Output;
use crate::analysis::{Analysis, Planned};
use crate::rules::{Head, Rule, Signature, Symbol, Term, TermBuilder, Theory};
use bumpalo::Bump;
use strait_vm::code::{Freedom, Part, Plan, Planner};

/// Planning takes time quadratic in the parts of a left side, those without variables aside.
const MOST_PARTS: usize = 4096;

/// A rule with its plan.
#[derive(Debug)]
pub(super) struct Modular<'a> {
    /// The rule with its new variables, and the right side that they give it.
    pub planned: Planned<'a>,
    /// An index into the module's plans.
    pub plan: u32,
    /// The arguments of the call that are the plan's first inputs.
    pub subjects: Vec<usize>,
    /// Its other inputs: constants, and variables that the other arguments bind.
    pub inputs: Vec<Term<'a>>,
    pub outputs: Vec<u32>,
    /// The raw variables that conditions use, each with the call that simplifies it.
    pub raw: Vec<(u32, Term<'a>)>,
    /// Whether conditions may fail for one match and hold for another.
    pub retries: bool,
}

pub(super) fn holds_theory(signature: &Signature, term: Term<'_>) -> bool {
    term.symbols().any(|symbol| signature.theory(symbol) != Theory::Free)
}

/// The symbol of a term, if it is commutative.
pub(super) fn commutative(signature: &Signature, term: Term<'_>) -> Option<Symbol> {
    term.symbol().filter(|&symbol| signature.theory(symbol) != Theory::Free)
}

/// The symbol of a term, if it is associative.
pub(super) fn associative(signature: &Signature, term: Term<'_>) -> Option<Symbol> {
    term.symbol().filter(|&symbol| signature.theory(symbol) == Theory::AssociativeCommutative)
}

/// A term's arguments; if its symbol is associative, all the elements of its sum.
pub(super) fn operands<'a>(signature: &Signature, term: Term<'a>) -> Vec<Term<'a>> {
    let Some(symbol) = associative(signature, term) else { return term.arguments().collect() };
    let (mut elements, mut position) = (Vec::new(), 0);
    while position < term.size() {
        let part = term.subterm(position);
        if part.symbol() == Some(symbol) {
            position += 1;
        } else {
            position += part.size();
            elements.push(part);
        }
    }
    elements
}

pub(super) fn variable(arena: &Bump, number: usize) -> Term<'_> {
    Term::new(arena, Head::Variable(number as u32), &[])
}

/// A term with each raw variable under a call that simplifies it, unless it is under one already.
fn cooked<'a>(arena: &'a Bump, term: Term<'a>, sum: Symbol, raw: &[u32], empty: u32) -> Term<'a> {
    let (mut builder, mut open) = (TermBuilder::default(), Vec::<(Term<'a>, usize)>::new());
    for (position, part) in term.subterms().enumerate() {
        open.push((part, position + part.size()));
        while let Some((done, _)) = open.pop_if(|(_, end)| *end == position + 1) {
            builder.push(done.head(), done.arguments().count());
            let is_added = open.last().is_some_and(|parent| parent.0.symbol() == Some(sum));
            if !is_added && done.variable().is_some_and(|number| raw.contains(&number)) {
                builder.push(Head::Variable(empty), 0);
                builder.push(Head::Symbol(sum), 2);
            }
        }
    }
    builder.finish(arena)
}

/// Turns terms into a planner's patterns.
struct Reader<'r, 'a> {
    signature: &'r Signature,
    planner: Planner<'r>,
    freedoms: &'r [Freedom],
    variables: Vec<Option<Part>>,
    inputs: Vec<(Term<'a>, Part)>,
    size: usize,
}

impl<'a> Reader<'_, 'a> {
    fn input(&mut self, term: Term<'a>) -> Part {
        let known = self.inputs.iter().find(|input| input.0 == term).map(|input| input.1);
        known.unwrap_or_else(|| {
            let part = self.planner.variable(Freedom::Known);
            self.inputs.push((term, part));
            part
        })
    }

    fn variable(&mut self, number: usize) -> Part {
        *self.variables[number].get_or_insert_with(|| self.planner.variable(self.freedoms[number]))
    }

    /// None if it is too large.
    fn read(&mut self, term: Term<'a>) -> Option<Part> {
        self.size = Some(self.size + 1).filter(|&size| size <= MOST_PARTS)?;
        let is_constant =
            || term.variables().next().is_none() && !holds_theory(self.signature, term);
        Some(match term.head() {
            Head::Variable(number) if self.freedoms[number as usize] != Freedom::Known => {
                self.variable(number as usize)
            }
            Head::Symbol(symbol) if !is_constant() => {
                let parts = self.read_operands(term)?;
                self.planner.apply(symbol, parts)
            }
            _ => self.input(term),
        })
    }

    fn read_operands(&mut self, term: Term<'a>) -> Option<Vec<Part>> {
        let operands = operands(self.signature, term).into_iter();
        stacker::maybe_grow(96 << 10, 2 << 20, || operands.map(|part| self.read(part)).collect())
    }
}

impl<'a> Modular<'a> {
    /// For simplifying code, the plan takes all the arguments, or the call itself if its symbol is
    /// commutative. With `is_open` it takes only the arguments that need it.
    pub fn new(
        planned: &Planned<'a>,
        is_open: bool,
        analysis: &Analysis<'_, 'a>,
        output: &mut Output<'_, 'a>,
    ) -> Result<Self, CompileError> {
        let (rule, signature, arena) = (planned.rule, output.signature, output.arena);
        let (top, sum) = (commutative(signature, rule.left), associative(signature, rule.left));
        let (empty, rest) = (rule.variables.len(), rule.variables.len() + 1);
        let mut freedoms = freedom::of_variables(&rule, analysis);
        freedoms.extend([Freedom::Rest; 2]);
        let mut patterns: Vec<(usize, Term<'a>)> = rule.left.arguments().enumerate().collect();
        if is_open && top.is_none() {
            for (_, free) in patterns.extract_if(.., |part| !holds_theory(signature, part.1)) {
                free.variables().for_each(|number| freedoms[number as usize] = Freedom::Known);
            }
        } else if !is_open && top.is_some() {
            patterns.truncate(1);
        }

        let elements = if sum.is_some() { operands(signature, rule.left) } else { Vec::new() };
        let mut raw: Vec<u32> = elements.iter().filter_map(|part| part.variable()).collect();
        let uses = |number: u32| rule.left.variables().filter(|&other| other == number).count();
        if raw.len() > MOST_PARTS {
            return Err(CompileError::TooLarge(rule.origin));
        }
        let absorbs =
            |&number: &u32| uses(number) == 1 && freedoms[number as usize] >= Freedom::Bulk;
        let is_extended = sum.is_some() && !raw.iter().any(absorbs);
        let inner = elements.iter().filter(|part| part.variable().is_none());
        let inner: Vec<u32> = inner.flat_map(|part| part.variables()).collect();
        raw.retain(|&number| {
            !inner.contains(&number) && freedoms[number as usize] != Freedom::Element
        });
        raw.sort_unstable();
        raw.dedup();
        let in_conditions = |number: &u32| freedoms[*number as usize] == Freedom::Observed;
        let (raw_in_conditions, raw): (Vec<u32>, Vec<u32>) =
            raw.into_iter().partition(in_conditions);

        let mut right = rule.right;
        let add =
            |term, number| Term::new(arena, rule.left.head(), &[term, variable(arena, number)]);
        if let Some(sum) = sum {
            right = if is_extended { add(right, rest) } else { right };
            right = cooked(arena, right, sum, &raw, empty as u32);
        }
        let names = rule.variables.iter().copied().chain(["_"; 2]).collect::<Vec<_>>();
        let extended = Rule { right, variables: arena.alloc_slice_copy(&names), ..rule };

        let mut outputs: Vec<u32> = rule.left.variables().collect();
        outputs.extend((empty as u32..=rest as u32).filter(|_| sum.is_some()));
        outputs.sort_unstable();
        outputs.dedup();
        // A search takes every variable of the left side.
        let mut is_used = vec![planned.steps.is_none(); names.len()];
        is_used[empty] |= !raw_in_conditions.is_empty();
        let used = extended.terms().skip(1).flat_map(Term::variables);
        used.for_each(|number| is_used[number as usize] = true);
        outputs.retain(|&n| is_used[n as usize] && freedoms[n as usize] != Freedom::Known);

        let reader = Reader {
            signature,
            planner: Planner::new(&output.module.shapes),
            freedoms: &freedoms,
            variables: vec![None; names.len()],
            inputs: Vec::new(),
            size: 0,
        };
        let (mut plan, inputs) = reader
            .plan(rule.left, &patterns, is_extended.then_some(rest), &outputs)
            .ok_or(CompileError::TooLarge(rule.origin))?;
        plan.resumes = plan.chooses() && !rule.conditions.is_empty();
        let retries = plan.resumes;
        output.module.plans.push(plan);
        let simplified = |number: u32| (number, add(variable(arena, number as usize), empty));
        Ok(Self {
            planned: Planned { rule: extended, ..planned.clone() },
            plan: output.module.plans.len() as u32 - 1,
            subjects: patterns.iter().map(|pattern| pattern.0).collect(),
            inputs,
            outputs,
            raw: raw_in_conditions.into_iter().map(simplified).collect(),
            retries,
        })
    }
}

impl<'a> Reader<'_, 'a> {
    /// The plan for these arguments of a left side, and its inputs after them.
    fn plan(
        mut self,
        left: Term<'a>,
        patterns: &[(usize, Term<'a>)],
        rest: Option<usize>,
        outputs: &[u32],
    ) -> Option<(Plan, Vec<Term<'a>>)> {
        let subjects: Vec<Part> =
            patterns.iter().map(|_| self.planner.variable(Freedom::Known)).collect();
        let mut equations = Vec::new();
        if let Some(symbol) = commutative(self.signature, left) {
            let mut parts = self.read_operands(left)?;
            parts.extend(rest.map(|rest| self.variable(rest)));
            let call = match subjects[..] {
                [call] => call,
                _ => self.planner.apply(symbol, subjects),
            };
            equations.push((call, self.planner.apply(symbol, parts)));
        } else {
            for (subject, pattern) in subjects.into_iter().zip(patterns) {
                equations.push((subject, self.read(pattern.1)?));
            }
        }
        let outputs: Vec<Part> = outputs.iter().map(|&n| self.variable(n as usize)).collect();
        let inputs = self.inputs.iter().map(|input| input.0).collect();
        Some((self.planner.finish(&equations, &outputs), inputs))
    }
}
