//! Copying a term into a graph over some program's symbols, with its sharing.

use super::part::{Identity, Part, Top};
use super::{Term, Vocabulary};
use crate::Error;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use strait_vm::symbol::MAX_INTEGER_BITS;
use strait_vm::{Budget, Graph, Shape, Symbol, Value};

/// A term as the machine takes it.
#[derive(Debug, Default)]
pub(crate) struct Import {
    pub graph: Graph,
    /// The name of each variable, by number.
    pub variables: Vec<String>,
    /// A function that the term applies outside the results that it holds.
    pub built_call: Option<Symbol>,
}

enum CopyTask<'t> {
    Enter(Part<'t>),
    /// Applies a symbol this often to the last terms copied.
    Apply(Symbol, usize),
    Remember(Identity),
}

impl Import {
    /// Symbols that the vocabulary lacks are added to it, as constructors.
    pub fn of(
        term: &Term,
        vocabulary: &mut Arc<Vocabulary>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let mut import = Self::default();
        let (mut copies, mut numbers) = (FxHashMap::default(), FxHashMap::default());
        let mut tasks = vec![CopyTask::Enter(term.part())];
        while let Some(task) = tasks.pop() {
            let held = size_of_val(&*tasks) + 2 * copies.len() * size_of::<(Identity, Value)>();
            import.check(held, budget)?;
            let part = match task {
                CopyTask::Enter(part) => part,
                CopyTask::Apply(symbol, times) => {
                    import.apply(vocabulary, symbol, times, budget)?;
                    continue;
                }
                CopyTask::Remember(identity) => {
                    copies.extend(import.graph.roots.last().map(|&copy| (identity, copy)));
                    continue;
                }
            };
            if let Some(identity) =
                part.identity().filter(|_| part.top() != Top::Variable("_".into()))
            {
                if let Some(&copy) = copies.get(&identity) {
                    import.graph.push(copy);
                    continue;
                }
                tasks.push(CopyTask::Remember(identity));
            }
            match part.top() {
                Top::Integer(number) => match Value::integer(number) {
                    Some(small) => import.graph.push(small),
                    None => import.graph.push_integer(&number.into()),
                },
                Top::Big(number) if number.bits() > MAX_INTEGER_BITS => {
                    let message = format!("an integer may have at most {MAX_INTEGER_BITS} bits");
                    return Err(Error::Unsupported(message));
                }
                Top::Big(number) => import.graph.push_integer(&number),
                Top::Variable(name) => {
                    let next = import.variables.len();
                    let number = if name == "_" {
                        next
                    } else {
                        *numbers.entry(name.clone()).or_insert(next)
                    };
                    import.variables.extend((number == next).then(|| name.into_owned()));
                    import.graph.push(Value::numbered(number as u32));
                }
                Top::Symbol(name, arity) => {
                    let symbol = fixed_symbol(part, vocabulary)
                        .map_or_else(|| intern(vocabulary, name, arity), Ok)?;
                    if vocabulary.shapes[symbol].defined && matches!(part, Part::Built(_)) {
                        import.built_call = Some(symbol);
                    }
                    if let Some((count, zero)) = part.numeral() {
                        tasks.extend([CopyTask::Apply(symbol, count), CopyTask::Enter(zero)]);
                    } else {
                        tasks.push(CopyTask::Apply(symbol, 1));
                        tasks.extend(
                            (0..arity).rev().map(|index| CopyTask::Enter(part.argument(index))),
                        );
                    }
                }
            }
        }
        Ok(import)
    }

    fn check(&self, held: usize, budget: &Budget) -> Result<(), Error> {
        let words = self.graph.word_count() + self.graph.roots.len();
        budget.check_memory(held + words * size_of::<Value>()).map_err(Error::stopped)
    }

    fn apply(
        &mut self,
        Vocabulary { shapes, .. }: &Vocabulary,
        symbol: Symbol,
        times: usize,
        budget: &Budget,
    ) -> Result<(), Error> {
        if let Some(last) = self.graph.roots.last_mut().filter(|_| shapes[symbol].is_counted())
            && let Some(numeral) = last.raised(symbol, shapes[symbol].zero, times)
        {
            *last = numeral;
            return Ok(());
        }
        (0..times).try_for_each(|_| {
            self.graph.apply(shapes, symbol);
            self.check(0, budget)
        })
    }
}

/// In some formats a program's own `true` or `+` is not the machine's, which has the same name.
fn fixed_symbol(part: Part<'_>, target: &Vocabulary) -> Option<Symbol> {
    let Part::Stored(store, value) = part else { return None };
    let is_alike = store.vocabulary.signature.syntax() == target.signature.syntax();
    value.symbol().filter(|symbol| is_alike && symbol.index() < Symbol::FIXED.len())
}

fn intern(vocabulary: &mut Arc<Vocabulary>, name: &str, arity: usize) -> Result<Symbol, Error> {
    if let Some(symbol) = vocabulary.signature.find(name, arity) {
        return Ok(symbol);
    }
    let Vocabulary { signature, shapes } = Arc::make_mut(vocabulary);
    let symbol =
        signature.intern(name, arity).map_err(|full| Error::Unsupported(full.to_string()))?;
    shapes.0.push(Shape::constructor(arity));
    Ok(symbol)
}
