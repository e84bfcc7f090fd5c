//! A model: ground values for a script's unknowns, and how they are written.

mod evaluate;

use super::{Check, Domain, Request, Script, Sort, deeper};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use strait_vm::{Budget, Stop};

/// About what a model spends on a term, beyond its arguments.
const BYTES_PER_TERM: usize = 128;

/// Within one model, equal values are equal words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Small(i64),
    Stored(usize),
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum Stored {
    Big(BigInt),
    Term(usize, Vec<Value>),
}

/// An unknown, with values for its parameters.
pub type Point = (usize, Vec<Value>);

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("its evaluation nests too deeply, or makes too large an integer")]
    TooLarge,
    #[error(transparent)]
    Stopped(#[from] Stop),
}

#[derive(Debug)]
pub struct Model<'s, 'a> {
    script: &'s Script<'a>,
    budget: Budget,
    stored: Vec<Rc<Stored>>,
    numbers: FxHashMap<Rc<Stored>, usize>,
    bytes: usize,
    /// The elements of each uninterpreted sort, numbered as they are written.
    elements: RefCell<FxHashMap<Sort, FxHashMap<Value, usize>>>,
    /// Any other point has the simplest value of its sort.
    pub chosen: BTreeMap<Point, Value>,
    /// The other points that evaluation has asked about.
    pub missed: Vec<Point>,
    /// How deeply expressions may nest while they are evaluated.
    pub most_depth: usize,
    depth: usize,
}

impl<'s, 'a> Model<'s, 'a> {
    pub fn new(script: &'s Script<'a>, budget: Budget) -> Self {
        let (stored, numbers, elements, chosen, missed) = Default::default();
        let most_depth = usize::MAX;
        Self {
            script,
            budget,
            stored,
            numbers,
            bytes: 0,
            elements,
            chosen,
            missed,
            most_depth,
            depth: 0,
        }
    }

    fn store(&mut self, value: Stored) -> Value {
        if let Some(&number) = self.numbers.get(&value) {
            return Value::Stored(number);
        }
        self.bytes += BYTES_PER_TERM
            + match &value {
                Stored::Big(number) => number.bits() as usize / 8,
                Stored::Term(_, arguments) => size_of_val(&arguments[..]),
            };
        let value = Rc::new(value);
        self.numbers.insert(value.clone(), self.stored.len());
        self.stored.push(value);
        Value::Stored(self.stored.len() - 1)
    }

    pub fn integer(&mut self, number: BigInt) -> Value {
        number.to_i64().map_or_else(|| self.store(Stored::Big(number)), Value::Small)
    }

    pub fn construct(&mut self, constructor: usize, arguments: Vec<Value>) -> Value {
        self.store(Stored::Term(constructor, arguments))
    }

    pub fn as_integer(&self, value: Value) -> Option<BigInt> {
        match value {
            Value::Small(number) => Some(number.into()),
            Value::Stored(number) => match &*self.stored[number] {
                Stored::Big(number) => Some(number.clone()),
                Stored::Term(..) => None,
            },
            Value::Bool(_) => None,
        }
    }

    pub fn as_term(&self, value: Value) -> Option<(usize, &[Value])> {
        let Value::Stored(number) = value else { return None };
        let Stored::Term(constructor, arguments) = &*self.stored[number] else { return None };
        Some((*constructor, arguments))
    }

    /// The simplest value of a sort for `variety` 0; else a random one, which may grow with it.
    pub fn sample(
        &mut self,
        sort: Sort,
        variety: usize,
        random: &mut impl FnMut(usize) -> usize,
    ) -> Value {
        let script = self.script;
        match &script.sorts[sort].domain {
            Domain::Bool => Value::Bool(variety > 0 && random(2) == 1),
            Domain::Int | Domain::Opaque => Value::Small(random(variety + 1) as i64),
            Domain::Data(all) => {
                let simplest =
                    script.sorts[sort].simplest.expect("the reader refuses an empty sort");
                let is_simplest = random(variety + 1) == 0;
                let constructor =
                    if is_simplest { simplest } else { all.start + random(all.len()) };
                let fields = &script.constructors[constructor].fields;
                let recursive = fields.iter().filter(|&&it| !script.constructors_of(it).is_empty());
                let variety = variety.saturating_sub(1) / recursive.count().max(1);
                let field = |&field| deeper(|| self.sample(field, variety, random));
                let arguments = fields.iter().map(field).collect();
                self.construct(constructor, arguments)
            }
        }
    }

    fn simplest(&mut self, sort: Sort) -> Value {
        self.sample(sort, 0, &mut |_| 0)
    }

    fn write(&self, value: Value, sort: Sort, out: &mut String) -> Result<(), Stop> {
        self.budget.check_memory(self.bytes + out.capacity())?;
        let entry = &self.script.sorts[sort];
        if let Some((constructor, arguments)) = self.as_term(value) {
            let constructor = &self.script.constructors[constructor];
            out.extend((!arguments.is_empty()).then_some('('));
            out.push_str(&constructor.text);
            for (&argument, &field) in arguments.iter().zip(&constructor.fields) {
                out.push(' ');
                deeper(|| self.write(argument, field, out))?;
            }
            out.extend((!arguments.is_empty()).then_some(')'));
            return Ok(());
        }
        out.push_str(&match self.as_integer(value) {
            None => (value == Value::Bool(true)).to_string(),
            Some(_) if entry.domain == Domain::Opaque => {
                let mut elements = self.elements.borrow_mut();
                let named = elements.entry(sort).or_default();
                let count = named.len();
                element(&entry.text, *named.entry(value).or_insert(count))
            }
            Some(number) if number.is_negative() => format!("(- {})", -number),
            Some(number) => number.to_string(),
        });
        Ok(())
    }

    /// The response to `get-model`.
    pub fn describe(&mut self, check: &Check<'_>) -> Result<String, Stop> {
        let (script, mut out) = (self.script, "(\n".to_owned());
        for &number in &check.declared {
            let unknown = &script.unknowns[number];
            let parameter =
                |(index, &sort): (_, &Sort)| format!("(x!{index} {})", script.sorts[sort].text);
            let parameters: Vec<_> = unknown.parameters.iter().enumerate().map(parameter).collect();
            let (name, sort) = (&unknown.text, &script.sorts[unknown.result].text);
            out += &format!("  (define-fun {name} ({}) {sort} ", parameters.join(" "));
            let (mut last, mut open) = (self.simplest(unknown.result), 1);
            let points = self.chosen.range((number, Vec::new())..(number + 1, Vec::new()));
            for ((_, arguments), &value) in points {
                if arguments.is_empty() {
                    last = value;
                } else if value != last {
                    out += if arguments.len() > 1 { "(ite (and" } else { "(ite" };
                    for (index, &argument) in arguments.iter().enumerate() {
                        out += &format!(" (= x!{index} ");
                        self.write(argument, unknown.parameters[index], &mut out)?;
                        out.push(')');
                    }
                    out += if arguments.len() > 1 { ") " } else { " " };
                    self.write(value, unknown.result, &mut out)?;
                    out.push(' ');
                    open += 1;
                }
            }
            self.write(last, unknown.result, &mut out)?;
            out += &")".repeat(open);
            out.push('\n');
        }
        Ok(out + ")")
    }

    /// The response to `get-value`.
    pub fn answer(&mut self, requests: &[Request<'a>]) -> Result<String, Failure> {
        let mut out = String::new();
        for request in requests {
            out += if out.is_empty() { "((" } else { "\n (" };
            out += &request.text;
            out.push(' ');
            let value = self.value_of(&request.body)?;
            self.write(value, request.sort, &mut out)?;
            out.push(')');
        }
        Ok(out + ")")
    }
}

/// The name of an element of an uninterpreted sort.
fn element(sort: &str, place: usize) -> String {
    match sort.contains(['|', '(']) {
        true => format!("|{}!val!{place}|", sort.replace('|', "")),
        false => format!("{sort}!val!{place}"),
    }
}
