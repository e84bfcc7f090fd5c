//! From an answer's terms to ground values, with guesses for what it leaves open.

use crate::statement::Statement;
use crate::{Answer, Term};
use num_bigint::BigInt;
use num_integer::Integer;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use strait_compiler::smt::{Domain, Model, Script, Sort, Value, deeper};
use strait_vm::Budget;

pub struct Candidate<'s, 'a> {
    pub model: Model<'s, 'a>,
    script: &'s Script<'a>,
    /// The solver's own integers for the answer's constraints.
    witness: BTreeMap<String, Term>,
    guessed: FxHashMap<(String, Sort), Value>,
    guess: usize,
    random: fastrand::Rng,
}

impl<'s, 'a> Candidate<'s, 'a> {
    /// Guess 0 takes the simplest values, and guess 1 takes different integers. Later ones are
    /// random, and grow.
    pub fn new(script: &'s Script<'a>, answer: &Answer, guess: usize, budget: Budget) -> Self {
        let (model, witness) = (Model::new(script, budget), Statement::witness(answer));
        let random = fastrand::Rng::with_seed(guess as u64);
        Self { model, script, witness, guessed: FxHashMap::default(), guess, random }
    }

    pub fn has_guessed(&self) -> bool {
        !self.guessed.is_empty()
    }

    fn open_value(&mut self, name: String, sort: Sort) -> Value {
        if let Some(&value) = self.guessed.get(&(name.clone(), sort)) {
            return value;
        }
        let is_number = matches!(self.script.sorts[sort].domain, Domain::Int | Domain::Opaque);
        let count = self.guessed.len();
        let value = match (self.witness.get(&name).cloned(), self.guess) {
            (Some(number), _) if is_number => return self.value(&number, sort),
            (_, 1) if is_number => Value::Small(count as i64),
            (_, guess) => {
                let variety = if guess < 8 { guess } else { guess + guess * count };
                self.model.sample(sort, variety, &mut |bound| self.random.usize(..bound))
            }
        };
        self.guessed.insert((name, sort), value);
        value
    }

    /// Any value for a term that is not of this sort; evaluation judges the model in the end.
    pub fn value(&mut self, term: &Term, sort: Sort) -> Value {
        deeper(|| self.try_value(term, sort))
            .unwrap_or_else(|| self.open_value(term.variable_name().unwrap_or_default(), sort))
    }

    fn try_value(&mut self, term: &Term, sort: Sort) -> Option<Value> {
        let script = self.script;
        match script.sorts[sort].domain {
            Domain::Bool => term.name()?.parse().ok().map(Value::Bool),
            Domain::Int | Domain::Opaque => {
                let number = self.calculate(term, sort)?;
                Some(self.model.integer(number))
            }
            Domain::Data(_) => {
                let name = term.name()?;
                let constructor = script
                    .constructors_of(sort)
                    .find(|&it| script.constructors[it].symbol == name)?;
                let fields = &script.constructors[constructor].fields;
                let arguments =
                    (term.arguments().len() == fields.len()).then(|| term.arguments())?;
                let arguments =
                    arguments.zip(fields).map(|(it, &field)| self.value(&it, field)).collect();
                Some(self.model.construct(constructor, arguments))
            }
        }
    }

    /// An answer leaves arithmetic on open variables as it is.
    fn calculate(&mut self, term: &Term, sort: Sort) -> Option<BigInt> {
        if term.is_integer() {
            return term.to_string().parse().ok();
        }
        let name = term.name()?;
        let operands = term.arguments().map(|operand| {
            let value = self.value(&operand, sort);
            self.model.as_integer(value)
        });
        Some(match (name, &operands.collect::<Option<Vec<_>>>()?[..]) {
            ("-", [only]) => -only,
            ("+", [left, right]) => left + right,
            ("-", [left, right]) => left - right,
            ("*", [left, right]) => left * right,
            ("/", [left, right]) if *right != BigInt::ZERO => left.div_floor(right),
            ("mod", [left, right]) if *right != BigInt::ZERO => left.mod_floor(right),
            _ => return None,
        })
    }
}
