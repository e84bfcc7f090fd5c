//! Evaluating a script's own terms in a model: arguments first, connectives from the left.

use super::{Failure, Model, Value};
use crate::smt::{Body, Check, Expression, Local, Operation, Variable, deeper};
use num_integer::Integer;
use strait_vm::symbol::MAX_INTEGER_BITS;

/// About how much stack one level of nesting takes.
const BYTES_PER_LEVEL: usize = 1024;

/// The values of one body's locals.
struct Frame {
    first: Local,
    values: Vec<Value>,
}

impl<'a> Model<'_, 'a> {
    pub fn satisfies(&mut self, check: &Check<'a>) -> Result<bool, Failure> {
        self.missed.clear();
        let mut holds = true;
        // All are evaluated, so that all missed points are learnt at once.
        for assertion in &check.assertions {
            match self.value_of(assertion) {
                Err(Failure::TooLarge) if !holds => {}
                value => holds &= value? == Value::Bool(true),
            }
        }
        Ok(holds)
    }

    pub(super) fn value_of(&mut self, body: &Body<'a>) -> Result<Value, Failure> {
        self.enter(body, Vec::new())
    }

    fn enter(&mut self, body: &Body<'a>, mut values: Vec<Value>) -> Result<Value, Failure> {
        self.budget.check_memory(self.bytes + self.depth * BYTES_PER_LEVEL)?;
        values.resize(body.locals.len(), Value::Small(0));
        self.evaluate(body.expression, &mut Frame { first: body.locals.start, values })
    }

    fn look_up(&mut self, unknown: usize, arguments: Vec<Value>) -> Value {
        let point = (unknown, arguments);
        self.chosen.get(&point).copied().unwrap_or_else(|| {
            let value = self.simplest(self.script.unknowns[unknown].result);
            self.missed.push(point.clone());
            self.chosen.insert(point, value);
            value
        })
    }

    fn variable(&mut self, variable: Variable, frame: &Frame) -> Value {
        match variable {
            Variable::Local(local) => frame.values[local - frame.first],
            Variable::Unknown(unknown) => self.look_up(unknown, Vec::new()),
        }
    }

    fn evaluate(
        &mut self,
        mut expression: Expression<'a>,
        frame: &mut Frame,
    ) -> Result<Value, Failure> {
        loop {
            expression = match expression {
                Expression::Variable(variable) => return Ok(self.variable(variable, frame)),
                Expression::Bool(truth) => return Ok(Value::Bool(truth)),
                Expression::Integer(number) => {
                    return Ok(self.integer(self.script.integers[number].clone()));
                }
                Expression::Let(bindings, &body) => {
                    for &(local, value) in bindings {
                        frame.values[local - frame.first] = self.nested(value, frame)?;
                    }
                    body
                }
                Expression::Match(choice) => {
                    let subject = self.variable(choice.subject, frame);
                    let (constructor, fields) = self.as_term(subject).expect("it is well sorted");
                    match choice.cases.iter().find(|case| case.constructor == constructor) {
                        Some(case) if fields.is_empty() => case.body,
                        Some(case) => {
                            let first = case.fields - frame.first;
                            frame.values[first..][..fields.len()].copy_from_slice(fields);
                            case.body
                        }
                        None => choice.otherwise.expect("a match covers its sort"),
                    }
                }
                Expression::Apply(Operation::If, &[test, then, otherwise]) => {
                    if self.nested(test, frame)? == Value::Bool(true) { then } else { otherwise }
                }
                Expression::Apply(operation @ (Operation::And | Operation::Or), &[left, right]) => {
                    let decisive = Value::Bool(operation == Operation::Or);
                    if self.nested(left, frame)? == decisive {
                        return Ok(decisive);
                    }
                    right
                }
                Expression::Apply(operation, arguments) => {
                    let values = arguments.iter().map(|&argument| self.nested(argument, frame));
                    let values = values.collect::<Result<_, _>>()?;
                    return self.descend(|model| model.apply(operation, values));
                }
            }
        }
    }

    fn nested(&mut self, expression: Expression<'a>, frame: &mut Frame) -> Result<Value, Failure> {
        self.descend(|model| model.evaluate(expression, frame))
    }

    fn descend(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Value, Failure>,
    ) -> Result<Value, Failure> {
        if self.depth >= self.most_depth {
            return Err(Failure::TooLarge);
        }
        self.depth += 1;
        let value = deeper(|| work(self));
        self.depth -= 1;
        value
    }

    fn apply(&mut self, operation: Operation, values: Vec<Value>) -> Result<Value, Failure> {
        Ok(match operation {
            Operation::Call(function) => {
                self.enter(&self.script.functions[function].body, values)?
            }
            Operation::Construct(constructor) => self.construct(constructor, values),
            Operation::LookUp(unknown) => self.look_up(unknown, values),
            Operation::Not => Value::Bool(values[0] == Value::Bool(false)),
            Operation::Equal(_) => Value::Bool(values[0] == values[1]),
            Operation::Negate => self.calculate(Operation::Subtract, Value::Small(0), values[0])?,
            _ => self.calculate(operation, values[0], values[1])?,
        })
    }

    #[inline(never)]
    fn calculate(
        &mut self,
        operation: Operation,
        left: Value,
        right: Value,
    ) -> Result<Value, Failure> {
        let [left, right] = [left, right].map(|it| self.as_integer(it).expect("it is well sorted"));
        if left.bits() + right.bits() > MAX_INTEGER_BITS {
            return Err(Failure::TooLarge);
        }
        Ok(self.integer(match operation {
            Operation::Less => return Ok(Value::Bool(left < right)),
            Operation::LessOrEqual => return Ok(Value::Bool(left <= right)),
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Multiply => left * right,
            Operation::Divide => left.div_floor(&right),
            Operation::Modulo => left.mod_floor(&right),
            _ => unreachable!("only arithmetic is left"),
        }))
    }
}
