//! Goal-directed search: each goal is split by the first step at its root, smallest states first.
//!
//! In an exhaustive search every solution of a state gives a solution of one of its children, so
//! a finite tree without one proves infeasibility.

use super::derivability::{Derivability, Way};
use super::memory::hold;
use super::problem::{Goal, Problem, as_condition, occurs, root};
use crate::prove::symbolic::{
    Effort, Halt, InstanceTest, Matcher, Renaming, Syntactic, TermBuf, copy_to, shift, substitute,
    variable_bound,
};
use crate::rules::{Head, Relation, Term};
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};
use std::ops::Range;

const MAX_STATE_SIZE: usize = 20_000;
/// How many ancestors the loop check looks at, and how many matches it tries on each.
const LOOP_WINDOW: usize = 12;
const LOOP_FUEL: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Exhaustive,
    /// Never rewrites what a variable stands for. This finds most witnesses sooner, but not all.
    Values,
}

/// What the search did. Goals are numbered, the problem's own first; one without an event has
/// equal sides in the end.
#[derive(Clone, Debug)]
pub enum Event<'a> {
    Bound(u32, Term<'a>),
    Split(u32, Split),
}

#[derive(Clone, Debug)]
pub struct Split {
    pub way: Way,
    /// The number added to each of the rule's variables to rename it apart.
    pub offset: u32,
    /// One for each argument (or for the whole source, if the left side is a variable); then, for
    /// a rule, one for each condition and one for its right side.
    pub children: Range<u32>,
}

#[derive(Clone, Default)]
struct State<'a> {
    goals: Vec<Goal<'a>>,
    numbers: Vec<u32>,
    /// What happened since the parent.
    events: Vec<Event<'a>>,
    parent: Option<usize>,
    next_variable: u32,
    next_number: u32,
    depth: usize,
    choices: usize,
    steps: usize,
    /// Whether a term was copied since the parent, so that solutions may have grown longer.
    copied: bool,
}

impl State<'_> {
    fn size(&self) -> usize {
        self.goals.iter().flatten().map(|term| term.size()).sum()
    }
}

/// A state has outgrown [`MAX_STATE_SIZE`].
struct TooLarge;

struct Search<'a> {
    problem: &'a Problem<'a>,
    derivability: Derivability<'a>,
    scope: Scope,
    arena: &'a Bump,
    effort: &'a Effort<'a>,
    states: Vec<State<'a>>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    fingerprints: FxHashSet<u64>,
    /// For the loop check, which would otherwise allocate one each time.
    matcher: Matcher<'a>,
    /// The memory that the states hold outside the arena.
    bytes: usize,
}

pub enum Outcome<'a> {
    /// The events that lead to a solution, last first. Variables left unbound are all equal.
    Solved(Vec<Event<'a>>),
    Exhausted {
        states: usize,
    },
}

pub fn search<'a>(
    problem: &'a Problem<'a>,
    scope: Scope,
    arena: &'a Bump,
    effort: &'a Effort<'a>,
) -> Result<Outcome<'a>, Halt> {
    let search = Search {
        problem,
        derivability: Derivability::new(&problem.rules, effort)?,
        scope,
        arena,
        effort,
        states: Vec::new(),
        queue: BinaryHeap::new(),
        fingerprints: FxHashSet::default(),
        matcher: Matcher::default(),
        bytes: 0,
    };
    search.run()
}

impl<'a> Search<'a> {
    fn run(mut self) -> Result<Outcome<'a>, Halt> {
        let goals = self.problem.goals.clone();
        let next_variable = variable_bound(goals.iter().flatten().copied());
        let next_number = goals.len() as u32;
        let numbers = (0..next_number).collect();
        let start = State { goals, numbers, next_variable, next_number, ..State::default() };
        let mut complete = self.add(start).is_ok() && self.scope == Scope::Exhaustive;
        let mut states = 1;
        while let Some(Reverse((_, parent))) = self.queue.pop() {
            let Some((selected, ways)) = self.select(&self.states[parent]) else {
                let path = std::iter::successors(Some(parent), |&at| self.states[at].parent);
                let events = path.flat_map(|at| self.states[at].events.iter().rev().cloned());
                return Ok(Outcome::Solved(events.collect()));
            };
            for &way in &ways {
                self.effort.spend(60)?;
                hold(self.effort, self.bytes + self.arena.allocated_bytes())?;
                let mut child = self.states[parent].clone();
                child.events.clear();
                (child.parent, child.copied) = (Some(parent), false);
                child.depth += 1;
                child.choices += usize::from(ways.len() > 1);
                let split = self.split(&mut child, selected, way);
                complete &= split.and_then(|()| self.add(child)).is_ok();
                states += 1;
            }
        }
        if complete { Ok(Outcome::Exhausted { states }) } else { Err(Halt::Hopeless) }
    }

    /// The goal to split and its ways; none if only goals between two variables remain.
    fn select(&self, state: &State<'a>) -> Option<(usize, Vec<Way>)> {
        let ways = |index: usize| self.derivability.ways(state.goals[index], self.effort);
        let variables = |index: usize| state.goals[index].map(|side| side.variable().is_some());
        let open = (0..state.goals.len()).filter(|&index| variables(index) != [true, true]);
        // The oldest goal gets a turn, or one endless goal would hide the failure of another.
        let selected = if self.scope == Scope::Exhaustive && state.depth % 4 == 3 {
            open.min_by_key(|&index| (variables(index), state.numbers[index]))
        } else {
            open.min_by_key(|&index| (ways(index).nth(1).is_some(), variables(index)))
        }?;
        Some((selected, ways(selected).collect()))
    }

    fn split(&self, state: &mut State<'a>, selected: usize, way: Way) -> Result<(), TooLarge> {
        let (offset, mut children) = (state.next_variable, Vec::new());
        match way {
            Way::Below => {
                let [source, target] = state.goals[selected];
                self.imitate(state, source, target)?;
                self.imitate(state, target, source)?;
                let [source, target] = state.goals[selected];
                children.extend(source.arguments().zip(target.arguments()).map(Goal::from));
            }
            Way::Rule(index) => {
                let rule = &self.problem.rules[index];
                state.next_variable += rule.variables;
                state.steps += 1;
                let rename = |term| copy_to(self.arena, shift(term, offset).term());
                let left = rename(rule.left);
                self.imitate(state, state.goals[selected][0], left)?;
                let [source, target] = state.goals[selected];
                match root(left) {
                    None => children.push([source, left]),
                    _ => children.extend(source.arguments().zip(left.arguments()).map(Goal::from)),
                }
                children.extend(rule.conditions.iter().map(|condition| condition.map(rename)));
                children.push([rename(rule.right), target]);
            }
        }
        let numbers = state.next_number..state.next_number + children.len() as u32;
        state.next_number = numbers.end;
        let split = Split { way, offset, children: numbers.clone() };
        state.events.push(Event::Split(state.numbers[selected], split));
        state.goals.splice(selected..=selected, children);
        state.numbers.splice(selected..=selected, numbers);
        Ok(())
    }

    /// If `term` is a variable and `model` is not, gives it the model's head over new variables.
    fn imitate(&self, state: &mut State<'a>, term: Term, model: Term) -> Result<(), TooLarge> {
        let (Some(variable), Some(head)) = (term.variable(), root(model)) else { return Ok(()) };
        let fresh = state.next_variable..state.next_variable + model.arguments().count() as u32;
        state.next_variable = fresh.end;
        let arguments: Vec<_> = fresh.map(|fresh| TermBuf::leaf(Head::Variable(fresh))).collect();
        let value = TermBuf::new(head, arguments.iter().map(TermBuf::term));
        self.bind(state, variable, copy_to(self.arena, value.term()))
    }

    fn bind(&self, state: &mut State<'a>, variable: u32, value: Term<'a>) -> Result<(), TooLarge> {
        let mut size = 0;
        for side in state.goals.iter_mut().flatten() {
            let occurrences = side.variables().filter(|&other| other == variable).count();
            size += side.size() + occurrences * (value.size() - 1);
            if size > MAX_STATE_SIZE {
                return Err(TooLarge);
            }
            if occurrences > 0 {
                let instance = substitute(*side, |other| (other == variable).then_some(value));
                *side = copy_to(self.arena, instance.term());
            }
        }
        self.effort.note(20 + 2 * size);
        state.events.push(Event::Bound(variable, value));
        Ok(())
    }

    /// Removes goals with equal sides, and those that a binding solves without loss: if `y` is in
    /// no other target, `s ->* y` lets `y` be `s`, since the sources that hold `y` can take the
    /// steps themselves. Likewise for `x ->* t`, if `x` is in no other source.
    fn eliminate(&self, state: &mut State<'a>) -> Result<(), TooLarge> {
        loop {
            let mut goals = state.goals.iter();
            state.numbers.retain(|_| goals.next().is_some_and(|[source, target]| source != target));
            state.goals.retain(|[source, target]| source != target);
            let mut counts: FxHashMap<u32, [usize; 2]> = FxHashMap::default();
            for (side, term) in state.goals.iter().flat_map(|goal| goal.iter().enumerate()) {
                term.variables().for_each(|x| counts.entry(x).or_default()[side] += 1);
                self.effort.note(2 * term.size());
            }
            let bindings = state.goals.iter().flat_map(|goal| {
                [1, 0].into_iter().filter_map(|side| {
                    let (variable, value) = (goal[side].variable()?, goal[1 - side]);
                    let lossy = counts[&variable][side] > 1;
                    let allowed = !lossy || (self.scope == Scope::Values && side == 0);
                    let copies = lossy || counts[&variable][1 - side] > 1;
                    (allowed && !occurs(variable, value))
                        .then_some((lossy, copies, variable, value))
                })
            });
            let best = bindings.min_by_key(|&(lossy, copies, ..)| (lossy, copies));
            let Some((_, copies, variable, value)) = best else { return Ok(()) };
            state.copied |= copies;
            self.bind(state, variable, value)?;
            // A half-simplified state is still right, and the next poll ends the turn.
            if self.effort.spend(0).is_err() {
                return Ok(());
            }
        }
    }

    fn add(&mut self, mut state: State<'a>) -> Result<(), TooLarge> {
        if state.size() > MAX_STATE_SIZE {
            return Err(TooLarge);
        }
        self.eliminate(&mut state)?;
        let is_open = |&goal| self.derivability.ways(goal, self.effort).next().is_some();
        if state.goals.iter().all(is_open) && !self.loops(&state) && !self.repeats(&state) {
            let cost = 2 * state.size() + 4 * state.choices + state.depth;
            self.queue.push(Reverse((cost, self.states.len())));
            self.bytes += 2 * size_of::<State>()
                + state.goals.capacity() * (size_of::<Goal>() + size_of::<u32>())
                + state.events.capacity() * size_of::<Event>();
            self.states.push(state);
        }
        Ok(())
    }

    /// Whether the state holds an instance of an ancestor. Any solution would then give the
    /// ancestor a shorter one, provided that a step was taken and nothing was copied in between.
    fn loops(&mut self, state: &State<'a>) -> bool {
        let reaches = |&goal: &Goal<'a>| as_condition(Relation::Reaches, goal);
        let (mut goals, mut child) = (Vec::from_iter(state.goals.iter().map(reaches)), state);
        for _ in 0..LOOP_WINDOW {
            let Some(parent) = child.parent.filter(|_| !child.copied) else { break };
            let ancestor = &self.states[parent];
            if ancestor.steps < state.steps && ancestor.goals.len() <= goals.len() {
                let mut test =
                    InstanceTest { matching: Syntactic, may_merge: false, fuel: LOOP_FUEL };
                if test.holds(ancestor.goals.iter().map(reaches), &mut goals, &mut self.matcher)
                    == Ok(true)
                {
                    return true;
                }
                self.effort.note(3 * (LOOP_FUEL - test.fuel));
            }
            child = ancestor;
        }
        false
    }

    /// Whether a variant of the state was met before, on any branch. Pruning by this can lose
    /// solutions, so only the search for witnesses does it.
    fn repeats(&mut self, state: &State<'a>) -> bool {
        self.scope == Scope::Values && {
            let (mut renaming, mut hasher) = (Renaming::default(), FxHasher::default());
            state.goals.iter().flatten().for_each(|&side| renaming.apply(side).hash(&mut hasher));
            self.effort.note(2 * state.size());
            !self.fingerprints.insert(hasher.finish())
        }
    }
}
