//! Simplifying code: a decision tree for each function, whose right sides are direct calls.
//!
//! The generator is a small partial evaluator. It keeps [`Facts`] about the path to the code that it
//! is writing, which gives shared subterms, shared tests and inlining from one mechanism.

mod calls;
mod expression;
mod facts;
mod matching;
mod modulo;
mod rule;
mod tail;

use super::CompileError;
use super::body::{Body, Item};
use super::output::{Nesting, Output};
use crate::analysis::{Analysis, Planned};
use crate::rules::{Rule, Symbol};
use facts::Facts;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use strait_vm::Value;
use strait_vm::code::{
    Callee, Constant, Def, Function, Instruction, Label, NoteKind, ProcedureId, Use, Variant,
};

type Emitted<T = ()> = Result<T, CompileError>;

/// A value in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Atom {
    Register(Use),
    Constant(Value),
}

impl Atom {
    fn constant(self) -> Option<Value> {
        if let Self::Constant(value) = self { Some(value) } else { None }
    }
}

/// Where a value goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sink {
    /// It is the function's own.
    Tail,
    /// To the open [`Join`] with this index.
    Join(usize),
}

/// A place where branches meet with a value.
#[derive(Debug)]
struct Join {
    target: Def,
    label: Label,
    arrivals: Vec<Atom>,
}

/// A rule whose conditions `eval` solves by a search, and the variables that go in and come out.
#[derive(Debug)]
pub(super) struct SearchedRule<'a> {
    pub rule: Rule<'a>,
    pub number: Option<u32>,
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
}

struct Generator<'g, 'o, 'a> {
    analysis: &'g Analysis<'g, 'a>,
    output: &'g mut Output<'o, 'a>,
    /// The rules of each function, in the order that `eval` tries them.
    rules: FxHashMap<Symbol, Rc<[Planned<'a>]>>,
    /// The functions that match modulo a theory.
    modular: FxHashMap<Symbol, Rc<modulo::ModularRules<'a>>>,
    /// The functions to compile, in order, and the index of each.
    queue: Vec<(Symbol, Variant)>,
    indices: FxHashMap<(Symbol, Variant), u32>,
    /// Their procedures follow those of the defined symbols.
    searched: Vec<SearchedRule<'a>>,
    searched_indices: FxHashMap<(Symbol, usize), usize>,
    cache_slots: FxHashMap<(Symbol, Vec<Atom>), u32>,
    defined_count: usize,
    /// Fuel for inlining that any function may borrow, so that long chains of calls stay cheap.
    spare_fuel: usize,
    current: Current,
}

/// The function being compiled.
struct Current {
    symbol: Symbol,
    variant: Variant,
    body: Body,
    facts: Facts,
    joins: Vec<Join>,
    /// The rule that the code belongs to.
    owner: Option<u32>,
    /// Past this many instructions, decision trees stop copying rules.
    size_limit: usize,
    /// How much more may be tried for inlining, in nodes of rules.
    inline_fuel: usize,
}

impl Current {
    fn new(symbol: Symbol, variant: Variant, parameters: usize, size: usize) -> Self {
        let (facts, joins) = Default::default();
        let body = Body::new(parameters);
        Self {
            symbol,
            variant,
            body,
            facts,
            joins,
            owner: None,
            size_limit: 2000 + 4 * size,
            inline_fuel: 8 * size,
        }
    }
}

impl<'o, 'a: 'o> Nesting<'o, 'a> for Generator<'_, 'o, 'a> {
    fn output(&mut self) -> &mut Output<'o, 'a> {
        self.output
    }
}

/// Compiles every function, and gives the rules that need procedures for their conditions.
pub(super) fn compile<'o, 'a: 'o>(
    analysis: &Analysis<'_, 'a>,
    output: &mut Output<'o, 'a>,
) -> Emitted<Vec<SearchedRule<'a>>> {
    let rules = analysis
        .defined()
        .map(|symbol| (symbol, analysis.rules_for_eval(symbol, output.arena).into()))
        .collect();
    let (queue, indices, searched, searched_indices, cache_slots) = Default::default();
    let current = Current::new(Symbol::NIL, Variant::Returns, 0, 0);
    let defined_count = analysis.defined().count();
    let mut generator = Generator {
        analysis,
        output,
        rules,
        modular: FxHashMap::default(),
        queue,
        indices,
        searched,
        searched_indices,
        cache_slots,
        defined_count,
        spare_fuel: 1 << 19,
        current,
    };
    generator.plan_modular_rules()?;
    for symbol in analysis.defined() {
        generator.output.module.symbols[symbol.index()].function =
            Some(generator.callee(symbol, Variant::Returns).0);
    }
    let mut calls = Vec::new();
    while let Some(&(symbol, variant)) =
        generator.queue.get(generator.output.module.functions.len())
    {
        let body = generator.function(symbol, variant)?;
        let parameters = body.parameters;
        let placed = generator.output.place(body)?;
        generator.output.module.functions.push(Function {
            symbol,
            variant,
            parameters,
            registers: placed.registers,
            code: placed.code,
        });
        calls.extend(placed.calls);
    }
    generator.output.link(&calls);
    generator.output.module.cache_slots = generator.cache_slots.len() as u32;
    Ok(generator.searched)
}

fn size_of_rules(rules: &[Planned<'_>]) -> usize {
    rules.iter().flat_map(|planned| planned.rule.terms()).map(|term| term.size()).sum()
}

impl<'o, 'a: 'o> Generator<'_, 'o, 'a> {
    fn function(&mut self, symbol: Symbol, variant: Variant) -> Emitted<Body> {
        let arity = self.output.signature.arity(symbol);
        self.spare_fuel += self.current.inline_fuel;
        self.current = Current::new(
            symbol,
            variant,
            arity + usize::from(variant != Variant::Returns),
            size_of_rules(&self.rules[&symbol]),
        );
        let loan = self.spare_fuel.min(4000);
        self.spare_fuel -= loan;
        self.current.inline_fuel += loan;
        let parameters = self.current.body.parameters()[..arity].to_vec();
        let arguments: Vec<Atom> = parameters.iter().copied().map(Atom::Register).collect();
        if let Variant::Resumes(index) = variant {
            let state = Atom::Register(Use(arity as u32));
            self.current.variant = Variant::Returns;
            self.apply_modular_rules(
                symbol,
                &arguments,
                Some((index as usize, state)),
                Sink::Tail,
            )?;
        } else if self.output.signature.is_memo(symbol) {
            let (otherwise, recalled) = (self.label(), parameters.clone());
            let known = self.define(|target| Instruction::Recall {
                target,
                symbol,
                otherwise,
                arguments: recalled,
            });
            self.deliver(known, Sink::Tail);
            self.place(otherwise);
            let value =
                self.joined(|generator, sink| generator.apply_rules(symbol, &arguments, sink))?;
            let source = self.in_register(value);
            self.emit(Instruction::Remember { symbol, source, arguments: parameters });
            self.deliver(value, Sink::Tail);
        } else {
            self.apply_rules(symbol, &arguments, Sink::Tail)?;
        }
        Ok(std::mem::replace(&mut self.current.body, Body::new(0)))
    }

    /// A function to call, by its index until the module is linked.
    fn callee(&mut self, symbol: Symbol, variant: Variant) -> Callee {
        Callee(*self.indices.entry((symbol, variant)).or_insert_with(|| {
            self.queue.push((symbol, variant));
            self.queue.len() as u32 - 1
        }))
    }

    /// The procedure that solves the conditions of a function's rule.
    fn searched_rule(&mut self, symbol: Symbol, index: usize) -> (ProcedureId, &SearchedRule<'a>) {
        let place = *self.searched_indices.entry((symbol, index)).or_insert_with(|| {
            let Planned { rule, number, .. } = self.rules[&symbol][index];
            let mut inputs: Vec<u32> = rule.left.variables().collect();
            inputs.sort_unstable();
            inputs.dedup();
            let mut outputs: Vec<u32> = rule
                .right
                .variables()
                .filter(|variable| inputs.binary_search(variable).is_err())
                .collect();
            outputs.sort_unstable();
            outputs.dedup();
            self.searched.push(SearchedRule { rule, number, inputs, outputs });
            self.searched.len() - 1
        });
        (ProcedureId((self.defined_count + place) as u32), &self.searched[place])
    }

    fn emit(&mut self, instruction: Instruction) {
        self.current.body.emit(instruction);
    }

    fn define(&mut self, instruction: impl FnOnce(Def) -> Instruction) -> Atom {
        Atom::Register(self.current.body.define(instruction))
    }

    fn label(&mut self) -> Label {
        self.current.body.label()
    }

    fn place(&mut self, label: Label) -> bool {
        self.current.body.place(label)
    }

    fn in_register(&mut self, atom: Atom) -> Use {
        match atom {
            Atom::Register(register) => register,
            Atom::Constant(value) => self
                .current
                .body
                .define(|target| Instruction::Load { target, value: Constant::new(value) }),
        }
    }

    fn in_registers(&mut self, atoms: &[Atom]) -> Vec<Use> {
        atoms.iter().map(|&atom| self.in_register(atom)).collect()
    }

    /// Writes one branch: what it learns holds only inside it.
    fn branch<T>(&mut self, work: impl FnOnce(&mut Self) -> Emitted<T>) -> Emitted<T> {
        let mark = self.current.facts.mark();
        let result = self.nested(work);
        self.current.facts.rewind(mark);
        result
    }

    /// Writes code that belongs to a rule.
    fn owned_by<T>(
        &mut self,
        rule: Option<u32>,
        work: impl FnOnce(&mut Self) -> Emitted<T>,
    ) -> Emitted<T> {
        let outer = std::mem::replace(&mut self.current.owner, rule);
        self.current.body.note(NoteKind::Owner(rule));
        let result = work(self);
        self.current.owner = outer;
        self.current.body.note(NoteKind::Owner(outer));
        result
    }

    /// The value that `work` sends to its sink, on however many branches.
    fn joined(&mut self, work: impl FnOnce(&mut Self, Sink) -> Emitted) -> Emitted<Atom> {
        let (target, label) = (self.current.body.register(), self.label());
        let (start, mark) = (self.current.body.items.len(), self.current.facts.mark());
        self.current.body.items.push(Item::Reserve(target));
        self.current.joins.push(Join { target, label, arrivals: Vec::new() });
        let sink = Sink::Join(self.current.joins.len() - 1);
        self.nested(|generator| work(generator, sink))?;
        let arrivals = self.current.joins.pop().map(|join| join.arrivals).unwrap_or_default();
        let items = &mut self.current.body.items;
        let last = items.iter().rposition(|item| !matches!(item, Item::Note(_))).unwrap_or(start);
        if let (
            [only],
            Item::Instruction(Instruction::JumpWith { .. } | Instruction::JumpWithConstant { .. }),
        ) = (&arrivals[..], &items[last])
        {
            // One branch needs no meeting place, and what it learned still holds.
            items[start] = Item::Note(NoteKind::Owner(self.current.owner));
            self.current.body.truncate(last);
            self.current.body.note(NoteKind::Owner(self.current.owner));
            return Ok(*only);
        }
        self.current.facts.rewind(mark);
        self.place(label);
        Ok(Atom::Register(Use(target.0)))
    }
}
