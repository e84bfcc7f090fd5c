//! Watching a search, for traces and pictures. Search orders run a branch again and again; a
//! listener hears of each step once.

use super::{Core, Window};
use crate::code::{NoteKind, Opcode, Use, Variant};
use crate::{Answer, Graph, Shapes, Symbol, Value};
use rustc_hash::FxHashMap;

/// A picture with more words than this is left out.
const LARGEST_PICTURE: usize = 4096;

/// The values of the query's variables, followed by some terms; None if they are too large.
pub type Picture = Option<Graph>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Narrow,
    Rewrite,
    Restructure,
    Expand,
    Decompose,
    Reflect,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Failure {
    #[default]
    Mismatch,
    Clash,
    NotDerivable,
    NotJoinable,
    Subsumed,
}

#[derive(Debug)]
pub enum Report<'r> {
    /// The picture shows the call or the goal before the step. Positions count from 1.
    Step {
        action: Action,
        rule: Option<u32>,
        position: &'r [usize],
        before: Picture,
    },
    /// The picture shows the goals, if the strategy keeps them as terms.
    State(Picture),
    Choice(u32),
    Answer(&'r Answer),
    Failed(Failure),
}

/// The run from one alternative to the next choice. They are numbered from 0 as they are met.
#[derive(Clone, Copy, Debug, Default)]
pub struct Branch {
    pub number: usize,
    pub parent: usize,
    pub depth: usize,
}

pub trait Listener: Send {
    fn hear(&mut self, branch: Branch, report: Report<'_>, shapes: &Shapes);

    /// Whether it wants to hear of no further branches.
    fn is_full(&self) -> bool;
}

pub(super) struct Observer {
    listener: Box<dyn Listener>,
    /// Each branch, with the number of its reports that have been heard.
    branches: Vec<(Branch, usize)>,
    children: FxHashMap<(usize, u32), usize>,
    /// The branch that made each choice point, and the running one. None is not listened to.
    choices: Vec<Option<usize>>,
    current: Option<usize>,
    /// The reports of the running branch so far.
    reports: usize,
    has_answer: bool,
    failure: Failure,
    /// The call that narrowing code has just entered, and those of the simplifier by frame.
    entered: Picture,
    frames: FxHashMap<usize, Picture>,
    is_unifying_head: bool,
    /// The total at the last instruction. A clause that was entered by matching has added to it.
    rewrites: u64,
}

impl std::fmt::Debug for Observer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Observer").finish_non_exhaustive()
    }
}

impl Observer {
    fn enter(&mut self, alternative: u32) {
        self.current = self.choices.last().copied().flatten().and_then(|parent| {
            let known = self.children.get(&(parent, alternative)).copied();
            known.or_else(|| {
                let (number, depth) = (self.branches.len(), self.branches[parent].0.depth + 1);
                (!self.listener.is_full()).then(|| {
                    self.branches.push((Branch { number, parent, depth }, 0));
                    self.children.insert((parent, alternative), number);
                    number
                })
            })
        });
        (self.reports, self.has_answer, self.is_unifying_head) = (0, false, false);
        self.entered = None;
    }
}

impl Core {
    /// Lets a listener hear the search of a space that has just been started. Compiled code is
    /// heard only while it is counted.
    pub fn observe(&mut self, listener: Box<dyn Listener>) {
        self.observer = Some(Box::new(Observer {
            listener,
            branches: vec![Default::default()],
            children: FxHashMap::default(),
            choices: Vec::new(),
            current: Some(0),
            reports: 0,
            has_answer: false,
            failure: Failure::default(),
            entered: None,
            frames: FxHashMap::default(),
            is_unifying_head: false,
            rewrites: 0,
        }));
    }

    #[inline(always)]
    pub fn has_observer(&self) -> bool {
        self.observer.is_some()
    }

    pub fn is_observed(&self) -> bool {
        self.observer.as_ref().is_some_and(|observer| observer.current.is_some())
    }

    pub fn picture(&mut self, terms: &[Value]) -> Picture {
        self.picture_under(None, terms)
    }

    fn picture_under(&mut self, head: Option<Symbol>, terms: &[Value]) -> Picture {
        // A search keeps the list of the query's variables as the first of the roots.
        let roots: Vec<Value> =
            self.heap.items(self.roots[0]).chain(terms.iter().copied()).collect();
        let mut graph = self.heap.export(&roots, LARGEST_PICTURE, &self.budget)?;
        head.inspect(|&symbol| graph.apply(&self.heap.shapes, symbol));
        self.plain_within(graph, 16 * LARGEST_PICTURE).ok()
    }

    fn report(&mut self, report: Report<'_>) {
        let Some(observer) = &mut self.observer else { return };
        let Some(current) = observer.current else { return };
        let (branch, heard) = &mut observer.branches[current];
        observer.reports += 1;
        if observer.reports > *heard {
            *heard = observer.reports;
            observer.listener.hear(*branch, report, &self.heap.shapes);
        }
    }

    pub fn report_step(
        &mut self,
        action: Action,
        rule: Option<u32>,
        position: &[usize],
        before: Picture,
    ) {
        self.report(Report::Step { action, rule, position, before });
    }

    pub fn report_state(&mut self, picture: Picture) {
        self.report(Report::State(picture));
    }

    pub fn report_choice(&mut self, count: u32) {
        self.observer.iter_mut().for_each(|observer| observer.choices.push(observer.current));
        self.report(Report::Choice(count));
    }

    pub fn report_answer(&mut self, answer: &Answer) {
        self.observer.iter_mut().for_each(|observer| observer.has_answer = true);
        self.report(Report::Answer(answer));
    }

    /// The running branch has ended. That is a failure unless it gave an answer.
    pub fn report_end(&mut self) {
        let Some(observer) = &mut self.observer else { return };
        let failure = std::mem::take(&mut observer.failure);
        if !observer.has_answer {
            self.report(Report::Failed(failure));
        }
    }

    /// An alternative of the newest choice point starts. `is_last` drops the point.
    pub fn report_alternative(&mut self, alternative: u32, is_last: bool) {
        if let Some(observer) = &mut self.observer {
            observer.enter(alternative);
            observer.rewrites = self.totals.rewrites;
            observer.choices.pop_if(|_| is_last);
        }
    }

    /// Only the oldest `count` choice points remain.
    pub fn report_kept_choices(&mut self, count: usize) {
        self.observer.iter_mut().for_each(|observer| observer.choices.truncate(count));
    }

    pub fn explain_failure(&mut self, failure: Failure) {
        self.observer.iter_mut().for_each(|observer| observer.failure = failure);
    }

    /// The call whose arguments are in the first registers, built off the heap.
    fn picture_call(&mut self, symbol: Symbol, registers: Window) -> Picture {
        let arity = self.heap.shapes[symbol].arity;
        let arguments: Vec<Value> = (0..arity).map(|index| registers.get(Use(index))).collect();
        self.picture_under(Some(symbol), &arguments)
    }

    fn rules_applied_at(&self, offset: u32) -> Vec<u32> {
        let notes = &self.module.notes;
        let from = &notes[notes.partition_point(|note| note.offset < offset)..];
        let kinds = from.iter().take_while(|note| note.offset == offset).map(|note| note.kind);
        kinds
            .filter_map(|kind| if let NoteKind::Applies(rule) = kind { Some(rule) } else { None })
            .collect()
    }

    /// Looks at an instruction of simplifying code before it runs. Only a function's first
    /// instruction is sure to have its arguments in the registers.
    #[cold]
    pub fn observe_function(&mut self, offset: u32, registers: Window) {
        let Some(index) = self.module.function_at(offset).filter(|_| self.is_observed()) else {
            return;
        };
        let (function, frame) = (&self.module.functions[index], registers.pointer().addr());
        if function.code.start == offset && !matches!(function.variant, Variant::Resumes(_)) {
            let call = self.picture_call(function.symbol, registers);
            self.observer.as_mut().map(|observer| observer.frames.insert(frame, call));
        }
        for rule in self.rules_applied_at(offset) {
            let call = self.observer.as_ref().and_then(|it| it.frames.get(&frame)?.clone());
            self.report_step(Action::Rewrite, Some(rule), &[], call);
        }
    }

    /// The same for narrowing code, where the entries of procedures and clauses have the arguments.
    pub fn observe_procedure(&mut self, offset: u32, registers: Window) {
        let Some(observer) = self.observer.as_mut().filter(|it| it.current.is_some()) else {
            return;
        };
        let has_matched =
            std::mem::replace(&mut observer.rewrites, self.totals.rewrites) != self.totals.rewrites;
        let opcode = Opcode::ALL[self.module.code[offset as usize] as usize];
        let unifies = matches!(
            opcode,
            Opcode::GetValue | Opcode::GetStructure | Opcode::PutStructure | Opcode::PutVariable
        );
        if opcode == Opcode::Deallocate {
            observer.entered = None;
        }
        if !unifies && std::mem::take(&mut observer.is_unifying_head) {
            let bindings = self.picture(&[]);
            self.report_state(bindings);
        }
        let procedures = &self.module.procedures;
        let procedure = &procedures[procedures.partition_point(|it| it.code.end <= offset)];
        let clause = procedure.clauses.binary_search_by_key(&offset, |clause| clause.entry).ok();
        let reflects = procedure.reflects && clause == procedure.clauses.len().checked_sub(1);
        let is_entry = clause.is_some() || procedure.code.start == offset;
        let symbol = procedure.symbol.filter(|_| is_entry);
        let call = symbol.map(|symbol| self.picture_call(symbol, registers));
        let rules = self.rules_applied_at(offset);
        let Some(observer) = &mut self.observer else { return };
        call.into_iter().for_each(|call| observer.entered = call);
        if let Some(rule) = rules.first().map(|&rule| Some(rule)).or(reflects.then_some(None)) {
            let action = match clause {
                _ if reflects => Action::Reflect,
                Some(_) if !has_matched => Action::Narrow,
                _ => Action::Rewrite,
            };
            observer.is_unifying_head = clause.is_some();
            let call = observer.entered.take();
            self.report_step(action, rule, &[], call);
        }
    }
}
