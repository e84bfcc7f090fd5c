//! Counts of the work that an engine has done.

use crate::Engine;
use bumpalo::Bump;
use std::collections::BTreeMap;
use strait_compiler::listing::{describe_rule, procedure_name};
use strait_compiler::print::indicator;
use strait_vm::code::{Module, NoteKind, ProcedureId};
use strait_vm::{Counts, Totals};

/// Totals of an engine's work. They are exact, and the same on every run and every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Bytecode instructions. Needs [`Engine::set_counting`].
    pub instructions: u64,
    /// Rules applied by matching. Needs [`Engine::set_counting`].
    pub rewrites: u64,
    /// Rules tried by unification.
    pub narrowing_steps: u64,
    /// Places where a search had more than one way to go.
    pub choice_points: u64,
    /// Garbage collections. Their number depends on the memory limit if that is low.
    pub collections: u64,
}

impl Statistics {
    pub(crate) fn plus(self, totals: Totals) -> Self {
        Self {
            instructions: self.instructions + totals.instructions,
            rewrites: self.rewrites + totals.rewrites,
            narrowing_steps: self.narrowing_steps + totals.narrowing_steps,
            choice_points: self.choice_points + totals.choice_points,
            collections: self.collections + totals.collections,
        }
    }
}

/// Instruction counts, each table with its largest first.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub opcodes: Vec<ProfileRow>,
    pub functions: Vec<ProfileRow>,
    /// Instructions that choose between rules belong to none.
    pub rules: Vec<ProfileRow>,
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct ProfileRow {
    pub name: String,
    pub instructions: u64,
    /// For a rule: how often it was applied, or tried by narrowing.
    pub applications: Option<u64>,
}

fn ranked(rows: impl Iterator<Item = ProfileRow>) -> Vec<ProfileRow> {
    let mut rows: Vec<ProfileRow> = rows.collect();
    rows.sort_by_key(|row| std::cmp::Reverse((row.instructions, row.applications)));
    rows
}

/// The instructions and applications of each rule.
fn by_rule(module: &Module, counts: &Counts) -> BTreeMap<u32, (u64, u64)> {
    let mut rules = BTreeMap::<u32, (u64, u64)>::new();
    let (mut notes, mut owner) = (module.notes.iter().peekable(), None);
    for (offset, _, count) in counts.executed(module) {
        while let Some(note) = notes.next_if(|note| note.offset <= offset) {
            match note.kind {
                NoteKind::Owner(rule) => owner = rule,
                NoteKind::Applies(rule) if note.offset == offset => {
                    rules.entry(rule).or_default().1 += count
                }
                NoteKind::Applies(_) => {}
            }
        }
        if let Some(rule) = owner.map(|rule| rules.entry(rule).or_default()) {
            *rule = (rule.0 + count, rule.1 + counts.spanned.get(&offset).unwrap_or(&0));
        }
    }
    rules
}

impl Engine {
    /// Where the instructions went since [`set_counting`](Self::set_counting). The code of each
    /// goal replaces the last one's, whose own few instructions then count only in the totals.
    #[doc(hidden)]
    pub fn profile(&self) -> Profile {
        let Some((module, counts)) =
            self.machine.as_ref().and_then(|machine| Some((machine.module(), machine.counts()?)))
        else {
            return Profile::default();
        };
        let (mut opcodes, mut functions) =
            (BTreeMap::<String, u64>::new(), BTreeMap::<String, u64>::new());
        for (offset, opcode, count) in counts.executed(module) {
            let procedure = || {
                ProcedureId(
                    module.procedures.partition_point(|procedure| procedure.code.end <= offset)
                        as u32,
                )
            };
            let name = match module.function_at(offset) {
                Some(index) => indicator(&self.signature, module.functions[index].symbol),
                None => procedure_name(&self.signature, module, procedure()),
            };
            *opcodes.entry(opcode.name().into()).or_default() += count;
            *functions.entry(name).or_default() += count;
        }
        let arena = Bump::new();
        let rules = self.program.rules(&arena);
        let plain = |(name, instructions)| ProfileRow { name, instructions, applications: None };
        let rule = |(rule, (instructions, applied))| ProfileRow {
            name: describe_rule(&rules, rule),
            instructions,
            applications: Some(applied),
        };
        Profile {
            opcodes: ranked(opcodes.into_iter().map(plain)),
            functions: ranked(functions.into_iter().map(plain)),
            rules: ranked(by_rule(module, counts).into_iter().map(rule)),
        }
    }
}
