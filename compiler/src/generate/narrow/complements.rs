//! The first rule wins: a rule that others shadow carries their complements.
//!
//! The complement of a plain pattern is one `exclude`. That of a rule with tests is a procedure,
//! with a clause for each way in which the rule can fail to apply: the arguments do not match, or
//! they pass some of its tests and not the next.

use super::source::{Complement, Negation, Source, Test};
use super::terms::Reading;
use super::{Emitted, Writer};
use crate::analysis::{ConditionStep, Planned, Role};
use crate::generate::bottom_up::BottomUp;
use crate::generate::theory::{holds_theory, variable};
use crate::rules::{Condition, Head, Node, Relation, Symbol, Term};
use bumpalo::Bump;
use strait_vm::Value;
use strait_vm::code::{Field, Instruction, ProcedureId, Use};

/// Each clause repeats the tests before its own, so with more than this a search negates them.
const MOST_TESTS: usize = 12;

/// A rule's conditions as tests, with a test in place of each repeated variable of a pattern.
struct Linear<'a> {
    arena: &'a Bump,
    is_bound: Vec<bool>,
    tests: Vec<Test<'a>>,
}

impl<'a> Linear<'a> {
    /// The pattern with a new variable for each that is bound already, and the tests for those.
    fn pattern(&mut self, pattern: Term<'a>) -> (Term<'a>, Vec<Test<'a>>) {
        let (nodes, mut tests) = (self.arena.alloc_slice_copy(pattern.nodes()), Vec::new());
        for Node { head, .. } in nodes.iter_mut() {
            if let Head::Variable(old) = *head
                && std::mem::replace(&mut self.is_bound[old as usize], true)
            {
                let new = self.is_bound.len();
                self.is_bound.push(true);
                *head = Head::Variable(new as u32);
                let sides = [old as usize, new].map(|number| variable(self.arena, number));
                tests.push(Test::Holds(Symbol::EQUAL, sides));
            }
        }
        (Term::at(nodes), tests)
    }

    fn add(&mut self, step: ConditionStep<'a>) {
        match step {
            ConditionStep::Compare { comparison, left, right } => {
                self.tests.push(Test::Holds(comparison, [left, right]))
            }
            ConditionStep::Match { term, pattern, strictly } => {
                let (pattern, repeats) = self.pattern(pattern);
                self.tests.push(Test::Matches { term, pattern });
                self.tests.extend(repeats);
                self.tests
                    .extend(strictly.then_some(Test::Holds(Symbol::STRICT_EQUAL, [pattern; 2])));
            }
        }
    }
}

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    /// What it takes for a rule not to apply. Any procedures for that are queued.
    pub(super) fn complement(&mut self, planned: &Planned<'a>) -> Complement<'a> {
        let (rule, arena) = (planned.rule, self.output.arena);
        let base = |patterns, variable_count| Source {
            origin: rule.origin,
            ..Source::new(patterns, Term::TRUE, variable_count)
        };
        if holds_theory(self.output.signature, rule.left) {
            let applies = Source {
                symbol: rule.left.symbol(),
                conditions: rule.conditions.to_vec(),
                ..base(rule.left.arguments().collect(), rule.variables.len())
            };
            let extension = rule.left.symbol().and_then(|symbol| self.extension(symbol, &applies));
            let extension = extension.map(|source| Source { right: Term::TRUE, ..source });
            return Complement::Refutation(
                self.enqueue([applies].into_iter().chain(extension).collect()),
            );
        }
        let mut linear =
            Linear { arena, is_bound: vec![false; rule.variables.len()], tests: Vec::new() };
        let left;
        (left, linear.tests) = linear.pattern(rule.left);
        let is_data = |step: &ConditionStep<'a>| match step {
            ConditionStep::Match { pattern, .. } => {
                pattern.symbols().all(|it| self.output.role(it) == Role::Constructor)
            }
            ConditionStep::Compare { .. } => true,
        };
        let steps =
            planned.steps.as_ref().filter(|it| it.len() <= MOST_TESTS && it.iter().all(is_data));
        steps.into_iter().flatten().for_each(|&step| linear.add(step));
        if linear.tests.is_empty() && steps.is_some() {
            return Complement::Exclusion(left);
        }

        // The procedure takes the arguments, and then what an answer shows while a search is due.
        let claim = linear.is_bound.len();
        let patterns: Vec<Term<'a>> = left.arguments().chain([variable(arena, claim)]).collect();
        let mut clauses = Vec::new();
        let mut fail_after = |passed: usize, negation| {
            let tests = linear.tests[..passed].to_vec();
            clauses.push(Source {
                tests,
                negation: Some(negation),
                ..base(patterns.clone(), claim + 1)
            });
        };
        for (passed, &test) in linear.tests.iter().enumerate() {
            match test {
                Test::Holds(comparison, sides) => {
                    fail_after(passed, Negation::Holds(comparison, sides))
                }
                Test::Matches { pattern, .. } if pattern.variable().is_some() => {}
                Test::Matches { term, pattern } => {
                    fail_after(passed, Negation::Instance(vec![(term, pattern)]))
                }
            }
        }
        if steps.is_none() {
            let sides =
                rule.conditions.iter().flat_map(|condition| [condition.left, condition.right]);
            let mut inputs: Vec<u32> = sides.flat_map(Term::variables).collect();
            inputs.retain(|&input| linear.is_bound[input as usize]);
            inputs.sort_unstable();
            inputs.dedup();
            let holds = base(self.variable_terms(&inputs), rule.variables.len());
            let procedure =
                self.enqueue(vec![Source { conditions: rule.conditions.to_vec(), ..holds }]);
            fail_after(
                linear.tests.len(),
                Negation::Solvable { procedure, inputs, claim: claim as u32 },
            );
        }
        if clauses.is_empty() {
            return Complement::Exclusion(left);
        }
        let (tests, takes_claim) = (self.enqueue(clauses), steps.is_none());
        if left.arguments().all(|pattern| pattern.variable().is_some()) {
            return Complement::Procedure { procedure: tests, takes_claim, waits: false };
        }

        let any: Vec<Term<'a>> =
            (0..patterns.len()).map(|number| variable(arena, number)).collect();
        let pairs = any.iter().copied().zip(left.arguments()).collect();
        let other = base(any, patterns.len());
        let matched =
            Source { negation: Some(Negation::Applies(tests)), ..base(patterns, claim + 1) };
        let excluded = Source { negation: Some(Negation::Instance(pairs)), ..other.clone() };
        // The arguments usually come to decide whether they match, and then there is no choice.
        let waits = self.is_plain_head(left);
        let mut clauses = vec![excluded, Source { simplifies: waits, ..matched }];
        clauses.extend(waits.then_some(Source {
            simplifies: true,
            is_shadowed: true,
            narrows: false,
            ..other
        }));
        Complement::Procedure { procedure: self.enqueue(clauses), takes_claim, waits }
    }

    /// Requires that none of the rules with these complements apply to the call of `symbol`.
    pub(super) fn require_complements(
        &mut self,
        symbol: Symbol,
        complements: &[Complement<'a>],
    ) -> Emitted {
        let parameters = self.body.parameters();
        let (&result, arguments) = parameters.split_last().expect("a function has a result");
        for &complement in complements {
            self.output.check(&self.body)?;
            match complement {
                Complement::Exclusion(left) => {
                    self.exclude(arguments.iter().copied().zip(left.arguments()))
                }
                Complement::Refutation(procedure) => {
                    let claim = self.claim(symbol, arguments, result);
                    self.emit(Instruction::Refute {
                        procedure,
                        claim,
                        arguments: arguments.to_vec(),
                    });
                }
                Complement::Procedure { procedure, takes_claim, waits } => {
                    let holds = self.output.operand(Value::TRUE);
                    let claim =
                        if takes_claim { self.claim(symbol, arguments, result) } else { holds };
                    let result = if waits { self.new_variable() } else { holds };
                    let arguments = [arguments, &[claim, result]].concat();
                    self.execute(Instruction::Execute { procedure, arguments });
                }
            }
        }
        Ok(())
    }

    /// The term `symbol(arguments) = result`, which says all that a complement left undecided would.
    fn claim(&mut self, symbol: Symbol, arguments: &[Use], result: Use) -> Use {
        let build = |writer: &mut Self, symbol, parts: &[Use]| {
            let fields = parts.iter().copied().map(Field::known).collect();
            writer.shared_or((symbol, parts.to_vec(), false), |writer| {
                writer.define(|target| Instruction::PutStructure { target, symbol, fields })
            })
        };
        let call = match *arguments {
            [] => self.output.operand(Value::atom(symbol)),
            [left, right] if self.output.commutes(symbol) => self.put_sum(symbol, left, right),
            _ => build(self, symbol, arguments),
        };
        build(self, Symbol::EQUAL, &[call, result])
    }

    /// Requires that some register hold no instance of its pattern, whose variables all differ.
    fn exclude(&mut self, pairs: impl Iterator<Item = (Use, Term<'a>)>) {
        let mut operands = Vec::new();
        for (register, pattern) in pairs.filter(|pair| pair.1.variable().is_none()) {
            let mut walk = BottomUp::new(pattern);
            while let Some((part, arguments)) = walk.next(|_| false) {
                walk.supply(match part.variable() {
                    Some(_) => Value::ANY,
                    None => self.output.constant(part.head(), arguments),
                });
            }
            operands.extend([register, self.output.operand(walk.finish())]);
        }
        self.emit(Instruction::Exclude { pairs: operands });
    }

    fn require_comparison(&mut self, symbol: Symbol, arguments: Vec<Use>) {
        let result = self.output.operand(Value::TRUE);
        self.emit(Instruction::Require { symbol, result, arguments });
    }

    fn put_sides(&mut self, sides: [Term<'a>; 2]) -> Emitted<Vec<Use>> {
        sides.into_iter().map(|side| self.put(side, Reading::Evaluated)).collect()
    }

    /// Requires that these tests pass, and that the one after them does not.
    pub(super) fn pass_then_fail(
        &mut self,
        tests: &[Test<'a>],
        negation: &Negation<'a>,
    ) -> Emitted {
        for &test in tests {
            match test {
                Test::Holds(comparison, sides) => {
                    let arguments = self.put_sides(sides)?;
                    self.require_comparison(comparison, arguments);
                }
                Test::Matches { term, pattern } => self.solve(&[Condition {
                    relation: Relation::Reaches,
                    left: term,
                    right: pattern,
                }])?,
            }
        }
        match *negation {
            Negation::Holds(symbol, sides) => {
                let arguments = self.put_sides(sides)?;
                match symbol {
                    Symbol::EQUAL => self.require_comparison(Symbol::DIFFER, arguments),
                    Symbol::DIFFER => self.require_comparison(Symbol::EQUAL, arguments),
                    // These may also be stuck, so the opposite comparison would say too much.
                    _ => {
                        let truth = self.define(|target| Instruction::Compute {
                            target,
                            symbol,
                            arguments,
                        });
                        self.exclude([(truth, Term::TRUE)].into_iter());
                    }
                }
            }
            Negation::Instance(ref pairs) => {
                let put = |&(term, pattern): &_| Ok((self.put(term, Reading::Evaluated)?, pattern));
                let pairs: Vec<_> = pairs.iter().map(put).collect::<Emitted<_>>()?;
                self.exclude(pairs.into_iter());
            }
            Negation::Applies(procedure) => {
                let mut arguments = self.body.parameters();
                arguments.pop();
                arguments.push(self.output.operand(Value::TRUE));
                self.execute(Instruction::Execute { procedure, arguments });
            }
            Negation::Solvable { procedure, ref inputs, claim } => {
                let arguments = inputs.iter().map(|&input| self.variable(input)).collect();
                let claim = self.variable(claim);
                self.emit(Instruction::Refute { procedure, claim, arguments });
            }
        }
        Ok(())
    }

    /// Has a procedure of the compiler's own compiled later, and gives its number.
    pub(super) fn enqueue(&mut self, clauses: Vec<Source<'a>>) -> ProcedureId {
        self.queue.push_back(clauses);
        self.next_procedure += 1;
        ProcedureId(self.next_procedure - 1)
    }
}
