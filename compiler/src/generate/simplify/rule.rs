//! A rule whose left side has matched: its conditions, then its right side.

use super::matching::Row;
use super::{Atom, Emitted, Generator, Sink};
use crate::analysis::{ConditionStep, counting_loop};
use crate::generate::list_of;
use crate::generate::output::Nesting;
use crate::rules::Symbol;
use strait_vm::code::{Constant, Instruction, Label, NoteKind};
use strait_vm::{Value, apply_small};

impl<'o, 'a: 'o> Generator<'_, 'o, 'a> {
    /// Goes on with the first row, which has no patterns left, and falls back on the others.
    pub(super) fn nested_rule(&mut self, rows: Vec<Row<'a>>, fail: Label, sink: Sink) -> Emitted {
        self.output.origin = rows[0].planned().rule.origin;
        self.nested(|generator| generator.next_test(rows, fail, sink))
    }

    fn next_test(&mut self, mut rows: Vec<Row<'a>>, fail: Label, sink: Sink) -> Emitted {
        let row = &mut rows[0];
        let rules = row.rules.clone();
        let planned = &rules[row.index];
        if !row.comparisons.is_empty() {
            let (comparison, left, right) = row.comparisons.remove(0);
            return match self.known_comparison(comparison, left, right) {
                Some(true) => self.select(rows, fail, sink),
                Some(false) => self.select(rows.split_off(1), fail, sink),
                None => self.guarded(rows, fail, sink, |generator, _, otherwise| {
                    let labels = [otherwise; 2];
                    generator.owned_by(planned.number, |generator| {
                        generator.compare(comparison, left, right, labels);
                        Ok(Some((comparison, left, right)))
                    })
                }),
            };
        }
        row.steps_done += 1;
        match planned.steps.as_ref().map(|steps| steps.get(row.steps_done - 1).copied()) {
            Some(Some(step)) => {
                self.owned_by(planned.number, |generator| generator.start_step(step, row))?;
                self.select(rows, fail, sink)
            }
            None if row.steps_done == 1 => {
                self.guarded(rows, fail, sink, |generator, row, otherwise| {
                    generator
                        .owned_by(planned.number, |generator| generator.search(row, otherwise))?;
                    Ok(None)
                })
            }
            _ => self.owned_by(planned.number, |generator| generator.apply(row, sink)),
        }
    }

    /// Evaluates a condition's terms, and leaves their tests to the row.
    fn start_step(&mut self, step: ConditionStep<'a>, row: &mut Row<'a>) -> Emitted {
        match step {
            ConditionStep::Match { term, pattern, strictly } => {
                let value = self.value(term, &row.bindings)?;
                row.patterns.push((value, pattern));
                row.comparisons.extend(strictly.then_some((Symbol::STRICT_EQUAL, value, value)));
            }
            ConditionStep::Compare { comparison, left, right } => {
                let sides = (self.value(left, &row.bindings)?, self.value(right, &row.bindings)?);
                row.comparisons.push((comparison, sides.0, sides.1));
            }
        }
        Ok(())
    }

    /// Goes on with the first row if `test` falls through, and with the others if it jumps. `test`
    /// gives the comparison that it made, if any.
    fn guarded(
        &mut self,
        mut rows: Vec<Row<'a>>,
        fail: Label,
        sink: Sink,
        test: impl FnOnce(&mut Self, &mut Row<'a>, Label) -> Emitted<Option<(Symbol, Atom, Atom)>>,
    ) -> Emitted {
        let (others, otherwise) = (rows[1..].to_vec(), self.label());
        let made = self.branch(|generator| {
            let made = test(generator, &mut rows[0], otherwise)?;
            made.inspect(|&(comparison, left, right)| {
                generator.current.facts.learn_test(comparison, left, right, true)
            });
            generator.select(rows, fail, sink).map(|()| made)
        })?;
        self.place(otherwise);
        self.branch(|generator| {
            made.inspect(|&(comparison, left, right)| {
                generator.current.facts.learn_test(comparison, left, right, false)
            });
            generator.select(others, fail, sink)
        })
    }

    /// Whether a comparison is true, where that needs no code.
    pub(super) fn known_comparison(
        &self,
        comparison: Symbol,
        left: Atom,
        right: Atom,
    ) -> Option<bool> {
        let facts = &self.current.facts;
        let opposite = match comparison {
            Symbol::EQUAL => Some(Symbol::DIFFER),
            Symbol::DIFFER => Some(Symbol::EQUAL),
            _ => None,
        };
        match (facts.constant(left), facts.constant(right)) {
            (Some(a), Some(b)) if a.is_small() && b.is_small() => {
                apply_small(comparison, a, b).map(|value| value == Value::TRUE)
            }
            (Some(a), Some(b)) if opposite.is_some() && !a.is_boxed() && !b.is_boxed() => {
                Some((a == b) == (comparison == Symbol::EQUAL))
            }
            _ if opposite.is_some() && left == right => Some(comparison == Symbol::EQUAL),
            _ if opposite
                .is_some_and(|opposite| facts.test(opposite, left, right) == Some(true)) =>
            {
                Some(false)
            }
            _ => facts.test(comparison, left, right),
        }
    }

    /// Goes on if the comparison is true, and else jumps by whether it is false or undecided.
    pub(super) fn compare(
        &mut self,
        comparison: Symbol,
        left: Atom,
        right: Atom,
        [if_false, if_undecided]: [Label; 2],
    ) {
        let is_match = comparison == Symbol::EQUAL && if_false == if_undecided;
        let (left, right) =
            if is_match && left.constant().is_some() { (right, left) } else { (left, right) };
        let left = self.in_register(left);
        let instruction = match right.constant() {
            Some(word) if is_match && !word.is_boxed() => Instruction::MatchConstant {
                source: left,
                value: Constant::new(word),
                otherwise: if_false,
            },
            _ if is_match => Instruction::MatchEqual {
                left,
                right: self.in_register(right),
                otherwise: if_false,
            },
            Some(right) => Instruction::TestConstant {
                comparison,
                left,
                right: Constant::new(right),
                if_false,
                if_undecided,
            },
            None => Instruction::Test {
                comparison,
                left,
                right: self.in_register(right),
                if_false,
                if_undecided,
            },
        };
        self.emit(instruction);
    }

    /// Has the solver find the first solution of the rule's conditions.
    fn search(&mut self, row: &mut Row<'a>, otherwise: Label) -> Emitted {
        let (symbol, arena) = (
            row.planned().rule.left.symbol().expect("rules are kept by symbol"),
            self.output.arena,
        );
        let (procedure, searched) = self.searched_rule(symbol, row.index);
        let inputs: Vec<Atom> = searched
            .inputs
            .iter()
            .filter_map(|&variable| row.bindings[variable as usize])
            .collect();
        let outputs = list_of(arena, &searched.outputs);
        let arguments = self.in_registers(&inputs);
        let solution =
            self.define(|target| Instruction::Search { target, procedure, otherwise, arguments });
        row.patterns.push((solution, outputs));
        Ok(())
    }

    fn apply(&mut self, row: &mut Row<'a>, sink: Sink) -> Emitted {
        let (rule, number) = (row.planned().rule, row.planned().number);
        number.inspect(|&number| self.current.body.note(NoteKind::Applies(number)));
        let is_own = sink == Sink::Tail
            && rule.left.symbol() == Some(self.current.symbol)
            && !self.modular.contains_key(&self.current.symbol);
        let found = is_own
            .then(|| counting_loop(&row.rules, row.index, |symbol| self.output.is_counted(symbol)))
            .flatten();
        let Some(counting) = found else { return self.finish(rule.right, &row.bindings, sink) };

        let symbol = counting.symbol;
        let atoms = |variables: &[u32]| {
            variables
                .iter()
                .filter_map(|&variable| row.bindings[variable as usize])
                .collect::<Vec<_>>()
        };
        let (falling, rising) = (
            self.in_registers(&atoms(&counting.falling)),
            self.in_registers(&atoms(&counting.rising)),
        );
        let steps = self.current.body.define(|target| Instruction::Span {
            target,
            symbol,
            sources: falling.clone(),
        });
        for (&variable, source) in counting.falling.iter().zip(falling) {
            row.bindings[variable as usize] =
                Some(self.define(|target| Instruction::Lower { target, symbol, source, steps }));
        }
        for (&variable, source) in counting.rising.iter().zip(rising) {
            row.bindings[variable as usize] =
                Some(self.define(|target| Instruction::Raise { target, symbol, source, steps }));
        }
        if !counting.wraps {
            return self.finish(rule.right, &row.bindings, sink);
        }
        let steps =
            self.arithmetic(Symbol::ADD, Atom::Register(steps), Atom::Constant(Value::index(1)));
        let arguments = self.argument_values(rule.right.subterm(1), &row.bindings)?;
        self.tail_call_raising(self.current.symbol, arguments, symbol, steps);
        Ok(())
    }
}
