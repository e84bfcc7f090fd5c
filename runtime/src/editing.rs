//! Looking at a program's rules one by one, and rearranging them, for the REPL.

use crate::{Error, Loader, Program};
use bumpalo::Bump;
use strait_compiler::lint;
use strait_compiler::listing::describe_rule;
use strait_compiler::print::rule_to_string;

/// One rule of a program.
#[derive(Clone, Debug)]
pub struct ListedRule {
    /// The name and arity of its function.
    pub function: (String, usize),
    /// All of it.
    pub text: String,
    /// Its start, after its place.
    pub description: String,
}

/// A program's rules, in order.
pub fn listed_rules(program: &Program) -> Vec<ListedRule> {
    let arena = Bump::new();
    let set = program.rules(&arena);
    let listed = (0..).zip(&set.rules).map(|(number, rule)| {
        let function =
            rule.left.symbol().map(|it| (set.signature.name(it).into(), set.signature.arity(it)));
        let (text, description) =
            (rule_to_string(&set.signature, rule), describe_rule(&set, number));
        ListedRule { function: function.unwrap_or_default(), text, description }
    });
    listed.collect()
}

/// Each rule from number `first` on that an earlier one keeps from applying, and that earlier one.
pub fn hidden_rules(program: &Program, first: usize) -> Vec<[usize; 2]> {
    lint::hidden_rules(&program.rules(&Bump::new()), first)
}

/// The program with only the rules of these numbers, in this order.
pub fn with_rules(loader: &Loader, program: &Program, numbers: &[usize]) -> Result<Program, Error> {
    loader.rearrange(program, numbers)
}
