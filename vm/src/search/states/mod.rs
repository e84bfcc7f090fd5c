//! State search: breadth first through the states of a transition system, each visited once.
//!
//! The set of states keeps them in the order of their discovery, so it is the queue too. Each
//! state notes the state and the rule that first led to it, which gives a shortest path.

mod outline;
mod positions;
mod rules;
mod system;

pub use outline::OutlineState;
pub(crate) use rules::{Parts, Solutions};
pub use system::{MatchedRule, SearchedConditions, Steps, System};

use super::distinct::Distinct;
use crate::core::Core;
use crate::term::{Entry, PackedSet};
use crate::{Answer, Fault, Graph, Halt, Stop, Value};
use outline::Outline;
use positions::Walker;
use rules::{Applier, FIRST_RESULT, STATE, Subterm};
use std::collections::VecDeque;

/// How often a search comes round its loop before it lets its caller show progress.
const TURNS_PER_PAUSE: usize = 1 << 10;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether only states without a step may match.
    pub only_final: bool,
    /// How many states to keep an outline of.
    pub outlined: usize,
}

/// How far a search has come.
#[derive(Debug)]
pub enum Progress {
    Found(Answer),
    /// It has done some work, and can go on.
    Paused,
    /// It is proved that there is no other answer.
    Exhausted,
    /// It cannot go on: the rule with this number leads to a state that is not ground, or has
    /// conditions that stay undecided.
    OpenStep(u32),
}

#[derive(Debug)]
pub(crate) struct StateSearch {
    states: PackedSet,
    walker: Walker,
    applier: Applier,
    goal: MatchedRule,
    only_final: bool,
    /// The first state that has not been compared with the goal, and the first whose steps have
    /// not been taken.
    untested: Entry,
    unexpanded: Entry,
    /// The state that was last compared with the goal, and whether it may have further matches.
    tested: Entry,
    is_matching: bool,
    /// The answers of its last match that have not been given.
    answers: VecDeque<Answer>,
    distinct: Distinct,
    outline: Outline,
}

impl StateSearch {
    /// The machine must hold no terms, and must be reset when the search is over.
    pub fn new(parts: &mut Parts<'_>, system: System, settings: Settings) -> Result<Self, Halt> {
        let start = parts.rewriter().normalize(&system.start, 0, false)?[0];
        if is_open(parts.core, start)? {
            return Err(Fault::Other("the start's normal form is not ground".into()).into());
        }
        let mut outline = Outline::new(settings.outlined);
        outline.add_state(Entry::FIRST, || exported(parts.core, &[start]))?;
        parts.core.heap_and_store();
        let Core { heap, store, budget, roots, .. } = parts.core;
        let (mut states, mut applier) = (PackedSet::default(), Applier::default());
        states.insert(heap, store, start, (Entry::FIRST, 0))?;
        for constant in heap.import_canonical(&system.constants, 0, budget)? {
            applier.constants.push(store.intern(heap, constant)?);
        }
        roots.extend(&[Value::NIL; FIRST_RESULT]);
        Ok(Self {
            states,
            walker: Walker::new(system.steps, &heap.shapes),
            applier,
            goal: system.goal,
            only_final: settings.only_final,
            untested: Entry::FIRST,
            unexpanded: Entry::FIRST,
            tested: Entry::FIRST,
            is_matching: false,
            answers: VecDeque::new(),
            distinct: Distinct::default(),
            outline,
        })
    }

    pub fn visited(&self) -> u64 {
        self.states.len() as u64
    }

    pub fn advance(&mut self, parts: &mut Parts<'_>) -> Result<Progress, Halt> {
        parts.rewriter().poll()?;
        for _ in 0..TURNS_PER_PAUSE {
            if let Some(answer) = self.answers.pop_front() {
                if let Some(index) = self.outline.index(self.tested) {
                    self.outline.states[index].matches = true;
                }
                if self.distinct.admit(&answer, &parts.core.heap.shapes) {
                    parts.core.budget_within(usize::MAX).check_memory(self.distinct.bytes())?;
                    return Ok(Progress::Found(answer));
                }
            } else if self.is_matching {
                self.match_goal(parts)?;
            } else if !self.only_final && self.untested < self.states.end() {
                let state = self.untested;
                self.untested = self.load(parts, state)?;
                self.start_test(parts.core, state);
            } else if let Some(rule) = self.applier.open_rule {
                return Ok(Progress::OpenStep(rule));
            } else if self.unexpanded < self.states.end() {
                self.expand(parts)?;
            } else {
                return Ok(Progress::Exhausted);
            }
        }
        Ok(Progress::Paused)
    }

    /// Makes a state the one at hand, and gives the next.
    fn load(&mut self, parts: &mut Parts<'_>, state: Entry) -> Result<Entry, Halt> {
        parts.rewriter().safe_point()?;
        let (term, next) = self.states.get(&mut parts.core.heap, state)?;
        parts.core.roots.set(STATE, term);
        Ok(next)
    }

    fn start_test(&mut self, core: &mut Core, state: Entry) {
        (self.tested, self.is_matching) = (state, true);
        Applier::start_matching(core);
    }

    /// Finds the answers of the goal's next match.
    fn match_goal(&mut self, parts: &mut Parts<'_>) -> Result<(), Halt> {
        self.is_matching = self.applier.next_match(parts, &self.goal, Subterm::Whole)?;
        match &self.goal.conditions {
            _ if !self.is_matching => {}
            Some(conditions) => self.answers = self.applier.solutions(parts, conditions)?.into(),
            None => {
                self.applier.add_results(parts, self.goal.function)?;
                if self.applier.rules.pop().is_some() {
                    let (list, core) = (parts.core.roots.pop(), &mut *parts.core);
                    let values: Vec<Value> = core.heap.items(list).collect();
                    let graph = exported(core, &values)?;
                    let bindings = values.len();
                    self.answers.push_back(Answer {
                        graph,
                        bindings,
                        is_checked: true,
                        witness: Vec::new(),
                    });
                }
            }
        }
        Ok(())
    }

    /// Takes all the steps of the next state.
    fn expand(&mut self, parts: &mut Parts<'_>) -> Result<(), Halt> {
        let state = self.unexpanded;
        self.unexpanded = self.load(parts, state)?;
        self.walker.add_steps(parts, &mut self.applier)?;
        let (core, outlined) = (&mut *parts.core, self.outline.index(state));
        let mut is_all_outlined = true;
        for (index, &rule) in (FIRST_RESULT..).zip(&self.applier.rules) {
            let term = core.roots[index];
            if is_open(core, term)? {
                self.applier.open_rule = Some(rule);
                continue;
            }
            let next = self.states.insert(&mut core.heap, &mut core.store, term, (state, rule))?;
            if let Some(from) = outlined {
                self.outline.add_state(next, || exported(core, &[term]))?;
                is_all_outlined &= self.outline.add_step(from, rule, next);
            }
        }
        if let Some(index) = outlined {
            self.outline.states[index].is_complete = is_all_outlined;
        }
        if self.only_final && self.applier.rules.is_empty() && self.applier.open_rule.is_none() {
            self.start_test(core, state);
        }
        self.applier.rules.clear();
        core.roots.truncate(FIRST_RESULT);
        Ok(())
    }

    /// A shortest path to the state of the last answer: each state, with the rule that leads to it.
    pub fn path(&self, core: &mut Core) -> Result<Vec<(Option<u32>, Graph)>, Stop> {
        let (mut path, mut next, mut words) = (Vec::new(), Some(self.tested), 0);
        while let Some(state) = next {
            let step = (state != Entry::FIRST).then(|| self.states.notes(state));
            let level = core.heap.level();
            let (term, _) = self.states.get(&mut core.heap, state)?;
            let graph = exported(core, &[term])?;
            core.heap.discard_since(level);
            words += graph.word_count() + size_of::<Graph>();
            if words > core.room() {
                return Err(Stop::Memory);
            }
            path.push((step.map(|(_, rule)| rule), graph));
            next = step.map(|(before, _)| before);
        }
        path.reverse();
        Ok(path)
    }

    pub fn outline(&self) -> &[OutlineState] {
        &self.outline.states
    }
}

/// Terms as they leave the machine.
fn exported(core: &mut Core, terms: &[Value]) -> Result<Graph, Stop> {
    core.export(terms).and_then(|graph| core.plain(graph))
}

/// Whether a term holds a variable, which an equation whose conditions need a search may leave.
#[inline]
fn is_open(core: &mut Core, term: Value) -> Result<bool, Stop> {
    Ok(core.next_rigid() > 0 && core.export(&[term])?.holds_variable())
}
