//! The search for a model of one check.
//!
//! An unknown function starts with an empty table, beyond which it may give anything. If a model
//! then fails because of that freedom, the points that it asked about join the table, and the search
//! starts again. Each search has all the true models among its answers, so any may prove `unsat`.

use super::candidate::Candidate;
use crate::{Answer, Engine, Error, SolveOptions, Term};
use std::collections::BTreeSet;
use strait_compiler::smt::{Calls, Check, Failure, Model, Point, Script, Value, deeper};
use strait_vm::Budget;

/// How often values are guessed for what an answer leaves open. The first guess is the simplest.
const GUESSES: usize = 24;
/// The nesting beyond which an evaluation is taken not to end, for as long as the search goes on.
const USUAL_DEPTH: usize = 100_000;
const MOST_POINTS: usize = 256;

pub enum Finding<'s, 'a> {
    Model(Box<Model<'s, 'a>>),
    /// The search has ended without any answer.
    Exhausted,
    /// It has had answers, but none was a model.
    Unconfirmed,
    Undecided(String),
}

pub struct Problem<'s, 'a> {
    pub script: &'s Script<'a>,
    pub doubtful_function: Option<usize>,
    check: &'s Check<'a>,
    unknowns: Vec<usize>,
    options: &'s SolveOptions,
}

/// A point whose value is a variable of the goal.
struct Entry {
    unknown: usize,
    arguments: Vec<Term>,
}

enum Trial<'s, 'a> {
    Confirmed(Box<Model<'s, 'a>>),
    Missed(Vec<Entry>),
    Refuted,
    TooLarge,
}

fn variable_name(entry: usize) -> String {
    format!("V{entry}")
}

impl<'s, 'a> Problem<'s, 'a> {
    pub fn new(
        script: &'s Script<'a>,
        calls: &Calls,
        check: &'s Check<'a>,
        options: &'s SolveOptions,
    ) -> Self {
        let (unknowns, doubtful_function) =
            (calls.unknowns_of(check), calls.doubtful_function(check));
        Self { script, doubtful_function, check, unknowns, options }
    }

    fn goal(&self, entries: &[Entry]) -> Term {
        let arguments = self.unknowns.iter().map(|&number| {
            let unknown = &self.script.unknowns[number];
            let own = entries.iter().enumerate().filter(|(_, entry)| entry.unknown == number);
            own.rfold(Term::atom(&unknown.symbol), |rest, (index, entry)| {
                let value = Term::variable(&variable_name(index));
                match entry.arguments.is_empty() {
                    true => value,
                    false => Term::apply(
                        &unknown.symbol,
                        entry.arguments.iter().cloned().chain([value, rest]),
                    ),
                }
            })
        });
        Term::apply(&self.check.symbol, arguments)
    }

    /// With `is_impatient`, it gives up at the first answer that is no model.
    pub fn search(
        &self,
        engine: &mut Engine,
        is_impatient: bool,
    ) -> Result<Finding<'s, 'a>, Error> {
        let is_constant = |&it: &usize| self.script.unknowns[it].parameters.is_empty();
        let constants = self.unknowns.iter().copied().filter(is_constant);
        let mut entries: Vec<_> =
            constants.map(|unknown| Entry { unknown, arguments: Vec::new() }).collect();
        let (most_entries, budget) = (entries.len() + MOST_POINTS, engine.budget());
        'again: loop {
            let (mut has_answers, mut too_large) = (false, None);
            for answer in engine.solve_term(&self.goal(&entries), self.options)? {
                let answer = answer?;
                has_answers = true;
                match self.try_answer(&answer, &entries, USUAL_DEPTH, &budget)? {
                    Trial::Confirmed(model) => return Ok(Finding::Model(model)),
                    Trial::Missed(_) if entries.len() > most_entries => {
                        let reason = "the values of undefined functions do not settle";
                        return Ok(Finding::Undecided(reason.into()));
                    }
                    Trial::Missed(more) => {
                        entries.extend(more);
                        continue 'again;
                    }
                    _ if is_impatient => break,
                    Trial::TooLarge => too_large = too_large.or(Some(answer)),
                    Trial::Refuted => {}
                }
            }
            let last = too_large.map(|it| self.try_answer(&it, &entries, usize::MAX, &budget));
            return Ok(match last.transpose()? {
                Some(Trial::Confirmed(model)) => Finding::Model(model),
                _ if has_answers => Finding::Unconfirmed,
                _ => Finding::Exhausted,
            });
        }
    }

    fn try_answer(
        &self,
        answer: &Answer,
        entries: &[Entry],
        depth: usize,
        budget: &Budget,
    ) -> Result<Trial<'s, 'a>, Error> {
        let mut trial = Trial::Refuted;
        for guess in 0..GUESSES {
            let mut candidate = Candidate::new(self.script, answer, guess, budget.clone());
            for (index, entry) in entries.iter().enumerate() {
                let unknown = &self.script.unknowns[entry.unknown];
                let value =
                    answer.get(&variable_name(index)).expect("it is a variable of the goal");
                let arguments = entry.arguments.iter().zip(&unknown.parameters);
                let arguments =
                    arguments.map(|(term, &sort)| candidate.value(term, sort)).collect();
                let value = candidate.value(value, unknown.result);
                candidate.model.chosen.entry((entry.unknown, arguments)).or_insert(value);
            }
            let (has_guessed, mut model) = (candidate.has_guessed(), candidate.model);
            model.most_depth = depth;
            match model.satisfies(self.check) {
                Ok(true) => {
                    model.most_depth = usize::MAX;
                    return Ok(Trial::Confirmed(Box::new(model)));
                }
                Ok(false) if !model.missed.is_empty() && matches!(trial, Trial::Refuted) => {
                    let missed: BTreeSet<&Point> = model.missed.iter().collect();
                    trial = Trial::Missed(
                        missed.into_iter().map(|it| self.entry(&model, it)).collect(),
                    );
                }
                Ok(false) => {}
                Err(Failure::TooLarge) => return Ok(Trial::TooLarge),
                Err(Failure::Stopped(stop)) => return Err(Error::stopped(stop)),
            }
            if !has_guessed {
                break;
            }
        }
        Ok(trial)
    }

    fn entry(&self, model: &Model<'_, '_>, (unknown, arguments): &Point) -> Entry {
        let arguments = arguments.iter().map(|&value| self.term(model, value));
        Entry { unknown: *unknown, arguments: arguments.collect() }
    }

    fn term(&self, model: &Model<'_, '_>, value: Value) -> Term {
        if let Some((constructor, arguments)) = model.as_term(value) {
            let arguments = arguments.iter().map(|&it| deeper(|| self.term(model, it)));
            return Term::apply(&self.script.constructors[constructor].symbol, arguments);
        }
        match model.as_integer(value) {
            Some(number) => Term::parse_integer(&number.to_string()).expect("these are digits"),
            None => Term::atom(if value == Value::Bool(true) { "true" } else { "false" }),
        }
    }
}
