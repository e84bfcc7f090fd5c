//! Counts of the work that an engine has done.

use crate::Engine;
use bumpalo::Bump;
use std::collections::BTreeMap;
use strait_compiler::listing::{describe_rule, procedure_name};
use strait_compiler::print::indicator;
use strait_vm::code::{Module, NoteKind, Opcode, ProcedureId};
use strait_vm::{Counts, Totals};

/// The row, among the functions, for the instructions that belong to none.
const CONTROL: &str = "(strategy)";

/// Totals of an engine's work. They are exact and, on one thread, the same on every run and every
/// machine.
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

/// Where an engine's instructions went. Each table has its largest row first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Profile {
    /// A row for each kind of instruction. The instruction set may change in any release.
    pub opcodes: Vec<ProfileRow>,
    /// A row for each function, named as in `append/2`, and `(strategy)` for the search's own steps.
    pub functions: Vec<ProfileRow>,
    /// A row for each rule, named by its place and text. Instructions that choose between rules
    /// belong to none.
    pub rules: Vec<ProfileRow>,
}

/// One line of a [`Profile`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProfileRow {
    /// The opcode, function or rule.
    pub name: String,
    /// The instructions that were run for it.
    pub instructions: u64,
    /// For a rule: how often it was applied, or tried by narrowing.
    pub applications: Option<u64>,
}

/// The counts behind a [`Profile`], in a form that can be added to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    opcodes: BTreeMap<String, u64>,
    functions: BTreeMap<String, u64>,
    /// The instructions and applications of each rule, by its number.
    rules: BTreeMap<u32, (u64, u64)>,
}

fn ranked(rows: impl Iterator<Item = ProfileRow>) -> Vec<ProfileRow> {
    let mut rows: Vec<ProfileRow> = rows.collect();
    rows.sort_by_key(|row| std::cmp::Reverse((row.instructions, row.applications)));
    rows
}

fn add_by_rule(rules: &mut BTreeMap<u32, (u64, u64)>, module: &Module, counts: &Counts) {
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
}

impl Engine {
    /// Where the instructions went while [`set_counting`](Self::set_counting) was on. The code of
    /// each goal replaces the last one's, whose own few instructions then count only in the totals.
    ///
    /// ```
    /// use strait::{Engine, Program};
    ///
    /// let program = Program::compile("len([]) -> 0. len([_|T]) -> 1 + len(T).")?;
    /// let mut engine = Engine::new(&program);
    /// engine.set_counting(true);
    /// engine.eval("len([a, b, c])")?;
    /// let profile = engine.profile();
    /// assert_eq!(profile.functions[0].name, "len/1");
    /// assert_eq!(profile.rules[0].applications, Some(3));
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn profile(&self) -> Profile {
        let (arena, tally) = (Bump::new(), self.tally());
        let rules = self.program.rules(&arena);
        let plain = |(name, instructions)| ProfileRow { name, instructions, applications: None };
        let rule = |(rule, (instructions, applied))| ProfileRow {
            name: describe_rule(&rules, rule),
            instructions,
            applications: Some(applied),
        };
        Profile {
            opcodes: ranked(tally.opcodes.into_iter().map(plain)),
            functions: ranked(tally.functions.into_iter().map(plain)),
            rules: ranked(tally.rules.into_iter().map(rule)),
        }
    }

    /// What the earlier machines and the present one have counted.
    pub(crate) fn tally(&self) -> Tally {
        let mut tally = self.earlier_profile.clone();
        // A machine also counts for a limit on steps, which asks for no profile.
        let machine = self.machine.as_ref().filter(|_| self.is_counting);
        let Some((module, counts)) =
            machine.and_then(|machine| Some((machine.module(), machine.counts()?)))
        else {
            return tally;
        };
        for (offset, opcode, count) in counts.executed(module) {
            let procedure = || {
                ProcedureId(
                    module.procedures.partition_point(|procedure| procedure.code.end <= offset)
                        as u32,
                )
            };
            let name = match module.function_at(offset) {
                Some(index) => indicator(&self.signature, module.functions[index].symbol),
                None if module.strategy.contains(&offset) => CONTROL.into(),
                None => procedure_name(&self.signature, module, procedure()),
            };
            *tally.opcodes.entry(opcode.name().into()).or_default() += count;
            *tally.functions.entry(name).or_default() += count;
        }
        if counts.backtracks > 0 {
            *tally.opcodes.entry(Opcode::Backtrack.name().into()).or_default() += counts.backtracks;
            *tally.functions.entry(CONTROL.into()).or_default() += counts.backtracks;
        }
        add_by_rule(&mut tally.rules, module, counts);
        tally
    }
}
