//! What is known on the path to the code being written.

use super::Atom;
use crate::rules::Symbol;
use rustc_hash::FxHashMap;
use strait_vm::Value;
use strait_vm::code::Use;

/// Nothing more is learned once this much is known, so a huge term costs no table.
const MOST_FACTS: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Question {
    Shape(Use),
    Term(Symbol, Vec<Atom>),
    Call(Symbol, Vec<Atom>),
    Test(Symbol, Atom, Atom),
}

/// The top of a value.
#[derive(Clone, Debug)]
pub(super) enum Shape {
    Constant(Value),
    Term(Symbol, Vec<Atom>),
}

#[derive(Clone, Debug)]
enum Fact {
    Shape(Shape),
    Atom(Atom),
    Holds(bool),
}

#[derive(Debug, Default)]
pub(super) struct Facts {
    known: FxHashMap<Question, Fact>,
    learned: Vec<Question>,
}

impl Facts {
    pub fn mark(&self) -> usize {
        self.learned.len()
    }

    pub fn rewind(&mut self, mark: usize) {
        self.learned.drain(mark..).for_each(|question| _ = self.known.remove(&question));
    }

    fn learn(&mut self, question: Question, fact: Fact) {
        if self.learned.len() < MOST_FACTS && !self.known.contains_key(&question) {
            self.learned.push(question.clone());
            self.known.insert(question, fact);
        }
    }

    fn atom(&self, question: &Question) -> Option<Atom> {
        if let Fact::Atom(atom) = self.known.get(question)? { Some(*atom) } else { None }
    }

    pub fn shape(&self, atom: Atom) -> Option<Shape> {
        match atom {
            Atom::Constant(value) => Some(Shape::Constant(value)),
            Atom::Register(register) => match self.known.get(&Question::Shape(register))? {
                Fact::Shape(shape) => Some(shape.clone()),
                _ => None,
            },
        }
    }

    /// The constant that an atom is known to be.
    pub fn constant(&self, atom: Atom) -> Option<Value> {
        if let Shape::Constant(value) = self.shape(atom)? { Some(value) } else { None }
    }

    pub fn learn_shape(&mut self, register: Use, shape: Shape) {
        if let Shape::Term(symbol, arguments) = &shape {
            self.learn(
                Question::Term(*symbol, arguments.clone()),
                Fact::Atom(Atom::Register(register)),
            );
        }
        self.learn(Question::Shape(register), Fact::Shape(shape));
    }

    /// A register that already holds this term, as data.
    pub fn term(&self, symbol: Symbol, arguments: &[Atom]) -> Option<Atom> {
        self.atom(&Question::Term(symbol, arguments.to_vec()))
    }

    /// The value of a call that has already been made.
    pub fn call(&self, symbol: Symbol, arguments: &[Atom]) -> Option<Atom> {
        self.atom(&Question::Call(symbol, arguments.to_vec()))
    }

    pub fn learn_call(&mut self, symbol: Symbol, arguments: &[Atom], value: Atom) {
        self.learn(Question::Call(symbol, arguments.to_vec()), Fact::Atom(value));
    }

    /// Whether a comparison is true, if it has been made. Not being true includes being undecided.
    pub fn test(&self, comparison: Symbol, left: Atom, right: Atom) -> Option<bool> {
        if let Fact::Holds(holds) = self.known.get(&Question::Test(comparison, left, right))? {
            Some(*holds)
        } else {
            None
        }
    }

    pub fn learn_test(&mut self, comparison: Symbol, left: Atom, right: Atom, holds: bool) {
        self.learn(Question::Test(comparison, left, right), Fact::Holds(holds));
    }
}
