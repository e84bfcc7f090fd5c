//! Prolog's built-in predicates. Those that can have several solutions are the library's, which
//! builds them on the primitives whose names start with `$`.

mod calls;
mod clauses;
mod database;
mod errors;
mod exceptions;
mod expressions;
mod format;
mod output;
mod symbols;
mod terms;
mod text;
mod world;

pub use calls::HELPERS;
pub(super) use clauses::Cursor;
pub(super) use database::Purpose;
pub use world::{Notation, Reading, Style, Terms, Top, World};

use crate::code::{Primitive, Use};
use crate::solve::Solver;
use crate::term::FlatList;
use crate::{Fault, Graph, Halt, Value};
use terms::{SortKey, is_compound};
use text::{Meaning, Spelling};

/// The memory is measured again once so many bytes have been taken off the heap.
const GROWTH_PER_POLL: usize = 1 << 16;

type Arguments = [Value; Primitive::MOST_ARGUMENTS];

/// What one search holds. The rest is in the [`World`].
#[derive(Debug, Default)]
pub(super) struct State {
    /// The solutions of each `findall/3` under way.
    bags: Vec<FlatList>,
    /// The text of each `with_output_to/2` under way.
    captures: Vec<String>,
    /// What has been thrown, on its way to a catch.
    ball: Option<Graph>,
    /// What stopped a retry, which cannot report it.
    pending: Option<Halt>,
    /// The name and arity that the context of an error gives.
    running: Option<(&'static str, usize)>,
    /// The bytes taken off the heap since the memory was last measured.
    growth: usize,
}

impl State {
    pub fn bytes(&self) -> usize {
        let bags = self.bags.iter().map(FlatList::bytes);
        bags.chain(self.captures.iter().map(String::len)).sum()
    }
}

impl Solver<'_> {
    /// Checks the memory limit often enough, for what no collection would notice.
    #[inline(always)]
    fn note_growth(&mut self, bytes: usize) -> Result<(), Halt> {
        self.state.prolog.growth += bytes;
        if self.state.prolog.growth > GROWTH_PER_POLL {
            self.state.prolog.growth = 0;
            self.rewriter().poll()?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn primitive(&mut self, primitive: u32, arguments: &[Use]) -> Result<bool, Halt> {
        let (registers, heap) = (self.state.tables.window(), &self.core.heap);
        let resolved = |index: usize| {
            arguments.get(index).map_or(Value::NONE, |&it| heap.resolve(registers.get(it)))
        };
        let arguments = [resolved(0), resolved(1), resolved(2), resolved(3)];
        self.run_primitive(Primitive::ALL[primitive as usize], arguments)
    }

    /// The primitives that inner loops use. The arguments are resolved.
    #[inline(always)]
    pub(super) fn run_primitive(
        &mut self,
        primitive: Primitive,
        arguments: Arguments,
    ) -> Result<bool, Halt> {
        let [term, second, third, _] = arguments;
        Ok(match primitive {
            Primitive::Variable => term.is_variable(),
            Primitive::NotVariable => !term.is_variable(),
            Primitive::Atom => term.symbol().is_some() && !is_compound(term),
            Primitive::Number | Primitive::Integer => term.is_integer(),
            Primitive::Atomic => !term.is_variable() && !is_compound(term),
            Primitive::Compound => is_compound(term),
            Primitive::Callable => term.symbol().is_some(),
            Primitive::Identical => self.core.heap.identical(term, second),
            Primitive::NotIdentical => !self.core.heap.identical(term, second),
            Primitive::Functor => self.functor(term, second, third)?,
            Primitive::Argument => self.arg(term, second, third)?,
            _ => {
                self.state.prolog.running = Some((primitive.name(), primitive.arity()));
                let holds = self.other_primitive(primitive, arguments);
                self.state.prolog.running = None;
                holds?
            }
        })
    }

    #[inline(never)]
    fn other_primitive(
        &mut self,
        primitive: Primitive,
        arguments: Arguments,
    ) -> Result<bool, Halt> {
        use Primitive as P;
        let [term, second, third, _] = arguments;
        let (two, three) = ([term, second], [term, second, third]);
        let done = |()| true;
        match primitive {
            P::Variable
            | P::NotVariable
            | P::Atom
            | P::Number
            | P::Integer
            | P::Atomic
            | P::Compound
            | P::Callable
            | P::Identical
            | P::NotIdentical
            | P::Functor
            | P::Argument => self.run_primitive(primitive, arguments),
            P::IsList => Ok(self.skip_list(term).1 == Value::NIL),
            P::Ground => Ok(self.core.heap.is_ground(term)),
            P::Before => Ok(self.order(term, second).is_lt()),
            P::After => Ok(self.order(term, second).is_gt()),
            P::NotAfter => Ok(self.order(term, second).is_le()),
            P::NotBefore => Ok(self.order(term, second).is_ge()),
            P::Variant => self.are_variants(term, second),
            P::NotVariant => self.are_variants(term, second).map(|holds| !holds),
            P::NotUnifiable => Ok(!self
                .unifies_at_sight(term, second)
                .unwrap_or_else(|| self.core.heap.can_unify(term, second))),

            P::Univ => self.univ(term, second),
            P::CopyTerm => {
                let copy = self.core.heap.copy_term(term)?;
                Ok(self.core.heap.unify(second, copy))
            }
            P::TermVariables => {
                let variables = self.term_variables(term);
                self.unify_list(second, &variables)
            }
            P::SkipList => {
                let ((length, tail), heap) = (self.skip_list(term), &mut self.core.heap);
                Ok(heap.unify(second, Value::index(length)) && heap.unify(third, tail))
            }
            P::Member => self.unify_with_member(term, second),
            P::Compare => self.unify_order(term, [second, third]),
            P::Sort => self.sort(SortKey::Whole, "@<", two),
            P::SortAll => self.sort(SortKey::Whole, "@=<", two),
            P::SortPairs => self.sort(SortKey::Pair, "@=<", two),
            P::SortOn => self.sort_on(arguments),

            P::OpenBag => {
                self.state.prolog.bags.push(FlatList::default());
                Ok(true)
            }
            P::AddToBag => {
                let Some(bag) = self.state.prolog.bags.last_mut() else { return Ok(false) };
                let before = bag.bytes();
                self.core.heap.append_copy(bag, term)?;
                let growth = bag.bytes() - before;
                self.note_growth(growth).map(done)
            }
            P::CloseBag => {
                let bag = self.state.prolog.bags.pop().unwrap_or_default();
                let list = self.core.heap.import_list(&bag)?;
                Ok(self.core.heap.unify(term, list))
            }

            P::AtomCodes => self.spell(two, Meaning::Atom, Spelling::Codes),
            P::AtomCharacters => self.spell(two, Meaning::Atom, Spelling::Characters),
            P::NumberCodes => self.spell(two, Meaning::Number, Spelling::Codes),
            P::NumberCharacters => self.spell(two, Meaning::Number, Spelling::Characters),
            P::Name => self.spell(two, Meaning::Either, Spelling::Codes),
            P::CharacterCode => self.char_code(term, second),
            P::AtomLength => self.atom_length(term, second),
            P::AtomNumber => self.atom_number(term, second),
            P::Join => self.join(term, second, third),
            P::Slice => self.slice(arguments),
            P::Occurrences => {
                let places = self.occurrences(term, second)?;
                self.unify_list(third, &places)
            }
            P::UpperCase | P::LowerCase | P::Text => {
                let text = self.any_text(term)?;
                match primitive {
                    P::UpperCase => self.unify_text(second, &text.to_uppercase()),
                    P::LowerCase => self.unify_text(second, &text.to_lowercase()),
                    _ => self.unify_text(second, &text),
                }
            }
            P::CharacterClass => self.is_of_class(term, second),
            P::ReadTerm => {
                let ([read, names], heap) = (self.read_term(term)?, &mut self.core.heap);
                Ok(heap.unify(second, read) && heap.unify(third, names))
            }
            P::Operators => {
                let operators = self.operators()?;
                self.unify_list(term, &operators)
            }

            P::Throw if term.is_variable() => Err(self.instantiation_error()),
            P::Throw => Err(self.throw(term)),
            P::Caught => self.take_ball(term),
            P::Unsupported => Err(errors::unsupported(&*self.any_text(term)?)),
            P::EnterCatch => {
                self.enter_catch(term);
                Ok(true)
            }
            P::LeaveCatch => Ok(self.leave_catch(term)),
            P::SoftCut => {
                self.cut_softly(term.payload());
                Ok(true)
            }

            P::Clause => self.inspect_clause(term, second),
            P::Retract => self.retract(term),
            P::Assert | P::AssertLast => self.assert(term, false).map(done),
            P::AssertFirst => self.assert(term, true).map(done),
            P::RetractAll => self.retract_all(term).map(done),
            P::Dynamic => self.make_dynamic(term).map(|_| true),
            P::Declare => {
                let symbol = self.callable(term)?;
                self.declare(symbol);
                Ok(true)
            }
            P::LoadClause => self.load_clause(term, second).map(done),
            P::Loading => {
                self.set_loaded(term == Value::FALSE);
                Ok(true)
            }
            P::Predicates => {
                let indicators = self.own_predicates()?;
                self.unify_list(term, &indicators)
            }
            P::PredicateKind => {
                let kind = self.predicate_kind(term)?;
                self.unify_atom(second, kind)
            }

            P::TableAnswer => self.add_table_answer(term),
            P::TableBest => self.best_table_answer(term, second),
            P::TableUpdate => self.update_table_answer(term, second),
            P::AbolishTables => self.abolish_tables(),

            P::Write => self.write(term, second, third).map(done),
            P::Format => self.format(three).map(done),
            P::Flush => {
                self.state.tables.world.flush().map(done).map_err(|it| Fault::Output(it).into())
            }
            P::OpenCapture => {
                self.state.prolog.captures.push(String::new());
                Ok(true)
            }
            P::CloseCapture => {
                let text = self.state.prolog.captures.pop().unwrap_or_default();
                self.unify_text(term, &text)
            }
            P::Operator => self.declare_operator(three),
            P::Clock => {
                let time = self.state.tables.world.birth.elapsed().as_millis() as u64;
                let (steps, heap) = (self.core.totals.narrowing_steps, &mut self.core.heap);
                Ok(heap.unify(term, Value::natural(time))
                    && heap.unify(second, Value::natural(steps)))
            }
            P::Halt if term.is_small() => Err(Fault::Exit(term.small() as u8).into()),
            P::Halt => Err(self.expected("integer", term)),
        }
    }
}
