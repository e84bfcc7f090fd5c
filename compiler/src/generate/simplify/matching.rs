//! Decision trees. Where copying rules into several branches would cost too much, the rules are
//! split into blocks that are tried one after the other, so the code stays linear in size.

use super::facts::Shape;
use super::{Atom, Emitted, Generator, Sink};
use crate::analysis::Planned;
use crate::rules::{Head, Symbol, Term};
use std::collections::BTreeMap;
use std::rc::Rc;
use strait_vm::Value;
use strait_vm::code::{Case, Constant, Def, Instruction, Label, Use};

/// The most copies of rules that one switch may make.
const MOST_COPIES: usize = 512;
/// A pattern without variables that is larger than this is compared whole.
const LARGE_PATTERN: usize = 48;
/// With no more keys than this, tests in a row beat a switch.
const FEW_KEYS: usize = 2;

/// A rule on its way to being applied.
#[derive(Clone, Debug)]
pub(super) struct Row<'a> {
    pub rules: Rc<[Planned<'a>]>,
    pub index: usize,
    /// Patterns still to match, leftmost first.
    pub patterns: Vec<(Atom, Term<'a>)>,
    /// Comparisons that must be true, before the next condition.
    pub comparisons: Vec<(Symbol, Atom, Atom)>,
    pub bindings: Vec<Option<Atom>>,
    pub steps_done: usize,
}

impl<'a> Row<'a> {
    pub fn new(rules: &Rc<[Planned<'a>]>, index: usize, arguments: &[Atom]) -> Self {
        let rule = rules[index].rule;
        Self {
            rules: rules.clone(),
            index,
            patterns: arguments.iter().copied().zip(rule.left.arguments()).collect(),
            comparisons: Vec::new(),
            bindings: vec![None; rule.variables.len()],
            steps_done: 0,
        }
    }

    pub fn planned(&self) -> &Planned<'a> {
        &self.rules[self.index]
    }

    fn pattern_for(&self, atom: Atom) -> Option<usize> {
        self.patterns.iter().position(|pattern| pattern.0 == atom)
    }

    /// The ways in which it can still fail once its patterns match.
    fn hurdles(&self) -> usize {
        self.comparisons.len()
            + self.planned().steps.as_ref().map_or(1, Vec::len).saturating_sub(self.steps_done)
    }
}

/// What a branch is chosen by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Compound(Symbol),
    Word(Value),
}

impl<'o, 'a: 'o> Generator<'_, 'o, 'a> {
    /// Sends the value of a call to `sink`, by the function's own rules.
    pub(super) fn apply_rules(
        &mut self,
        symbol: Symbol,
        arguments: &[Atom],
        sink: Sink,
    ) -> Emitted {
        if self.modular.contains_key(&symbol) {
            return self.apply_modular_rules(symbol, arguments, None, sink);
        }
        let rules = self.rules[&symbol].clone();
        let row = |index| Row::new(&rules, index, arguments);
        let stuck = self.label();
        let mark = self.current.facts.mark();
        if self.analysis.function(symbol).is_host {
            let arguments = self.in_registers(arguments);
            let value = self.define(|target| Instruction::Host {
                target,
                symbol,
                otherwise: stuck,
                arguments,
            });
            self.deliver(value, sink);
        } else {
            self.select((0..rules.len()).map(row).collect(), stuck, sink)?;
        }
        if self.place(stuck) {
            self.current.facts.rewind(mark);
            let term = self.construct(Head::Symbol(symbol), arguments.to_vec());
            self.deliver(term, sink);
        }
        Ok(())
    }

    /// Applies the first of these rules that fits, or jumps to `fail`.
    pub(super) fn select(&mut self, rows: Vec<Row<'a>>, fail: Label, sink: Sink) -> Emitted {
        self.output.check(&self.current.body)?;
        let mut rows =
            rows.into_iter().filter_map(|row| self.use_facts(row)).collect::<Vec<_>>().into_iter();
        while rows.len() > 0 {
            let length = self.block_length(rows.as_slice());
            let block: Vec<Row<'a>> = rows.by_ref().take(length).collect();
            if rows.len() == 0 {
                return self.select_block(block, fail, sink);
            }
            let (next, mark) = (self.label(), self.current.facts.mark());
            self.select_block(block, next, sink)?;
            if !self.place(next) {
                return Ok(());
            }
            self.current.facts.rewind(mark);
        }
        self.emit(Instruction::Jump { destination: fail });
        Ok(())
    }

    /// Binds the row's variables and matches what is already known. None if it cannot match.
    fn use_facts(&mut self, mut row: Row<'a>) -> Option<Row<'a>> {
        let mut pending = std::mem::take(&mut row.patterns);
        pending.reverse();
        while let Some((atom, pattern)) = pending.pop() {
            if let Some(variable) = pattern.variable() {
                let first = *row.bindings[variable as usize].get_or_insert(atom);
                row.comparisons.extend((first != atom).then_some((Symbol::EQUAL, first, atom)));
                continue;
            }
            let is_ground = || pattern.subterms().rev().all(|part| part.variable().is_none());
            if matches!(pattern.head(), Head::Big(_))
                || pattern.size() > LARGE_PATTERN && is_ground()
            {
                row.comparisons.push((
                    Symbol::EQUAL,
                    atom,
                    Atom::Constant(self.output.constant_term(pattern)),
                ));
                continue;
            }
            let parts = match self.current.facts.shape(atom) {
                None => {
                    row.patterns.push((atom, pattern));
                    continue;
                }
                Some(Shape::Term(symbol, parts)) => {
                    Some(parts).filter(|_| pattern.symbol() == Some(symbol))?
                }
                Some(Shape::Constant(value)) if pattern.size() == 1 => {
                    (self.output.constant_term(pattern) == value).then(Vec::new)?
                }
                Some(Shape::Constant(value)) => {
                    let module = &self.output.module;
                    let symbol = pattern.symbol().filter(|&symbol| value.has_symbol(symbol))?;
                    let arity = module.shapes[symbol].arity as usize;
                    (0..arity)
                        .map(|index| {
                            Atom::Constant(module.statics.argument(&module.shapes, value, index))
                        })
                        .collect()
                }
            };
            let start = pending.len();
            pending.extend(parts.into_iter().zip(pattern.arguments()));
            pending[start..].reverse();
        }
        Some(row)
    }

    /// Of the values that the first row tests, the one that the most rows in a run test.
    fn best_subject(rows: &[Row<'a>]) -> Option<Atom> {
        let run = |atom: Atom| {
            rows.iter().take(64).take_while(|row| row.pattern_for(atom).is_some()).count()
        };
        rows[0]
            .patterns
            .iter()
            .take(16)
            .rev()
            .map(|pattern| pattern.0)
            .max_by_key(|&atom| run(atom))
    }

    /// How many of the first rows to compile into one tree.
    fn block_length(&self, rows: &[Row<'a>]) -> usize {
        let may_copy = self.current.body.instruction_count() < self.current.size_limit;
        let Some(subject) = Self::best_subject(rows) else {
            // The rows after a conditional one are copied for each way in which it can fail.
            let mut copies = 1;
            let fits = |row: &&Row<'a>| {
                let so_far = copies;
                copies *= row.hurdles().clamp(1, MOST_COPIES);
                may_copy && so_far <= 16
            };
            return rows.iter().take(64).take_while(fits).count().max(1);
        };
        let (mut testing, mut copies) = (0, 0);
        let fits = |row: &&Row<'a>| {
            if row.pattern_for(subject).is_some() {
                testing += 1
            } else {
                copies += testing
            }
            copies <= if may_copy { MOST_COPIES } else { 0 }
        };
        let length = rows.iter().take_while(fits).count();
        let general =
            rows[..length].iter().filter(|row| row.pattern_for(subject).is_none()).count();
        if general * (length - general) <= MOST_COPIES {
            length
        } else {
            rows.iter().take_while(|row| row.pattern_for(subject).is_some()).count()
        }
    }

    fn select_block(&mut self, rows: Vec<Row<'a>>, fail: Label, sink: Sink) -> Emitted {
        let Some(atom) = Self::best_subject(&rows) else {
            return self.nested_rule(rows, fail, sink);
        };
        let source = self.in_register(atom);
        // Numerals are single words, unless some rule looks inside one.
        let patterns =
            || rows.iter().filter_map(|row| Some(row.patterns[row.pattern_for(atom)?].1));
        let opened: Vec<Symbol> = patterns()
            .filter(|&pattern| {
                pattern.symbol().is_some_and(|symbol| self.output.is_counted(symbol))
                    && !self.is_numeral(pattern)
            })
            .filter_map(Term::symbol)
            .collect();
        let (mut branches, mut general) = (BTreeMap::<Key, Vec<Row<'a>>>::new(), Vec::new());
        for mut row in rows {
            let Some(place) = row.pattern_for(atom) else {
                branches.values_mut().for_each(|branch| branch.push(row.clone()));
                general.push(row);
                continue;
            };
            let pattern = row.patterns[place].1;
            let key = match pattern.symbol() {
                Some(symbol)
                    if pattern.size() > 1
                        && (!self.output.is_counted(symbol) || opened.contains(&symbol)) =>
                {
                    Key::Compound(symbol)
                }
                _ => Key::Word(self.output.constant_term(row.patterns.remove(place).1)),
            };
            branches.entry(key).or_insert_with(|| general.clone()).push(row);
        }

        let otherwise = if general.is_empty() { fail } else { self.label() };
        let by_symbol =
            |key: &Key| !matches!(key, Key::Word(word) if word.is_small() || word.payload() > 0);
        let (symbols, words): (Vec<_>, Vec<_>) =
            branches.into_iter().partition(|(key, _)| by_symbol(key));
        let groups = if symbols.len() >= words.len() {
            [(symbols, true), (words, false)]
        } else {
            [(words, false), (symbols, true)]
        };
        let mut remaining: usize = groups.iter().map(|group| group.0.len()).sum();
        for (group, by_symbol) in groups {
            let size = if group.len() <= FEW_KEYS { 1 } else { group.len() };
            let mut group = group.into_iter();
            while group.len() > 0 {
                remaining -= size;
                let next = if remaining == 0 { otherwise } else { self.label() };
                self.switch(
                    source,
                    group.by_ref().take(size).collect(),
                    by_symbol,
                    [next, fail],
                    sink,
                )?;
                if remaining > 0 {
                    self.place(next);
                }
            }
        }
        if !general.is_empty() && self.place(otherwise) {
            self.branch(|generator| generator.select(general, fail, sink))?;
        }
        Ok(())
    }

    fn is_numeral(&self, pattern: Term<'_>) -> bool {
        let (Some(symbol), Some(last)) = (pattern.symbol(), pattern.subterms().next_back()) else {
            return false;
        };
        let zero = self.output.module.shapes[symbol].zero;
        let is_zero = match last.head() {
            Head::Symbol(constant) => zero == Value::atom(constant),
            Head::Integer(number) => Some(zero) == Value::integer(number.into()),
            _ => false,
        };
        is_zero && pattern.subterms().rev().skip(1).all(|part| part.symbol() == Some(symbol))
    }

    /// Branches on the source, and jumps to `otherwise` if it has none of the keys.
    fn switch(
        &mut self,
        source: Use,
        branches: Vec<(Key, Vec<Row<'a>>)>,
        by_symbol: bool,
        [otherwise, fail]: [Label; 2],
        sink: Sink,
    ) -> Emitted {
        let is_switch = branches.len() > 1;
        let word = |key: Key| match key {
            Key::Compound(symbol) => Value::atom(symbol),
            Key::Word(word) => word,
        };
        let labels: Vec<Label> = branches.iter().map(|_| self.label()).collect();
        if is_switch {
            let mut cases: Vec<Case> = branches
                .iter()
                .zip(&labels)
                .map(|(branch, &target)| Case { key: Constant::new(word(branch.0)), target })
                .collect();
            cases.sort_by_key(|case| case.key.value());
            self.emit(if by_symbol {
                Instruction::SwitchSymbol { source, otherwise, cases }
            } else {
                Instruction::SwitchConstant { source, otherwise, cases }
            });
        }
        for ((key, mut rows), label) in branches.into_iter().zip(labels) {
            self.place(label);
            self.branch(|generator| {
                let shape = match key {
                    Key::Compound(symbol) => {
                        let fields: Vec<Def> = (0..generator.output.signature.arity(symbol))
                            .map(|_| generator.current.body.register())
                            .collect();
                        let parts: Vec<Atom> =
                            fields.iter().map(|field| Atom::Register(Use(field.0))).collect();
                        generator.emit(Instruction::MatchAt { source, symbol, otherwise, fields });
                        for row in &mut rows {
                            let place = row
                                .pattern_for(Atom::Register(source))
                                .filter(|&place| row.patterns[place].1.symbol() == Some(symbol));
                            if let Some(place) = place {
                                let inner =
                                    parts.iter().copied().zip(row.patterns[place].1.arguments());
                                row.patterns.splice(place..=place, inner);
                            }
                        }
                        Shape::Term(symbol, parts)
                    }
                    Key::Word(word) if is_switch => Shape::Constant(word),
                    Key::Word(word) => {
                        generator.emit(Instruction::MatchConstant {
                            source,
                            value: Constant::new(word),
                            otherwise,
                        });
                        Shape::Constant(word)
                    }
                };
                generator.current.facts.learn_shape(source, shape);
                generator.select(rows, fail, sink)
            })?;
        }
        Ok(())
    }
}
