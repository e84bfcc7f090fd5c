//! The rules being worked on, each with what may be done with it, under an index of left sides.

use super::clause::{Clause, Premise, peel};
use super::roles::Roles;
use crate::prove::symbolic::{Algebra, Found, Index, MAX_TERM_SIZE, TermBuf};
use crate::rules::{RuleKind, RuleSet, Symbol, Term};
use rustc_hash::FxHashSet;
use strait_vm::Stop;

const EFFORT_PER_RULE: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Its left side is greater than its right side.
    Ordered,
    /// As written, without the ordering's support. The language takes it to terminate.
    Trusted,
    /// One direction of an equation that the ordering cannot orient.
    TwoWay,
    /// An equation that nothing may be derived from: it calls a choice, or is too large.
    Frozen,
    /// Not an equation: a choice between results, or a Prolog clause.
    Choice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    Active,
    /// Waits to be simplified and oriented anew; until then it stays in the program.
    Revising,
    Deleted,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub clause: Clause,
    pub kind: RuleKind,
    pub status: Status,
    pub life: Life,
    /// The rule's number in the program, as long as it is unchanged.
    pub source: Option<usize>,
    /// The other direction of a two-way equation.
    pub twin: Option<usize>,
}

impl Entry {
    pub fn is_equation(&self) -> bool {
        !matches!(self.status, Status::Frozen | Status::Choice)
    }

    pub fn is_horn(&self) -> bool {
        self.kind == RuleKind::Choice && self.clause.right.term() == Term::TRUE
    }
}

/// Written rules come first, under their numbers in the program.
#[derive(Debug)]
pub struct System {
    pub roles: Roles,
    pub entries: Vec<Entry>,
    pub lefts: Index,
    entry_bytes: usize,
}

impl System {
    pub fn new(algebra: Algebra<'_>, program: &RuleSet<'_>) -> Result<Self, Stop> {
        let (roles, lefts) = (Roles::new(program), Index::default());
        let mut system = Self { roles, entries: Vec::new(), lefts, entry_bytes: 0 };
        for (number, rule) in program.rules.iter().enumerate() {
            algebra.effort.hold(system.bytes())?;
            let (mut clause, mut status) = (Clause::written(rule), Status::Trusted);
            if !clause.is_workable() || rule.left.symbol().is_none() {
                status = Status::Frozen;
            }
            if !clause.terms().all(|term| algebra.is_free(term)) {
                let canonical = || clause.map(|term| algebra.canonical(term));
                match algebra.effort.attempt(EFFORT_PER_RULE, canonical)? {
                    Some(canonical) => clause = canonical,
                    None => status = Status::Frozen,
                }
            }
            let (kind, life, source) = (rule.kind, Life::Active, Some(number));
            system.add(algebra, Entry { clause, kind, status, life, source, twin: None });
        }
        system.find_choices(algebra, program)?;
        Ok(system)
    }

    pub fn add(&mut self, algebra: Algebra<'_>, entry: Entry) -> usize {
        self.lefts.insert(algebra, entry.clause.left.term(), self.entries.len());
        self.entry_bytes += 2 * size_of::<Entry>() + entry.clause.bytes();
        self.entries.push(entry);
        self.entries.len() - 1
    }

    /// `coin ~> 0. coin ~> 1.` must not give `0 = 1`. So a `~>` rule is an equation only if its
    /// converse is written too, or if it is a clause of a predicate that has no other choices.
    fn find_choices(&mut self, algebra: Algebra<'_>, program: &RuleSet<'_>) -> Result<(), Stop> {
        let mut sources = FxHashSet::<Symbol>::default();
        for number in 0..self.entries.len() {
            let entry = &self.entries[number];
            if entry.kind.simplifies() || entry.is_horn() {
                continue;
            }
            let has_converse = entry.kind == RuleKind::Choice
                && entry.is_equation()
                && algebra.effort.attempt(EFFORT_PER_RULE, || self.has_converse(algebra, entry))?
                    == Some(true);
            sources.extend(entry.clause.left.term().symbol().filter(|_| !has_converse));
            self.entries[number].status =
                if has_converse { Status::TwoWay } else { Status::Choice };
        }
        self.roles.spread_choice(program, sources.into_iter().collect());
        for entry in &mut self.entries {
            if entry.clause.terms().any(|term| self.roles.holds_choice(term)) {
                entry.status =
                    if entry.kind.simplifies() { Status::Frozen } else { Status::Choice };
            }
        }
        Ok(())
    }

    fn has_converse(&self, algebra: Algebra<'_>, entry: &Entry) -> Found {
        let Clause { left, right, premises } = &entry.clause;
        for number in self.lefts.patterns_for(algebra, right.term())? {
            let other = &self.entries[number];
            if other.kind == RuleKind::Choice
                && other.clause.covers(algebra, [right.term(), left.term()], premises)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether one step by an active equation leads from one side to the other. A lemma does not
    /// narrow, so it makes only other lemmas redundant.
    pub fn subsumes(&self, algebra: Algebra<'_>, clause: &Clause, kind: RuleKind) -> Found {
        let mut sides = Some([clause.left.clone(), clause.right.clone()]);
        while let Some(current) = sides {
            let [left, right] = current.each_ref().map(TermBuf::term);
            if self.has_step(algebra, [left, right], &clause.premises, kind)?
                || self.has_step(algebra, [right, left], &clause.premises, kind)?
            {
                return Ok(true);
            }
            algebra.effort.build(left.size().max(right.size()))?;
            sides = peel(algebra, [left, right])?;
        }
        Ok(false)
    }

    fn has_step(
        &self,
        algebra: Algebra<'_>,
        sides: [Term<'_>; 2],
        premises: &[Premise],
        kind: RuleKind,
    ) -> Found {
        for number in self.lefts.patterns_for(algebra, sides[0])? {
            let entry = &self.entries[number];
            if entry.life == Life::Active
                && entry.is_equation()
                && (entry.kind.narrows() || !kind.narrows())
                && entry.clause.covers(algebra, sides, premises)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the left side is small enough to look for overlaps in.
    pub fn can_overlap(&self, number: usize) -> bool {
        let left = self.entries[number].clause.left.term();
        left.size() <= MAX_TERM_SIZE && left.symbol().is_some()
    }

    pub fn bytes(&self) -> usize {
        self.entry_bytes + self.lefts.bytes()
    }
}
