//! Orders the work of matching: first what needs no choice, then the choices that are most
//! constrained.

use super::plan::{MatchStep, Plan, Reach};
use crate::Theory;
use crate::{Shapes, Symbol};
use rustc_hash::FxHashMap;

/// What is known of a variable's use, which decides how many of its values must be tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Freedom {
    /// Its value is an input.
    Known,
    /// No sum will do.
    Element,
    /// Any value may be the only one that will do.
    Observed,
    /// Like `Any`, but large parts save work.
    Bulk,
    /// One value is as good as another.
    Any,
    /// Like `Any`, and it may be the empty sum, which it is if no pattern holds it.
    Rest,
}

/// A pattern that a [`Planner`] has made. Equal patterns are the same `Part`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Node {
    Variable(Freedom),
    Apply(Symbol, Vec<Part>),
}

/// A sum that is being taken apart: its bag's place, and the elements to find with their copies.
#[derive(Debug)]
struct Sum {
    symbol: Symbol,
    bag: u32,
    elements: Vec<(Part, u32)>,
}

#[derive(Debug)]
pub struct Planner<'s> {
    shapes: &'s Shapes,
    nodes: Vec<Node>,
    parts: FxHashMap<Node, Part>,
    /// The place of each variable that has its value.
    places: FxHashMap<Part, u32>,
    plan: Plan,
    terms: u32,
    bags: u32,
    sums: Vec<Sum>,
    commuting: Vec<(u32, Part)>,
}

impl<'s> Planner<'s> {
    pub fn new(shapes: &'s Shapes) -> Self {
        let (nodes, parts, places, plan, sums, commuting) = Default::default();
        Self { shapes, nodes, parts, places, plan, terms: 0, bags: 0, sums, commuting }
    }

    /// A new variable. Known ones are the plan's inputs, in order.
    pub fn variable(&mut self, freedom: Freedom) -> Part {
        let part = Part(self.nodes.len());
        self.nodes.push(Node::Variable(freedom));
        if freedom == Freedom::Known {
            self.places.insert(part, self.terms);
            self.terms += 1;
        }
        part
    }

    /// An associative symbol takes all the elements of its sum.
    pub fn apply(&mut self, symbol: Symbol, mut arguments: Vec<Part>) -> Part {
        if self.shapes[symbol].theory != Theory::Free {
            arguments.sort_unstable();
        }
        *self.parts.entry(Node::Apply(symbol, arguments)).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Part(self.nodes.len() - 1)
        })
    }

    /// The plan that matches each subject with its pattern. A subject is a known variable, or a
    /// commutative symbol over two of them. `outputs` are variables.
    pub fn finish(mut self, equations: &[(Part, Part)], outputs: &[Part]) -> Plan {
        self.plan.inputs = self.terms;
        let single = self.single_variables(equations.iter().map(|equation| equation.1).collect());
        for &(subject, pattern) in equations {
            let term = match &self.nodes[subject.0] {
                Node::Variable(_) => self.places[&subject],
                &Node::Apply(symbol, ref sides) => {
                    let (left, right) = (self.places[&sides[0]], self.places[&sides[1]]);
                    self.push(MatchStep::Combine { symbol, left, right }).0
                }
            };
            self.descend(term, pattern);
        }
        while self.settle_sum() || self.commute() || self.pick() || self.part(&single) {}
        for output in outputs {
            let place = self.places.get(output).copied();
            let place = place.unwrap_or_else(|| self.push(MatchStep::Nothing).0);
            self.plan.outputs.push(place);
        }
        self.plan
    }

    /// Adds a step, and gives the places of the first term and bag that it pushes.
    fn push(&mut self, step: MatchStep) -> (u32, u32) {
        let (places, pushed) = ((self.terms, self.bags), step.pushes(self.shapes));
        (self.terms, self.bags) = (places.0 + pushed.0, places.1 + pushed.1);
        self.plan.steps.push(step);
        places
    }

    /// The freedom of a variable that has no value yet.
    fn unbound(&self, part: Part) -> Option<Freedom> {
        match self.nodes[part.0] {
            Node::Variable(freedom) if !self.places.contains_key(&part) => Some(freedom),
            _ => None,
        }
    }

    /// For each variable, whether single elements are enough to try. They are if it stands only
    /// in sums of one symbol, beside variables that could take the rest of any larger value.
    fn single_variables(&self, patterns: Vec<Part>) -> Vec<bool> {
        let (mut occurrences, mut sums) = (vec![0; self.nodes.len()], Vec::new());
        let mut pending = patterns;
        while let Some(part) = pending.pop() {
            occurrences[part.0] += 1;
            if let Node::Apply(symbol, arguments) = &self.nodes[part.0] {
                pending.extend(arguments);
                if self.shapes[*symbol].theory == Theory::AssociativeCommutative {
                    sums.push((*symbol, arguments));
                }
            }
        }
        let is_free = |part: Part| self.unbound(part) >= Some(Freedom::Bulk);
        let mut slack: FxHashMap<(Part, Symbol), usize> = FxHashMap::default();
        for (symbol, elements) in sums {
            if elements.iter().any(|&part| is_free(part) && occurrences[part.0] == 1) {
                elements.iter().for_each(|&part| *slack.entry((part, symbol)).or_default() += 1);
            }
        }
        let mut single = vec![false; self.nodes.len()];
        for ((part, _), count) in slack {
            single[part.0] |= is_free(part) && count == occurrences[part.0];
        }
        single
    }

    /// Matches all that needs no choice, and notes the rest.
    fn descend(&mut self, term: u32, pattern: Part) {
        let mut pending = vec![(term, pattern)];
        while let Some((term, pattern)) = pending.pop() {
            let Node::Apply(symbol, arguments) = self.nodes[pattern.0].clone() else {
                let left = *self.places.entry(pattern).or_insert(term);
                self.plan
                    .steps
                    .extend((left != term).then_some(MatchStep::Same { left, right: term }));
                continue;
            };
            match self.shapes[symbol].theory {
                Theory::Free => {
                    let first = self.push(MatchStep::Unpack { term, symbol }).0;
                    let places = first..first + arguments.len() as u32;
                    pending.extend(places.zip(arguments).rev());
                }
                Theory::Commutative => self.commuting.push((term, pattern)),
                Theory::AssociativeCommutative => {
                    let bag = self.push(MatchStep::Open { term, symbol }).1;
                    let runs = arguments.chunk_by(|a, b| a == b);
                    let elements = runs.map(|run| (run[0], run.len() as u32)).collect();
                    self.sums.push(Sum { symbol, bag, elements });
                }
            }
        }
    }

    /// Takes out the element that `rank` puts first: its sum's index, itself and its copies.
    fn take<R: Ord>(
        &mut self,
        rank: impl Fn(&Self, &Sum, Part, u32) -> Option<R>,
    ) -> Option<(usize, Part, u32)> {
        let ranked = self.sums.iter().enumerate().flat_map(|(index, sum)| {
            let (this, rank) = (&*self, &rank);
            sum.elements.iter().enumerate().filter_map(move |(place, &(part, copies))| {
                Some((rank(this, sum, part, copies)?, index, place))
            })
        });
        let (_, index, place) = ranked.min()?;
        let (part, copies) = self.sums[index].elements.remove(place);
        Some((index, part, copies))
    }

    /// Takes a step in some sum that needs no choice.
    fn settle_sum(&mut self) -> bool {
        if let Some(index) = self.sums.iter().position(|sum| sum.elements.is_empty()) {
            let bag = self.sums.remove(index).bag;
            self.push(MatchStep::Empty { bag });
            return true;
        }
        let is_settled = |this: &Self, sum: &Sum, part, _| {
            let is_last = sum.elements.len() == 1 && this.unbound(part).is_some();
            (is_last || this.places.contains_key(&part)).then_some(is_last)
        };
        let Some((index, part, copies)) = self.take(is_settled) else { return false };
        let Sum { symbol, bag, .. } = self.sums[index];
        if let Some(&term) = self.places.get(&part) {
            self.sums[index].bag = self.push(MatchStep::Subtract { bag, symbol, term, copies }).1;
        } else {
            let may_be_empty = self.unbound(part) == Some(Freedom::Rest);
            let term = self.push(MatchStep::Whole { bag, symbol, may_be_empty, copies }).0;
            self.places.insert(part, term);
            self.sums.remove(index);
        }
        true
    }

    fn commute(&mut self) -> bool {
        let Some((term, pattern)) = self.commuting.pop() else { return false };
        if let Node::Apply(symbol, sides) = self.nodes[pattern.0].clone() {
            let first = self.push(MatchStep::Either { term, symbol }).0;
            (first..).zip(sides).for_each(|(place, side)| self.descend(place, side));
        }
        true
    }

    /// The head of a pattern that is no variable, and the place of its first argument if known.
    fn key(&self, part: Part) -> Option<(Symbol, Option<u32>)> {
        let Node::Apply(head, arguments) = &self.nodes[part.0] else { return None };
        let first = arguments.first().filter(|_| self.shapes[*head].theory == Theory::Free);
        Some((*head, first.and_then(|first| self.places.get(first).copied())))
    }

    /// Finds an element for a pattern that is no variable.
    fn pick(&mut self) -> bool {
        let taken = self.take(|this, _, part, _| this.key(part).map(|key| key.1.is_none()));
        let Some((index, part, copies)) = taken else { return false };
        let ((head, first), bag) = (self.key(part).expect("it was ranked"), self.sums[index].bag);
        let (element, leaf) = self.push(MatchStep::Pick { bag, head, first, copies });
        self.descend(element, part);
        self.sums[index].bag = self.push(MatchStep::Remove { bag, leaf, copies }).1;
        true
    }

    /// Chooses a variable's value. Those that can take whatever is left come last.
    fn part(&mut self, single: &[bool]) -> bool {
        let uses = |this: &Self, part| {
            let sums = this.sums.iter().flat_map(|sum| &sum.elements);
            sums.filter(|element| element.0 == part).map(|element| element.1).sum::<u32>()
        };
        let taken = self.take(|this, _, part, _| {
            let freedom = this.unbound(part)?;
            let absorbs = single[part.0] && uses(this, part) == 1;
            Some((absorbs, freedom, std::cmp::Reverse(uses(this, part))))
        });
        let Some((index, part, copies)) = taken else { return false };
        let reach = match self.unbound(part) {
            Some(Freedom::Element) => Reach::Elements,
            Some(Freedom::Bulk) if single[part.0] => Reach::Bulk,
            _ if single[part.0] => Reach::Elements,
            _ => Reach::Parts,
        };
        let Sum { symbol, bag, .. } = self.sums[index];
        let (term, rest) = self.push(MatchStep::Part { bag, symbol, reach, copies });
        self.places.insert(part, term);
        self.sums[index].bag = rest;
        true
    }
}
