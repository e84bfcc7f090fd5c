//! Taking terms apart and putting them together, and their standard order.

use crate::solve::Solver;
use crate::symbol::MAX_ARITY;
use crate::{Halt, Symbol, Value};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

#[inline(always)]
pub(super) fn is_compound(term: Value) -> bool {
    term.symbol().is_some() && (term.is_boxed() || term.payload() > 0)
}

/// What a list is sorted by.
#[derive(Clone, Copy, Debug)]
pub(super) enum SortKey {
    Whole,
    /// The left side of a pair.
    Pair,
    /// An argument, counted from 1.
    Argument(usize),
}

impl Solver<'_> {
    /// The name of a term: the atom of its symbol, or the term itself if it is a number.
    #[inline(always)]
    fn name_of(&mut self, term: Value) -> Result<Value, Halt> {
        let Some(symbol) = term.symbol() else { return Ok(term) };
        self.atom_of(symbol)
    }

    /// The symbol for a term with this name, and at least one argument.
    #[inline(always)]
    fn compound_symbol(&mut self, name: Value, arity: usize) -> Result<Symbol, Halt> {
        let atom = name.symbol().filter(|_| !is_compound(name));
        let atom = atom.ok_or_else(|| self.expected("atom", name))?;
        let symbol = self.with_arity(atom, arity)?;
        self.core.heap.reserve(2 * arity)?;
        Ok(symbol)
    }

    #[inline(always)]
    pub(in crate::solve) fn functor(
        &mut self,
        term: Value,
        name: Value,
        arity: Value,
    ) -> Result<bool, Halt> {
        if term.is_variable() {
            return self.make_functor(term, name, arity);
        }
        let count = term.symbol().map_or(0, |symbol| self.arity(symbol));
        let atom = self.name_of(term)?;
        let heap = &mut self.core.heap;
        Ok(heap.unify_inline(name, atom) && heap.unify_inline(arity, Value::index(count)))
    }

    #[inline(never)]
    fn make_functor(&mut self, term: Value, name: Value, arity: Value) -> Result<bool, Halt> {
        self.state.prolog.running = Some(("functor", 3));
        if name.is_variable() || is_compound(name) {
            return Err(self.expected("atomic", name));
        }
        let is_usual = arity.is_small() && (0..=MAX_ARITY as i64).contains(&arity.small());
        let count = if is_usual { arity.small() as usize } else { self.natural(arity)? };
        let mut built = name;
        if count > 0 {
            let symbol = self.compound_symbol(name, count)?;
            built = self.core.heap.make_open(symbol, count, |heap, _| heap.new_captured_variable());
        }
        self.state.prolog.running = None;
        term.as_variable().inspect(|&variable| self.core.heap.bind_unchecked(variable, built));
        Ok(true)
    }

    #[inline(always)]
    pub(super) fn arg(&mut self, position: Value, term: Value, part: Value) -> Result<bool, Halt> {
        if let Some(symbol) = term.symbol()
            && let index = position.bits().wrapping_sub(Value::index(1).bits())
            && index < self.arity(symbol) as u64
        {
            let argument = self.core.heap.argument(term, index as usize);
            return Ok(self.core.heap.unify_inline(part, argument));
        }
        self.missing_arg(position, term)
    }

    #[inline(never)]
    fn missing_arg(&mut self, position: Value, term: Value) -> Result<bool, Halt> {
        if is_compound(term) && position.is_small() && position.small() >= 0 {
            return Ok(false);
        }
        self.state.prolog.running = Some(("arg", 3));
        if !is_compound(term) {
            return Err(self.expected("compound", term));
        }
        self.natural(position)?;
        self.state.prolog.running = None;
        Ok(false)
    }

    pub(super) fn univ(&mut self, term: Value, list: Value) -> Result<bool, Halt> {
        if !term.is_variable() {
            if !list.is_variable() && !list.has_symbol(Symbol::CONS) && list != Value::NIL {
                return Err(self.expected("list", list));
            }
            let arity = term.symbol().map_or(0, |symbol| self.arity(symbol));
            let (name, heap) = (self.name_of(term)?, &mut self.core.heap);
            heap.reserve(2 * arity + 2)?;
            let arguments = (0..arity).rfold(Value::NIL, |tail, index| {
                heap.make(Symbol::CONS, &[heap.argument(term, index), tail])
            });
            let parts = heap.make(Symbol::CONS, &[name, arguments]);
            return Ok(heap.unify(list, parts));
        }
        let built = match (self.skip_list(list), self.core.heap.split_list(list)) {
            ((1, Value::NIL), Some((name, _))) if name.is_variable() || is_compound(name) => {
                return Err(self.expected("atomic", name));
            }
            ((1, Value::NIL), Some((name, _))) => name,
            ((length, Value::NIL), Some((name, mut rest))) => {
                let symbol = self.compound_symbol(name, length - 1)?;
                self.core.heap.make_open(symbol, length - 1, |heap, _| {
                    let item;
                    (item, rest) = heap.split_list(rest).expect("the list has been measured");
                    heap.capture(item)
                })
            }
            _ => {
                self.list_items(list)?;
                return Err(self.domain_error("non_empty_list", list));
            }
        };
        Ok(self.core.heap.unify(term, built))
    }

    /// Whether two resolved terms unify, if that shows without binding anything: most differ at the
    /// top, or in their first arguments.
    #[inline(always)]
    pub(super) fn unifies_at_sight(&mut self, left: Value, right: Value) -> Option<bool> {
        let clash = |a: Value, b: Value| {
            let are_words = !a.is_boxed() && !b.is_boxed();
            !a.is_variable()
                && !b.is_variable()
                && if are_words { a != b } else { a.tag() != b.tag() }
        };
        if clash(left, right)
            || is_compound(left)
                && is_compound(right)
                && clash(self.part(left, 0), self.part(right, 0))
        {
            return Some(false);
        }
        (!left.is_open() && !right.is_open()).then(|| self.core.heap.identical(left, right))
    }

    /// `memberchk/2`.
    pub(super) fn unify_with_member(&mut self, term: Value, mut list: Value) -> Result<bool, Halt> {
        while let Some((item, rest)) = self.core.heap.split_list(list) {
            self.core.budget.check()?;
            let unifies = self.unifies_at_sight(term, item).unwrap_or_else(|| {
                let heap = &mut self.core.heap;
                heap.push_mark();
                let unifies = heap.unify(term, item);
                if !unifies {
                    heap.undo();
                }
                heap.pop_mark();
                unifies
            });
            if unifies {
                return Ok(true);
            }
            list = rest;
        }
        let heap = &mut self.core.heap;
        let rest = heap.new_variable();
        let longer = heap.make(Symbol::CONS, &[term, rest]);
        Ok(heap.unify(list, longer))
    }

    /// The variables of a term, from left to right, each once.
    pub(super) fn term_variables(&mut self, term: Value) -> Vec<Value> {
        let (mut variables, mut seen) = (Vec::new(), FxHashSet::default());
        self.core.heap.variables_into(term, &mut variables);
        variables.retain(|&variable| seen.insert(variable));
        variables
    }

    pub(super) fn are_variants(&mut self, left: Value, right: Value) -> Result<bool, Halt> {
        let digest = |solver: &mut Self, term| {
            let graph = solver.core.export(&[term])?;
            Ok::<_, Halt>(graph.digests(&solver.core.heap.shapes).of(graph.roots[0]))
        };
        if !left.is_open() || !right.is_open() {
            return Ok(self.core.heap.identical(left, right));
        }
        Ok(digest(self, left)? == digest(self, right)?)
    }

    #[inline(always)]
    pub(super) fn order(&mut self, left: Value, right: Value) -> Ordering {
        let names = &self.state.tables.world.names;
        let by_name = |first, second| names.text(first).cmp(names.text(second));
        self.core.heap.standard_order(left, right, &by_name)
    }

    /// `compare/3`.
    pub(super) fn unify_order(&mut self, order: Value, sides: [Value; 2]) -> Result<bool, Halt> {
        const SIGNS: [Symbol; 3] = [Symbol::LESS, Symbol::EQUAL, Symbol::GREATER];
        let sign = SIGNS[(self.order(sides[0], sides[1]) as i8 + 1) as usize];
        let sign = self.atom_of(sign)?;
        if self.core.heap.unify_inline(order, sign) {
            return Ok(true);
        }
        match order.symbol().filter(|_| !is_compound(order)) {
            Some(atom) if matches!(&**self.text(atom), "<" | "=" | ">") => Ok(false),
            Some(_) => Err(self.domain_error("order", order)),
            None => Err(self.expected("atom", order)),
        }
    }

    fn sort_key(&mut self, key: SortKey, item: Value) -> Result<Value, Halt> {
        match (key, item.symbol()) {
            (SortKey::Whole, _) => Ok(item),
            (SortKey::Pair, Some(Symbol::SUBTRACT)) => Ok(self.part(item, 0)),
            (SortKey::Pair, _) => Err(self.expected("pair", item)),
            (SortKey::Argument(position), Some(symbol)) if position <= self.arity(symbol) => {
                Ok(self.part(item, position - 1))
            }
            (SortKey::Argument(position), _) if is_compound(item) => {
                let position = Value::index(position.min(MAX_ARITY + 1));
                Err(self.error("existence_error", &["argument"], &[position, item]))
            }
            (SortKey::Argument(_), _) => Err(self.expected("compound", item)),
        }
    }

    /// A stable sort. `relation` is the name of what holds between neighbours afterwards.
    pub(super) fn sort(
        &mut self,
        key: SortKey,
        relation: &str,
        [list, sorted]: [Value; 2],
    ) -> Result<bool, Halt> {
        let mut keyed = Vec::new();
        for item in self.list_items(list)? {
            keyed.push((self.sort_key(key, item)?, item));
        }
        // Otherwise the variables' order would be that in which the sort happens to meet them.
        for (key, _) in keyed.iter().filter(|(key, _)| key.is_open()) {
            self.core.budget.check()?;
            self.core.heap.number_variables(*key);
        }
        let descends = relation.contains('>');
        keyed.sort_by(|a, b| if descends { self.order(b.0, a.0) } else { self.order(a.0, b.0) });
        if !relation.contains('=') {
            keyed.dedup_by(|a, b| self.core.heap.identical(a.0, b.0));
        }
        let items: Vec<Value> = keyed.into_iter().map(|(_, item)| item).collect();
        self.unify_list(sorted, &items)
    }

    /// `sort/4`.
    pub(super) fn sort_on(&mut self, [key, order, list, sorted]: [Value; 4]) -> Result<bool, Halt> {
        let key = match self.natural(key)? {
            0 => SortKey::Whole,
            position => SortKey::Argument(position),
        };
        match ["@<", "@=<", "@>", "@>="].into_iter().find(|name| self.is(order, name, 0)) {
            Some(relation) => self.sort(key, relation, [list, sorted]),
            None if order.symbol().is_none() || is_compound(order) => {
                Err(self.expected("atom", order))
            }
            None => Err(self.domain_error("order", order)),
        }
    }
}
