//! `catch/3`. The library writes it as a disjunction, whose second branch takes the ball:
//!
//! ```text
//! ( '$enter_catch'(Exited), call(Goal), '$leave_catch'(Exited) ; '$caught'(Ball), ... )
//! ```
//!
//! Entering pushes a marker above the disjunction's choice point. The catch is active while
//! `Exited` is unbound, so backtracking into the goal makes it active again.

use crate::solve::choices::Alternatives;
use crate::solve::{Control, Solver};
use crate::term::Variables;
use crate::{Fault, Halt, Value};

impl Solver<'_> {
    pub(super) fn enter_catch(&mut self, exited: Value) {
        self.push_choice(Alternatives::Catch, exited);
        let depths = [self.state.prolog.bags.len(), self.state.prolog.captures.len()];
        self.state.saved.extend(&depths.map(Value::index));
    }

    /// The `Exited` of the choice point at this level, if it marks a catch.
    fn catch_at(&self, level: usize) -> Option<Value> {
        let choice = self.state.choices.get(level)?;
        let is_catch = matches!(choice.alternatives, Alternatives::Catch);
        is_catch.then(|| self.core.heap.resolve(self.state.saved[choice.saved]))
    }

    pub(super) fn leave_catch(&mut self, exited: Value) -> bool {
        let top = self.state.choices.len().saturating_sub(1);
        if self.catch_at(top) == Some(exited) {
            self.cut_to(top.saturating_sub(1));
            return true;
        }
        self.core.heap.unify(exited, Value::TRUE)
    }

    pub(super) fn take_ball(&mut self, ball: Value) -> Result<bool, Halt> {
        let Some(graph) = self.state.prolog.ball.take() else { return Ok(false) };
        let thrown = self.core.heap.import(&graph, Variables::Fresh)?[0];
        Ok(self.core.heap.unify(ball, thrown))
    }

    /// Has the search go on at the newest active catch, if this is a ball and there is one.
    pub(in crate::solve) fn recover(&mut self, halt: Halt) -> Result<(), Halt> {
        let is_active = |&level: &usize| self.catch_at(level).is_some_and(Value::is_variable);
        let (level, ball) = match ((0..self.state.choices.len()).rfind(is_active), halt) {
            (Some(level), Halt::Fault(fault)) => match *fault {
                Fault::Thrown(ball) => (level, ball),
                other => return Err(other.into()),
            },
            (_, halt) => return Err(halt),
        };
        let depths = &self.state.saved[self.state.choices[level].saved + 1..];
        let state = &mut self.state.prolog;
        state.bags.truncate(depths[0].payload());
        state.captures.truncate(depths[1].payload());
        state.ball = Some(ball);
        self.cut_to(level);
        self.state.resume = Control::Fail;
        Ok(())
    }

    /// Takes away the alternative of the choice point at this level, and keeps the newer ones.
    pub(super) fn cut_softly(&mut self, level: usize) {
        if level + 1 == self.state.choices.len() {
            self.pop_choice();
        } else if let Some(choice) = self.state.choices.get_mut(level) {
            choice.alternatives = Alternatives::Barrier;
        }
    }
}
