//! Finds a [`Model`] of a given size by writing every instance of every rule as SAT clauses.

use super::model::{Model, arities, evaluate, neighbours, row, tuples};
use super::problem::{Goal, Problem};
use super::sat::Sat;
use crate::prove::symbolic::{Effort, Halt, variable_bound};
use crate::rules::Head;
use batsat::Lit;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The elements that a term may have as its value, each with a literal that is true if it does.
type Value = Vec<(usize, Lit)>;

struct Encoder<'e> {
    sat: Sat<'e>,
    effort: &'e Effort<'e>,
    size: usize,
    at_least: Vec<Vec<Lit>>,
    /// Terms over the elements, by number. The elements come first.
    values: Vec<Value>,
    applications: FxHashMap<(Head, Vec<usize>), usize>,
    /// For two terms, a literal that is true if the first is at least the second.
    comparisons: FxHashMap<[usize; 2], Lit>,
    tables: BTreeMap<Head, Vec<usize>>,
}

pub fn find_model(problem: &Problem, size: usize, effort: &Effort) -> Result<Option<Model>, Halt> {
    let mut encoder = Encoder::new(size, effort)?;
    for (head, arity) in arities(problem) {
        encoder.declare(head, arity)?;
    }
    for rule in &problem.rules {
        encoder.imply(&rule.conditions, Some([rule.left, rule.right]), rule.variables)?;
    }
    encoder.imply(&problem.goals, None, variable_bound(problem.goals.iter().flatten().copied()))?;
    Ok(encoder.sat.solve()?.then(|| encoder.decode()))
}

impl<'e> Encoder<'e> {
    fn new(size: usize, effort: &'e Effort<'e>) -> Result<Self, Halt> {
        let mut sat = Sat::new(effort);
        // Equivalent elements can be merged, and any order can be numbered from the bottom up.
        let mut at_least = vec![vec![!sat.truth; size]; size];
        for (a, row) in at_least.iter_mut().enumerate() {
            row[a] = sat.truth;
            row[..a].fill_with(|| sat.fresh());
        }
        for tuple in tuples(size, 3) {
            let (a, b, c) = (tuple[0], tuple[1], tuple[2]);
            sat.add([!at_least[a][b], !at_least[b][c], at_least[a][c]])?;
        }
        let values = (0..size).map(|element| vec![(element, sat.truth)]).collect();
        let (applications, comparisons, tables) = Default::default();
        Ok(Self { sat, effort, size, at_least, values, applications, comparisons, tables })
    }

    fn unknown(&mut self) -> usize {
        self.values.push((0..self.size).map(|element| (element, self.sat.fresh())).collect());
        self.values.len() - 1
    }

    /// Adds a monotone function.
    fn declare(&mut self, head: Head, arity: usize) -> Result<(), Halt> {
        let mut table = Vec::new();
        for tuple in tuples(self.size, arity) {
            self.effort.spend(arity * arity)?;
            let entry = self.unknown();
            let value = &self.values[entry];
            self.sat.add(value.iter().map(|&(_, literal)| literal))?;
            for &(element, literal) in value {
                value[..element].iter().try_for_each(|other| self.sat.add([!literal, !other.1]))?;
            }
            for (other, old, new) in neighbours(self.size, &tuple).filter(|n| n.1 > n.2) {
                self.require(&[!self.at_least[old][new]], [entry, table[other]])?;
            }
            table.push(entry);
            self.applications.insert((head, tuple), entry);
        }
        self.tables.insert(head, table);
        Ok(())
    }

    fn apply(&mut self, head: Head, arguments: Vec<usize>) -> Result<usize, Halt> {
        self.effort.spend(8)?;
        let key = (head, arguments);
        if let Some(&known) = self.applications.get(&key) {
            return Ok(known);
        }
        let result = self.unknown();
        let arguments: Vec<_> = key.1.iter().map(|&argument| &self.values[argument]).collect();
        for choice in tuples(self.size, arguments.len()) {
            let chosen = arguments.iter().zip(choice).map(|(value, at)| value.get(at).copied());
            self.effort.spend(4)?;
            let Some((tuple, literals)) = chosen.collect::<Option<(Vec<_>, Vec<_>)>>() else {
                continue;
            };
            let entry = &self.values[self.tables[&head][row(self.size, &tuple)]];
            for (entry, result) in entry.iter().zip(&self.values[result]) {
                self.sat.add(literals.iter().map(|&chosen| !chosen).chain([!entry.1, result.1]))?;
            }
        }
        self.applications.insert(key, result);
        Ok(result)
    }

    /// The first term is at least the second, unless one of `excuses` is true.
    fn require(&mut self, excuses: &[Lit], [source, target]: [usize; 2]) -> Result<(), Halt> {
        for &(a, is_a) in &self.values[source] {
            for &(b, is_b) in self.values[target].iter().filter(|other| other.0 != a) {
                self.sat.add([!is_a, !is_b, self.at_least[a][b]].iter().chain(excuses).copied())?;
            }
        }
        Ok(())
    }

    fn compare(&mut self, terms: [usize; 2]) -> Result<Lit, Halt> {
        if let Some(&known) = self.comparisons.get(&terms) {
            return Ok(known);
        }
        let holds = self.sat.fresh();
        for &(a, is_a) in &self.values[terms[0]] {
            for &(b, is_b) in self.values[terms[1]].iter().filter(|other| other.0 <= a) {
                self.sat.add([!is_a, !is_b, !self.at_least[a][b], holds])?;
            }
        }
        self.comparisons.insert(terms, holds);
        Ok(holds)
    }

    fn instance(&mut self, goal: Goal, assignment: &[usize]) -> Result<[usize; 2], Halt> {
        let [source, target] =
            goal.map(|side| evaluate(side, assignment, |head, terms| self.apply(head, terms)));
        Ok([source?, target?])
    }

    /// Wherever the premises hold so does the conclusion; without one, they hold nowhere.
    fn imply(
        &mut self,
        premises: &[Goal],
        conclusion: Option<Goal>,
        variables: u32,
    ) -> Result<(), Halt> {
        for assignment in tuples(self.size, variables as usize) {
            self.effort.spend(8 + assignment.len())?;
            let mut excuses = Vec::new();
            for &premise in premises {
                let terms = self.instance(premise, &assignment)?;
                excuses.push(!self.compare(terms)?);
            }
            match conclusion.map(|goal| self.instance(goal, &assignment)) {
                Some(terms) => self.require(&excuses, terms?)?,
                None => self.sat.add(excuses)?,
            }
        }
        Ok(())
    }

    fn decode(&self) -> Model {
        let truths = |row: &Vec<Lit>| row.iter().map(|&literal| self.sat.holds(literal)).collect();
        let element = |&entry: &usize| {
            self.values[entry].iter().take_while(|value| !self.sat.holds(value.1)).count()
        };
        let tables =
            self.tables.iter().map(|(&head, rows)| (head, rows.iter().map(element).collect()));
        Model { at_least: self.at_least.iter().map(truths).collect(), tables: tables.collect() }
    }
}
