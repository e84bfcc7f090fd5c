//! Ruling a clause out by its prechecks, as `select::prechecks` does.

use super::Translator;
use super::numbers::relation;
use super::paths::Target;
use crate::code::{ArgumentPath, Precheck, Use};
use crate::native::Emit;
use crate::solve::native::helpers::Helper;
use crate::term::layout::BOXED;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

impl Translator<'_> {
    /// The term at a place, not yet resolved, unless the call has no such place.
    fn term_at(&mut self, place: ArgumentPath, missing: &Target) -> ir::Value {
        let term = self.get(Use(place.parameter));
        let Some((symbol, index)) = place.inside else { return term };
        let has_symbol = |this: &mut Self, word| this.has_symbol(word, symbol);
        let term = self.expect(term, has_symbol, missing, missing).variable;
        self.argument(term, symbol, index as usize)
    }

    /// Goes to `fails` if the clause is sure to fail.
    pub fn precheck(&mut self, Precheck { places, comparison }: Precheck, fails: &Target) {
        let (passes, before) = ((self.block(0), Vec::new()), self.path.clone());
        let [left, right] = places.map(|place| {
            let term = self.term_at(place, &passes);
            if comparison.is_some() {
                return self.expect_small(term, &passes);
            }
            let bound = (self.block(0), Vec::new());
            let resolved = self.follow(term, |_, _| {}, &bound, &passes).variable;
            self.switch(bound.0);
            resolved
        });
        let holds = self.ins().icmp(comparison.map_or(IntCC::Equal, relation), left, right);
        if comparison.is_some() {
            self.branch(holds, &passes, fails);
        } else {
            self.jump_if(holds, &passes);
            let bits = self.ins().bor(left, right);
            let has_cell = self.has_bit(bits, BOXED);
            self.jump_unless(has_cell, fails);
            let clashes = self.ask(Helper::Clash, &[left, right]);
            self.branch(clashes, fails, &passes);
        }
        self.path = before;
        self.switch(passes.0);
    }
}
