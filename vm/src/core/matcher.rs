//! Runs a [`Plan`] on closed terms, backtracking over its steps. It never collects.

use crate::code::{MatchStep, Plan, Reach};
use crate::term::{ALL_CODES, Bag, Heap, LeafPosition, Level};
use crate::{Budget, Stop, Symbol, Value};

/// Names one of a step's alternatives: the place of a leaf, or a count after one of the marks
/// below, which are no leaf's code. Adding one to the second number skips that alternative.
type Cursor = LeafPosition;
const FIRST: Cursor = (0, 0);
const LARGER_PARTS: u64 = 2;

/// A step that has more alternatives, and the state before it.
#[derive(Clone, Copy, Debug)]
struct Choice {
    step: usize,
    cursor: Cursor,
    terms: usize,
    bags: usize,
    level: Level,
}

#[derive(Debug, Default)]
pub(crate) struct Matcher {
    terms: Vec<Value>,
    bags: Vec<Bag>,
    choices: Vec<Choice>,
    /// The cursors that lead back to where an earlier match was found, last first.
    replay: Vec<Cursor>,
    is_exhausted: bool,
    /// After so many steps it gives up. Starting sets no limit.
    pub steps_left: usize,
}

impl Matcher {
    /// Takes the plan's inputs, with the state to go on from if it resumes.
    #[inline]
    pub fn start(&mut self, heap: &Heap, plan: &Plan, inputs: impl Iterator<Item = Value>) {
        self.terms.clear();
        self.bags.clear();
        self.choices.clear();
        self.replay.clear();
        self.steps_left = usize::MAX;
        inputs.for_each(|input| self.terms.push(input));
        let mut state = self.terms.pop_if(|_| plan.resumes).unwrap_or(Value::NIL);
        while let Some((cursor, rest)) = heap.split_list(state)
            && let Some((code, place)) = heap.split_list(cursor)
            && self.replay.len() < plan.steps.len()
        {
            let skips = u64::from(self.replay.is_empty());
            self.replay.push((code.small() as u64, (place.small() as u64).saturating_add(skips)));
            state = rest;
        }
        self.is_exhausted = state != Value::NIL;
    }

    /// After a match, the state from which to look for the next, if the plan resumes.
    #[inline]
    pub fn state(&self, heap: &mut Heap, plan: &Plan) -> Result<Option<Value>, Stop> {
        if !plan.resumes || self.choices.is_empty() {
            return Ok(plan.resumes.then_some(Value::FALSE));
        }
        heap.reserve(4 * self.choices.len())?;
        Ok(Some(self.choices.iter().fold(Value::NIL, |rest, &Choice { cursor, .. }| {
            let numbers = [cursor.0, cursor.1].map(Value::natural);
            let cursor = heap.make(Symbol::CONS, &numbers);
            heap.make(Symbol::CONS, &[cursor, rest])
        })))
    }

    #[inline]
    pub fn outputs(&self, plan: &Plan) -> impl Iterator<Item = Value> {
        plan.outputs.iter().map(|&output| self.terms[output as usize])
    }

    /// Finds the first match from the start. Failed attempts leave nothing on the heap.
    #[inline]
    pub fn next(&mut self, heap: &mut Heap, plan: &Plan, budget: &Budget) -> Result<bool, Stop> {
        Ok(!self.is_exhausted && self.run(heap, plan, budget, 0, None)?)
    }

    /// Finds the match after the one just found, without starting again. There must have been no
    /// collection since. What has been allocated since stays.
    pub fn another(&mut self, heap: &mut Heap, plan: &Plan, budget: &Budget) -> Result<bool, Stop> {
        let Some(choice) = self.choices.pop() else { return Ok(false) };
        self.choices.iter_mut().for_each(|choice| choice.level = heap.level());
        let cursor = self.return_to(choice);
        self.run(heap, plan, budget, choice.step, Some(cursor))
    }

    /// Cuts the stacks back to a choice, and gives the cursor of its further alternatives.
    #[inline(always)]
    fn return_to(&mut self, choice: Choice) -> Cursor {
        self.terms.truncate(choice.terms);
        self.bags.truncate(choice.bags);
        (choice.cursor.0, choice.cursor.1 + 1)
    }

    /// Runs the plan from the step with this index, which is `retried` from a cursor or is new.
    fn run(
        &mut self,
        heap: &mut Heap,
        plan: &Plan,
        budget: &Budget,
        mut index: usize,
        mut retried: Option<Cursor>,
    ) -> Result<bool, Stop> {
        let start = heap.level();
        while let Some(&step) = plan.steps.get(index) {
            let holds = if step.chooses() {
                let from = retried.take().or_else(|| self.replay.pop()).unwrap_or(FIRST);
                let (terms, bags, level) = (self.terms.len(), self.bags.len(), heap.level());
                let cursor = self.choose(heap, step, &plan.steps[index + 1..], from)?;
                cursor
                    .map(|cursor| {
                        self.choices.push(Choice { step: index, cursor, terms, bags, level })
                    })
                    .is_some()
            } else {
                self.check(heap, step)?
            };
            index += 1;
            self.steps_left = self.steps_left.saturating_sub(1);
            if !holds {
                let Some(choice) = self.choices.pop().filter(|_| self.steps_left > 0) else {
                    heap.discard_since(start);
                    return Ok(false);
                };
                budget.check()?;
                heap.discard_since(choice.level);
                (index, retried) = (choice.step, Some(self.return_to(choice)));
            }
        }
        Ok(true)
    }

    /// Runs a step that has one way at most.
    #[inline(always)]
    fn check(&mut self, heap: &mut Heap, step: MatchStep) -> Result<bool, Stop> {
        let term_at = |place: u32| self.terms[place as usize];
        let bag_at = |place: u32| self.bags[place as usize];
        let rest = match step {
            MatchStep::Same { left, right } => {
                return Ok(heap.identical(term_at(left), term_at(right)));
            }
            MatchStep::Empty { bag } => return Ok(bag_at(bag).is_empty()),
            MatchStep::Nothing => {
                self.terms.push(Value::NONE);
                return Ok(true);
            }
            MatchStep::Combine { symbol, left, right } => {
                self.terms.push(heap.combine(symbol, term_at(left), term_at(right))?);
                return Ok(true);
            }
            MatchStep::Unpack { term, symbol } => {
                let term = term_at(term);
                if term.has_symbol(symbol) {
                    heap.arguments(term).for_each(|argument| self.terms.push(argument));
                }
                return Ok(term.has_symbol(symbol));
            }
            MatchStep::Whole { bag, symbol, may_be_empty, copies } => {
                let (part, rest) = heap.divide(bag_at(bag), copies.into())?;
                self.terms.push(heap.term_of(symbol, part)?);
                return Ok(rest.is_empty() && (may_be_empty || !part.is_empty()));
            }
            MatchStep::Open { term, symbol } => heap.sum_bag(symbol, term_at(term)),
            MatchStep::Subtract { bag, symbol, term, copies } => {
                heap.subtract(bag_at(bag), symbol, term_at(term), copies.into())?
            }
            MatchStep::Remove { bag, leaf, copies } if bag_at(leaf).is_leaf() => {
                heap.remove(bag_at(bag), bag_at(leaf), copies.into())?
            }
            _ => None,
        };
        Ok(rest.map(|rest| self.bags.push(rest)).is_some())
    }

    /// An argument of the element about to be picked that the next steps compare with a known word,
    /// and that word. Looking at it during the pick saves a fresh descent for each misfit.
    #[inline(always)]
    fn required_word(&self, later: &[MatchStep]) -> Option<(usize, Value)> {
        let element = self.terms.len();
        let [MatchStep::Unpack { term, .. }, rest @ ..] = later else { return None };
        let comparisons = rest.iter().map_while(|step| match *step {
            MatchStep::Same { left, right } if *term as usize == element => Some((left, right)),
            _ => None,
        });
        let words = comparisons.filter_map(|(left, right)| {
            let word = *self.terms.get(left as usize).filter(|word| !word.is_boxed())?;
            Some(((right as usize).checked_sub(element + 1)?, word))
        });
        // The codes have seen to the first argument.
        words.last()
    }

    /// Takes a step's first alternative from a cursor on, and says which that was.
    #[inline(always)]
    fn choose(
        &mut self,
        heap: &mut Heap,
        step: MatchStep,
        later: &[MatchStep],
        from: Cursor,
    ) -> Result<Option<Cursor>, Stop> {
        let found = match step {
            MatchStep::Either { term, symbol } => {
                let term = self.terms[term as usize];
                let Some(cell) = term.as_cell(symbol).filter(|_| from <= (0, 1)) else {
                    return Ok(None);
                };
                let (first, second) = (heap.part(cell, 0), heap.part(cell, 1));
                if from != FIRST && heap.identical(first, second) {
                    return Ok(None);
                }
                self.terms.extend(if from == FIRST { [first, second] } else { [second, first] });
                return Ok(Some(from));
            }
            MatchStep::Pick { bag, head, first, copies } => {
                let codes = heap.codes_of(head, first.map(|first| self.terms[first as usize]));
                let (bag, copies) = (self.bags[bag as usize], copies.into());
                let found = match self.required_word(later) {
                    None => bag.seek(heap, from, &codes, copies),
                    Some((index, word)) => bag.seek_where(heap, from, &codes, copies, &|element| {
                        let argument = element.as_cell(head).map(|cell| heap.part(cell, index));
                        argument.is_none_or(|argument| argument == word || argument.is_boxed())
                    }),
                };
                found.map(|(leaf, place)| (leaf.element(heap), leaf, place))
            }
            MatchStep::Part { bag, symbol, reach, copies } => {
                part(heap, self.bags[bag as usize], symbol, reach, copies.into(), from)?
            }
            _ => None,
        };
        Ok(found.map(|(term, bag, cursor)| {
            self.terms.push(term);
            self.bags.push(bag);
            cursor
        }))
    }
}

/// The first part from a cursor on of which the bag has so many copies, and what they leave.
fn part(
    heap: &mut Heap,
    bag: Bag,
    symbol: Symbol,
    reach: Reach,
    copies: u64,
    from: Cursor,
) -> Result<Option<(Value, Bag, Cursor)>, Stop> {
    if reach == Reach::Bulk && from == FIRST {
        let (part, rest) = if copies == 1 { heap.halve(bag)? } else { heap.divide(bag, copies)? };
        if !part.is_empty() {
            return Ok(Some((heap.term_of(symbol, part)?, rest, FIRST)));
        }
    }
    if from.0 != LARGER_PARTS
        && let Some((leaf, place)) = bag.seek(heap, from, &ALL_CODES, copies)
    {
        return Ok(heap.remove(bag, leaf, copies)?.map(|rest| (leaf.element(heap), rest, place)));
    }
    if reach != Reach::Parts {
        return Ok(None);
    }
    // The digits of a number, each leaf with a base of its own, say how much to take of each.
    for number in if from.0 == LARGER_PARTS { from.1 } else { 1 }..1 << 59 {
        let (mut digits, mut next, mut part, mut rest) = (number, FIRST, Bag::EMPTY, bag);
        while digits > 0 {
            let Some((leaf, place)) = bag.seek(heap, next, &ALL_CODES, copies) else {
                return Ok(None);
            };
            let base = leaf.count(heap) / copies + 1;
            let taken = heap.recount(leaf, digits % base)?;
            part = heap.union(part, taken)?;
            rest = heap.remove(rest, leaf, digits % base * copies)?.unwrap_or(rest);
            (digits, next) = (digits / base, (place.0, place.1 + 1));
        }
        if !part.is_leaf() || part.count(heap) > 1 {
            return Ok(Some((heap.term_of(symbol, part)?, rest, (LARGER_PARTS, number))));
        }
    }
    Err(Stop::Memory)
}
