//! Choices among integers: labelling a variable, and listing an answer's few solutions.

use super::Listing;
use super::domain::Domain;
use crate::solve::choices::Alternatives;
use crate::solve::goal::{Goal, Task};
use crate::solve::waiting::has_waiting;
use crate::solve::{Control, Solver};
use crate::{Halt, Interval, Value};

fn control(holds: bool) -> Control {
    if holds { Control::Proceed } else { Control::Fail }
}

impl Solver<'_> {
    /// Notes a goal `integer(X)`. If `==` asks for the value of `X` too, `X` is to be labelled.
    pub(super) fn offer_for_labelling(&mut self, goal: Goal) {
        let (heap, first) = (&mut self.core.heap, self.state.goals.labels);
        goal.set_next(heap, first.next(heap));
        first.set_next(heap, Some(goal));
    }

    #[inline(always)]
    pub(in crate::solve) fn may_label(&self) -> bool {
        self.state.goals.labels.next(&self.core.heap).is_some()
    }

    /// Makes a choice point of two alternatives, if some variable can be labelled.
    #[inline(always)]
    pub(in crate::solve) fn chooses_label(&mut self) -> bool {
        self.may_label() && self.choose_smallest_domain()
    }

    /// Of those with the fewest values, the oldest.
    #[inline(never)]
    fn choose_smallest_domain(&mut self) -> bool {
        let (goals, heap) = (&self.state.goals, &mut self.core.heap);
        let (mut last, mut best) = (goals.labels, None);
        while let Some(goal) = goals.next_on_agenda(heap, last, goals.labels) {
            last = goal;
            let variable = heap.resolve(goal.argument(heap, 0));
            if let Some(count) = Domain::of(heap, variable).and_then(Domain::count)
                && best.is_none_or(|(least, _)| count <= least)
                && has_waiting(heap, variable, Task::Value)
            {
                best = Some((count, variable));
            }
        }
        let Some((_, variable)) = best else { return false };
        self.core.totals.choice_points += 1;
        self.push_choice(Alternatives::Label, variable);
        true
    }

    /// The variable has its least value, or else a greater one.
    pub(in crate::solve) fn take_label(
        &mut self,
        variable: Value,
        index: usize,
    ) -> Result<Control, Halt> {
        let least = Domain::of(&self.core.heap, variable).and_then(|domain| domain.range.low());
        let least = Interval::point(least.expect("its domain is finite"));
        let range = if index == 0 { least } else { least.above(1) };
        self.core.totals.narrowing_steps += 1;
        self.propagate(|solver| solver.restrict(variable, range.into())).map(control)
    }

    /// Goes on with each of these solutions in turn.
    pub(in crate::solve) fn branch_on_listing(
        &mut self,
        listing: Listing,
    ) -> Result<Control, Halt> {
        let heap = &mut self.core.heap;
        let mut lists = vec![heap.make_list(&listing.variables)?];
        for row in &listing.rows {
            let numbers: Result<Vec<_>, _> = row.iter().map(|it| heap.make_integer(it)).collect();
            lists.push(heap.make_list(&numbers?)?);
        }
        let lists = heap.make_list(&lists)?;
        if listing.rows.len() == 1 {
            return Ok(self.take_listed(lists, 0));
        }
        self.core.totals.choice_points += 1;
        self.push_choice(Alternatives::Listing, lists);
        Ok(Control::Branch(listing.rows.len() as u32))
    }

    /// `lists` has the list of the variables, and then that of each solution.
    pub(in crate::solve) fn take_listed(&mut self, lists: Value, index: usize) -> Control {
        let heap = &mut self.core.heap;
        let item = |index| heap.items(lists).nth(index).expect("it lists each alternative");
        let (variables, numbers) = (item(0), item(index + 1));
        self.core.totals.narrowing_steps += 1;
        control(heap.unify(variables, numbers))
    }
}
