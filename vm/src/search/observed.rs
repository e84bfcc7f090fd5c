//! A space that tells the machine's observer where it is.

use super::space::{Event, Space, State};
use crate::core::Core;
use crate::{Halt, Stop};

pub(super) struct Observed<'s>(pub &'s mut dyn Space);

impl Space for Observed<'_> {
    fn advance(&mut self, fuel: &mut i32) -> Result<Event, Halt> {
        let event = self.0.advance(fuel)?;
        match &event {
            Event::Choice(count) => self.core().report_choice(*count),
            Event::Answer(answer) => self.core().report_answer(answer),
            Event::Fail => self.core().report_end(),
            Event::Pause => {}
        }
        Ok(event)
    }

    fn take(&mut self, alternative: u32, is_last: bool) -> Result<(), Halt> {
        self.core().report_alternative(alternative, is_last);
        self.0.take(alternative, is_last)
    }

    fn keep_choices(&mut self, count: usize) {
        self.core().report_kept_choices(count);
        self.0.keep_choices(count);
    }

    fn is_outgrown(&mut self, steps: u64) -> bool {
        self.0.is_outgrown(steps)
    }

    fn size(&mut self) -> u64 {
        self.0.size()
    }

    fn state(&mut self, max_words: usize) -> State {
        self.0.state(max_words)
    }

    fn poll(&mut self, held: usize) -> Result<(), Stop> {
        self.0.poll(held)
    }

    fn core(&mut self) -> &mut Core {
        self.0.core()
    }
}
