//! The inferences of completion. A task changes the rules only once its work is done, so one that is
//! stopped can be run again.

use super::options::Options;
use super::orient::{Oriented, orient};
use super::progress::{Obstacle, Progress};
use super::task::{Candidate, Task};
use crate::prove::order::{Order, infer};
use crate::prove::rewriting::clause::Clause;
use crate::prove::rewriting::conditions::simplify;
use crate::prove::rewriting::overlap::Overlap;
use crate::prove::rewriting::rewriter::Rewriter;
use crate::prove::rewriting::system::{Entry, Life, Status, System};
use crate::prove::saturation::{Agenda, Calculus, saturate};
use crate::prove::symbolic::{Algebra, Effort, Found, Halt, Index};
use crate::rules::{RuleKind, RuleSet};
use strait_vm::Stop;

const EFFORT_PER_TASK: usize = 40_000_000;
const EFFORT_PER_CLAUSE: usize = 4_000_000;
const EFFORT_PER_TIDYING: usize = 100_000;
const EFFORT_TO_INFER: usize = 200_000_000;
/// The weights of the tasks that keep the rules reduced, which come before all inferences.
const REVISE: usize = 0;
const INTRODUCE: usize = 1;

/// The rules so far, and the work that is left.
#[derive(Debug)]
pub struct Extension {
    pub system: System,
    order: Order,
    /// The proper subterms of left sides, each with the number of its rule.
    parts: Index,
    agenda: Agenda<Task>,
    /// Equations that no rule can state. Later rules may yet join them.
    set_aside: Vec<(Clause, RuleKind)>,
    set_aside_bytes: usize,
    /// The first inference that was given up for good.
    obstacle: Option<Obstacle>,
}

impl Calculus for Extension {
    type Task = Task;

    fn agenda(&mut self) -> &mut Agenda<Task> {
        &mut self.agenda
    }

    /// A task that is too hard is left out, and the others go on.
    fn perform(&mut self, algebra: Algebra<'_>, task: &Task) -> Result<(), Halt> {
        if algebra.effort.attempt(EFFORT_PER_TASK, || self.dispatch(algebra, task))?.is_none() {
            self.give_up(Obstacle::TooLarge);
        }
        Ok(())
    }

    /// Counts the rules twice, to leave room for the copy that the caller takes.
    fn bytes(&self) -> usize {
        2 * self.system.bytes() + self.parts.bytes() + self.agenda.bytes() + self.set_aside_bytes
    }
}

impl Extension {
    pub fn new(
        algebra: Algebra<'_>,
        program: &RuleSet<'_>,
        options: &Options,
    ) -> Result<Self, Stop> {
        let mut system = System::new(algebra, program)?;
        let is_rule = |entry: &Entry| entry.status == Status::Trusted && entry.kind.simplifies();
        let rules: Vec<_> =
            system.entries.iter().filter(|e| is_rule(e)).map(|e| &e.clause).collect();
        let effort = Effort::new(algebra.effort.budget(), EFFORT_TO_INFER);
        let limited = Algebra { effort: &effort, ..algebra };
        let inferred =
            infer(limited, &system.roles, &rules, options.ordering, &options.precedence)?;
        let mut decreasing = inferred.decreasing.into_iter();
        for entry in &mut system.entries {
            let is_fact = entry.status == Status::Trusted && entry.is_horn();
            if is_fact || is_rule(entry) && decreasing.next() == Some(true) {
                entry.status = Status::Ordered;
            }
        }
        let mut extension = Self {
            system,
            order: inferred.order,
            parts: Index::default(),
            agenda: Agenda::default(),
            set_aside: Vec::new(),
            set_aside_bytes: 0,
            obstacle: None,
        };
        for number in 0..program.rules.len() {
            algebra.effort.hold(extension.bytes())?;
            extension.announce(algebra, number);
            let is_unfit = || extension.is_unfit(algebra, number, !options.precedence.is_empty());
            if algebra.effort.attempt(EFFORT_PER_TIDYING, is_unfit)? == Some(true) {
                extension.withdraw(number);
            }
        }
        Ok(extension)
    }

    /// Whether a written rule must be oriented anew before any inference.
    fn is_unfit(&self, algebra: Algebra<'_>, number: usize, is_order_given: bool) -> Found {
        let entry = &self.system.entries[number];
        let (left, right) = (entry.clause.left.term(), entry.clause.right.term());
        Ok(entry.status == Status::TwoWay
            || self.is_plain_axiom(algebra, entry)
                && (!self.system.roles.determines(&entry.clause, [right])
                    || is_order_given && self.order.greater(algebra, right, left)?
                    || Rewriter::new(algebra, &self.system, entry.kind).loops(entry)?))
    }

    /// Whether this is a trusted rule that may be oriented anew: one without conditions, built-ins
    /// or lazy calls, which would not run the other way round.
    fn is_plain_axiom(&self, algebra: Algebra<'_>, entry: &Entry) -> bool {
        entry.status == Status::Trusted
            && entry.clause.premises.is_empty()
            && entry.clause.terms().all(|term| {
                !self.system.roles.holds_built_in(term)
                    && !term.symbols().any(|symbol| algebra.signature.is_lazy(symbol))
            })
    }

    /// Indexes a new rule, and queues the search for its overlaps.
    fn announce(&mut self, algebra: Algebra<'_>, number: usize) {
        let entry = &self.system.entries[number];
        let left = entry.clause.left.term();
        if entry.kind == RuleKind::Prolog {
            return;
        }
        if !self.system.can_overlap(number) {
            let obstacle =
                if left.symbol().is_some() { Obstacle::TooLarge } else { Obstacle::NoRuleForm };
            return self.give_up(obstacle);
        }
        for position in algebra.positions(left).into_iter().skip(1) {
            self.parts.insert(algebra, left.subterm(position), number);
        }
        self.agenda.push(INTRODUCE, Task::Introduce(number));
    }

    /// Takes a rule out of use until it has been simplified and oriented anew.
    fn withdraw(&mut self, number: usize) {
        if self.system.entries[number].life == Life::Active {
            self.set_life(number, Life::Revising);
            self.agenda.push(REVISE, Task::Revise(number));
        }
    }

    fn set_life(&mut self, number: usize, life: Life) {
        for number in [Some(number), self.system.entries[number].twin].into_iter().flatten() {
            self.system.entries[number].life = life;
        }
    }

    fn is_active(&self, number: usize) -> bool {
        self.system.entries[number].life == Life::Active
    }

    fn give_up(&mut self, obstacle: Obstacle) {
        self.obstacle.get_or_insert(obstacle);
    }

    pub fn advance(&mut self, algebra: Algebra<'_>, steps: usize) -> Result<Progress, Stop> {
        match algebra.effort.attempt(usize::MAX, || saturate(self, algebra, steps))? {
            Some(true) => self.finish(algebra),
            _ => Ok(Progress::Unfinished),
        }
    }

    fn dispatch(&mut self, algebra: Algebra<'_>, task: &Task) -> Result<(), Halt> {
        match *task {
            Task::Revise(number) => self.revise(algebra, number),
            Task::Introduce(number) if self.is_active(number) => self.introduce(algebra, number),
            Task::Overlap(outer, inner) if self.is_active(outer) && self.is_active(inner) => {
                self.overlap(algebra, outer, inner)
            }
            Task::Consider(ref candidate)
                if candidate.parents.iter().all(|&p| self.is_active(p)) =>
            {
                self.consider(algebra, candidate)
            }
            // A rule that has been withdrawn needs no critical pairs: its replacement gets its own.
            _ => Ok(()),
        }
    }

    fn introduce(&mut self, algebra: Algebra<'_>, number: usize) -> Result<(), Halt> {
        let system = &self.system;
        let left = system.entries[number].clause.left.term();
        let outers = self.parts.unifiable(algebra, left)?;
        let inners = system.inner_partners(algebra, number)?;
        let mut victims = Vec::new();
        for &other in outers.iter().chain(&inners).filter(|&&other| other != number) {
            if self.is_active(other) && self.supersedes(algebra, number, other)? {
                victims.push(other);
            }
        }
        victims.into_iter().for_each(|victim| self.withdraw(victim));
        // Each two rules are paired when the later one is introduced.
        let below =
            inners.into_iter().filter(|&inner| inner <= number).map(|inner| (number, inner));
        let above = outers.into_iter().filter(|&outer| outer < number).map(|outer| (outer, number));
        for (outer, inner) in below.chain(above) {
            if self.is_active(outer) && self.is_active(inner) && self.system.can_overlap(inner) {
                let size = |number: usize| self.system.entries[number].clause.left.size();
                self.agenda
                    .push(INTRODUCE + size(outer).max(size(inner)), Task::Overlap(outer, inner));
            }
        }
        Ok(())
    }

    /// Whether the rule `new` simplifies the left side of `old`, or subsumes it.
    fn supersedes(&self, algebra: Algebra<'_>, new: usize, old: usize) -> Found {
        let (rule, victim) = (&self.system.entries[new], &self.system.entries[old]);
        let may_change = matches!(victim.status, Status::Ordered | Status::TwoWay)
            || self.is_plain_axiom(algebra, victim);
        if !may_change || !rule.is_equation() || rule.twin == Some(old) {
            return Ok(false);
        }
        if victim.kind.narrows() && !rule.kind.narrows() {
            return Ok(false);
        }
        let Clause { left, right, premises } = &victim.clause;
        if rule.status == Status::Ordered
            && rule.kind.simplifies()
            && rule.clause.premises.is_empty()
        {
            for position in algebra.positions(left.term()) {
                if algebra.applies(rule.clause.left.term(), left.term().subterm(position))? {
                    return Ok(true);
                }
            }
        }
        Ok((rule.kind.simplifies() || !victim.kind.simplifies())
            && rule.clause.covers(algebra, [left.term(), right.term()], premises)?)
    }

    fn overlap(&mut self, algebra: Algebra<'_>, outer: usize, inner: usize) -> Result<(), Halt> {
        let parents = [outer, inner].map(|number| &self.system.entries[number]);
        let kind = match parents {
            _ if parents.iter().any(|parent| !parent.kind.narrows()) => RuleKind::Lemma,
            _ if parents.iter().any(|parent| parent.is_horn()) => RuleKind::Choice,
            _ => RuleKind::Rewrite,
        };
        let (mut found, mut bytes, mut obstacle) = (Vec::new(), self.bytes(), None);
        let outcome = self.system.overlaps(algebra, (outer, inner), &mut |overlap| {
            let Overlap { peak, pair, inner_step: [redex, reduct] } = overlap;
            let reduced = algebra.effort.attempt(EFFORT_PER_CLAUSE, || {
                // A step by a two-way equation is needless if its result is greater than its redex.
                for (parent, from, to) in
                    [(parents[0], &peak, &pair.left), (parents[1], &redex, &reduct)]
                {
                    if parent.status == Status::TwoWay
                        && self.order.greater(algebra, to.term(), from.term())?
                    {
                        return Ok(None);
                    }
                }
                self.reduced(algebra, pair, kind)
            })?;
            match reduced {
                Some(None) => {}
                Some(Some(clause)) if parents.iter().all(|parent| parent.is_equation()) => {
                    bytes += size_of::<Candidate>() + clause.bytes();
                    found.push(Candidate { clause, kind, parents: [outer, inner] });
                }
                Some(Some(_)) => obstacle = Some(Obstacle::NoEquation),
                None => obstacle = Some(Obstacle::TooLarge),
            }
            Ok(algebra.effort.hold(bytes)?)
        });
        // A stopped task runs again, while one that is too hard keeps what it found.
        if let Err(Halt::Stop(_)) = outcome {
            return outcome;
        }
        self.obstacle = self.obstacle.or(obstacle);
        for candidate in found {
            self.agenda.push(candidate.clause.weight(), Task::Consider(Box::new(candidate)));
        }
        outcome
    }

    /// The clause in normal form, unless it is redundant.
    fn reduced(
        &self,
        algebra: Algebra<'_>,
        clause: Clause,
        kind: RuleKind,
    ) -> Result<Option<Clause>, Halt> {
        match simplify(Rewriter::new(algebra, &self.system, kind), clause)? {
            Some(clause) if !clause.is_workable() => Err(Halt::TooHard),
            Some(clause) if !self.system.subsumes(algebra, &clause, kind)? => Ok(Some(clause)),
            _ => Ok(None),
        }
    }

    /// The rules for a clause, none if it is redundant; `None` if it is too hard.
    fn rules_for(
        &self,
        algebra: Algebra<'_>,
        clause: &Clause,
        kind: RuleKind,
    ) -> Result<Option<Oriented>, Stop> {
        algebra.effort.attempt(EFFORT_PER_CLAUSE, || {
            match self.reduced(algebra, clause.clone(), kind)? {
                Some(clause) => orient(algebra, &self.order, &self.system.roles, &clause, kind),
                None => Ok(Oriented { entries: Vec::new(), is_whole: true }),
            }
        })
    }

    fn consider(&mut self, algebra: Algebra<'_>, candidate: &Candidate) -> Result<(), Halt> {
        let Candidate { clause, kind, parents } = candidate;
        let Oriented { entries, is_whole } =
            self.rules_for(algebra, clause, *kind)?.ok_or(Halt::TooHard)?;
        // A rule that the ordering does not support is trusted only until it disagrees with another.
        let mut doubted =
            parents.iter().filter(|&&p| self.is_plain_axiom(algebra, &self.system.entries[p]));
        if let Some(&parent) = doubted.next().filter(|_| !entries.is_empty() && kind.narrows()) {
            self.withdraw(parent);
            return Ok(());
        }
        if !is_whole {
            self.set_aside_bytes += clause.bytes();
            self.set_aside.push((clause.clone(), *kind));
        }
        self.activate(algebra, entries);
        Ok(())
    }

    fn revise(&mut self, algebra: Algebra<'_>, number: usize) -> Result<(), Halt> {
        let entry = &self.system.entries[number];
        let kind =
            if entry.kind.simplifies() || entry.is_horn() { entry.kind } else { RuleKind::Rewrite };
        match self.rules_for(algebra, &entry.clause, kind)? {
            Some(Oriented { entries, is_whole }) if is_whole || !entries.is_empty() => {
                if !is_whole {
                    self.give_up(Obstacle::NoRuleForm);
                }
                self.set_life(number, Life::Deleted);
                self.activate(algebra, entries);
            }
            // No rule can state what it simplifies to, so it stays in the program as written.
            outcome => {
                self.give_up(if outcome.is_some() {
                    Obstacle::NoRuleForm
                } else {
                    Obstacle::TooLarge
                });
                self.set_life(number, Life::Active);
                self.system.entries[number].status = Status::Frozen;
            }
        }
        Ok(())
    }

    fn activate(&mut self, algebra: Algebra<'_>, entries: Vec<Entry>) {
        let (first, count) = (self.system.entries.len(), entries.len());
        for (index, entry) in entries.into_iter().enumerate() {
            let head =
                entry.clause.left.term().symbol().expect("a derived rule has a symbol on top");
            if !self.system.roles.define(head) {
                self.give_up(Obstacle::ConstructorDefined);
            }
            let twin = (count == 2).then(|| first + 1 - index);
            let number = self.system.add(algebra, Entry { twin, ..entry });
            self.announce(algebra, number);
        }
    }

    /// Reduces the right sides, which no inference needed, and says what was left undone.
    fn finish(&mut self, algebra: Algebra<'_>) -> Result<Progress, Stop> {
        let mut obstacle = self.obstacle;
        for number in 0..self.system.entries.len() {
            let entry = &self.system.entries[number];
            if entry.life != Life::Active || entry.kind == RuleKind::Prolog {
                continue;
            }
            if self.system.roles.holds_built_in(entry.clause.left.term()) {
                obstacle = obstacle.or(Some(Obstacle::BuiltInOverlap));
            }
            if entry.status == Status::Ordered && entry.kind.simplifies() {
                let rewriter = Rewriter::new(algebra, &self.system, entry.kind).ordered();
                let normalize = || rewriter.normalize(entry.clause.right.term());
                let right = algebra.effort.attempt(EFFORT_PER_TIDYING, normalize)?;
                // A right side that grows is better left to the machine, which shares its parts.
                if let Some(right) = right
                    .filter(|r| *r != entry.clause.right && r.size() <= entry.clause.right.size())
                {
                    let entry = &mut self.system.entries[number];
                    (entry.clause.right, entry.source) = (right, None);
                }
            }
        }
        for (clause, kind) in &self.set_aside {
            let rewriter = Rewriter::new(algebra, &self.system, *kind);
            let joins = || Ok(simplify(rewriter, clause.clone())?.is_none());
            if obstacle.is_none() && algebra.effort.attempt(EFFORT_PER_CLAUSE, joins)? != Some(true)
            {
                obstacle = Some(Obstacle::NoRuleForm);
            }
        }
        Ok(obstacle.map_or(Progress::Saturated, Progress::Stalled))
    }
}
