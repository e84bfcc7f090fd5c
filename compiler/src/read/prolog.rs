//! The meaning of Prolog's clauses and directives. Grammar rules, `=>` rules, strings and floats
//! are translated here, so that later phases see only plain clauses.

mod conditions;
mod grammar;
mod literals;
mod matching;

pub use literals::Literal;

use super::fault::{Fault, Result, Span};
use super::loader::Loader;
use super::lower::{Lowering, intern};
use super::sources::{Sources, Text};
use super::tokens::{Class, Tokens};
use super::tree::{Branch, Kind, Meter, Tree};
use super::{ReadError, clauses, directives, operators, tables};
use crate::diagnostic::brief;
use crate::print::mention;
use crate::prolog::Own;
use crate::prolog::build::{Piece, assemble};
use crate::prolog::calls::is_control;
use crate::rules::{Condition, Head, Origin, Query, Question, Relation, Rule, RuleKind};
use crate::rules::{Signature, Symbol, Term};
use bumpalo::Bump;
use conditions::{Conditions, is_built_in_library};
use literals::Quotes;
use std::collections::BTreeMap;
use strait_vm::Budget;

/// Declarations that change nothing here.
const NEEDLESS: &str = "discontiguous multifile mode public meta_predicate module_transparent det \
    volatile style_check license no_style_check";

/// A clause on its way to a rule.
struct Clause<'a> {
    arena: &'a Bump,
    head: Term<'a>,
    body: Term<'a>,
    variables: Vec<&'a str>,
    origin: Origin,
}

impl<'a> Clause<'a> {
    fn of(arena: &'a Bump, rule: Rule<'a>) -> Self {
        let (variables, origin) = (rule.variables.to_vec(), rule.origin);
        Self { arena, head: rule.left, body: rule.right, variables, origin }
    }

    fn new_variable(&mut self) -> u32 {
        self.variables.push(self.arena.alloc_str(&format!("_S{}_", self.variables.len())));
        self.variables.len() as u32 - 1
    }

    fn into_rule(self) -> Rule<'a> {
        let (variables, origin) = (&*self.arena.alloc_slice_copy(&self.variables), self.origin);
        let (left, right) = (self.head, self.body);
        Rule { kind: RuleKind::Prolog, left, right, conditions: &[], variables, origin }
    }

    /// The body, as a goal.
    fn into_query(self) -> Query<'a> {
        let goal = Condition { relation: Relation::Joins, left: self.body, right: Term::TRUE };
        let question = Question::Solve(self.arena.alloc_slice_copy(&[goal]));
        Query { question, variables: self.into_rule().variables, origin: Origin::default() }
    }
}

#[derive(Default)]
struct Reader {
    quotes: Quotes,
    conditions: Conditions,
    /// The predicates with `=>` rules, each with the place of its first.
    matching: BTreeMap<Symbol, Origin>,
    /// Whether the program has declared `=>` for terms of its own.
    owns_arrow: bool,
}

pub fn read<'a: 't, 't>(loader: &mut Loader<'a, 't>, main: Text<'t>) -> Result {
    let mut reader = Reader::default();
    clauses::for_each(loader, main, &mut |loader, clause, start| {
        reader.meaning(loader, clause, start).map_err(|fault| fault.or_at(start))
    })?;
    for (predicate, origin) in reader.matching {
        let (arena, [head, body]) = (loader.arena, [Term::TRUE; 2]);
        let mut last = Clause { arena, head, body, variables: Vec::new(), origin };
        last.become_fallback(&mut loader.rules.signature, predicate)?;
        loader.rules.rules.push(last.into_rule());
    }
    let (signature, own) = (&loader.rules.signature, Own::of(&loader.rules));
    if let Some(both) =
        signature.symbols().find(|&it| own.is_dynamic(it) && signature.table(it).is_some())
    {
        return Err(Fault::new(format!(
            "{} cannot be both dynamic and tabled",
            mention(signature, both)
        )));
    }
    reader.conditions.finish()
}

fn has_literals(branch: Branch) -> bool {
    branch.items().iter().any(|item| Literal::mark(item.kind).is_some())
}

fn unqualified<'r, 't>(term: Branch<'r, 't>) -> Branch<'r, 't> {
    term.of(":").filter(|[module, _]| module.atom().is_some()).map_or(term, |[_, inner]| inner)
}

/// Refuses a body that has a number for a goal.
fn check_body(body: Branch) -> Result {
    let mut pending = vec![body];
    while let Some(goal) = pending.pop() {
        let root = goal.root();
        if matches!(root.kind, Kind::Integer | Kind::Float) {
            return Err(root.expected("a goal"));
        } else if root.name().is_some_and(|name| is_control(name, root.arity as usize)) {
            pending.extend(goal.arguments().iter().rev());
        }
    }
    Ok(())
}

impl Reader {
    fn meaning<'a: 't, 't>(
        &mut self,
        loader: &mut Loader<'a, 't>,
        clause: Branch<'_, 't>,
        start: Span,
    ) -> Result<Option<Text<'t>>> {
        let directive = clause.of(":-").map(|[directive]| directive);
        let is_condition =
            directive.map(|it| self.conditions.obey(&loader.rules, it)).transpose()?;
        if is_condition == Some(true) || self.conditions.skips() {
            return Ok(None);
        }
        match (directive, clause.of("?-")) {
            (Some(directive), _) => return self.directive(loader, directive, start),
            (_, Some([goal])) => self.query(loader, goal, start)?,
            _ => self.clause(loader, clause, start)?,
        }
        Ok(None)
    }

    fn clause<'a: 't, 't>(
        &mut self,
        loader: &mut Loader<'a, 't>,
        whole: Branch<'_, 't>,
        start: Span,
    ) -> Result {
        // Written as a name with arguments, or as the program's own operator, it is a fact.
        let arrow = loader.rules.signature.operators.infix.get("=>");
        let is_rule = !self.owns_arrow
            && whole.span().start != start.start
            && arrow.is_some_and(|arrow| arrow.priority == 1200);
        let (grammar, matching) = (whole.of("-->"), whole.of("=>").filter(|_| is_rule));
        let sides = grammar.or(matching).or(whole.of(":-"));
        let (head, body) = sides.map_or((whole, None), |[head, body]| (head, Some(body)));
        let head = unqualified(head);
        if grammar.or(matching).is_none() {
            clauses::check_head(head, "the head of a clause")?;
        }
        let root = head.root();
        match (root.text, root.arity) {
            _ if Literal::mark(root.kind).is_some() => {
                return Err(root.expected("the head of a clause"));
            }
            (":", 2) => return Err(Fault::at(head.span(), "a module is named by an atom")),
            (";" | "->" | "*->", 2) | ("!" | "true", 0) | ("\\+", 1) => {
                return Err(Fault::at(head.span(), "a control construct cannot be redefined"));
            }
            _ => body.filter(|_| grammar.is_none()).map_or(Ok(()), check_body)?,
        }
        let (arena, mut lowering) = (loader.arena, loader.lowering(start));
        let sides =
            [lowering.term(head)?, body.map_or(Ok(Term::TRUE), |body| lowering.term(body))?];
        let mut rule = lowering.rule(RuleKind::Prolog, sides, &[]);
        if grammar.or(matching).is_some() || has_literals(whole) {
            let (mut clause, signature) = (Clause::of(arena, rule), &mut loader.rules.signature);
            if grammar.is_some() {
                clause.translate_grammar_rule(signature)?;
            } else if matching.is_some() {
                clause.translate_matching_rule(signature)?;
                clause
                    .head
                    .symbol()
                    .inspect(|&it| _ = self.matching.entry(it).or_insert(rule.origin));
            }
            if has_literals(whole) {
                clause.settle_literals(signature, self.quotes)?;
            }
            rule = clause.into_rule();
        }
        loader.rules.rules.push(rule);
        Ok(())
    }

    /// A clause with this goal as its body.
    fn goal<'a: 't, 't>(
        &self,
        loader: &mut Loader<'a, 't>,
        goal: Branch<'_, 't>,
        start: Span,
    ) -> Result<Clause<'a>> {
        check_body(goal)?;
        let (arena, mut lowering) = (loader.arena, loader.lowering(start));
        let body = lowering.term(goal)?;
        let mut clause =
            Clause::of(arena, lowering.rule(RuleKind::Prolog, [Term::TRUE, body], &[]));
        if has_literals(goal) {
            clause.settle_literals(&mut loader.rules.signature, self.quotes)?;
        }
        Ok(clause)
    }

    fn query<'a: 't, 't>(
        &self,
        loader: &mut Loader<'a, 't>,
        goal: Branch<'_, 't>,
        start: Span,
    ) -> Result {
        let clause = self.goal(loader, goal, start)?;
        loader.add_query(Query { origin: clause.origin, ..clause.into_query() });
        Ok(())
    }

    fn directive<'a: 't, 't>(
        &mut self,
        loader: &mut Loader<'a, 't>,
        directive: Branch<'_, 't>,
        start: Span,
    ) -> Result<Option<Text<'t>>> {
        let parts = directive.operands(&[","]);
        let mut goals = Vec::new();
        for &part in &parts {
            match (part.root().name().unwrap_or(""), &part.arguments()[..]) {
                ("initialization", &[main] | &[main, _]) => self.query(loader, main, start)?,
                ("use_module" | "ensure_loaded", &[file] | &[file, _])
                    if file.of::<1>("library").is_some() =>
                {
                    if !is_built_in_library(file.arguments()[0]) {
                        loader.warn(
                            file.span(),
                            "this library is not supported, so its predicates are missing",
                        );
                    }
                }
                ("include" | "ensure_loaded" | "consult", &[file]) if parts.len() == 1 => {
                    return directives::include(loader, file);
                }
                ("use_module", [_] | [_, _]) => {
                    return Err(Fault::at(part.span(), "modules of one's own are not supported")
                        .help(
                            "`:- ensure_loaded(File).` reads a file's clauses as part of this one",
                        ));
                }
                ("module", &[_, exports]) => {
                    let operators =
                        exports.operands(&["[|]"]).into_iter().filter_map(|it| it.of("op"));
                    for operator in operators {
                        self.declare_operators(loader, operator)?;
                    }
                }
                ("op", &[priority, fixity, names]) => {
                    self.declare_operators(loader, [priority, fixity, names])?
                }
                ("table", &[list]) => tables::declare(&mut loader.rules.signature, list)?,
                ("dynamic" | "thread_local", &[list]) => declare_dynamic(loader, list, start)?,
                ("set_prolog_flag", &[flag, value]) => self.set_flag(loader, flag, value),
                (name, [_]) if NEEDLESS.split_whitespace().any(|needless| needless == name) => {}
                _ => goals.push(part),
            }
        }
        // Goals may share variables, so they stay together unless declarations stand among them.
        for goal in if goals.len() == parts.len() { vec![directive] } else { goals } {
            let clause = self.goal(loader, goal, start)?;
            add_directive(loader, clause)?;
        }
        Ok(None)
    }

    fn declare_operators(
        &mut self,
        loader: &mut Loader,
        [priority, fixity, names]: [Branch; 3],
    ) -> Result {
        self.owns_arrow |= names.items().iter().any(|item| item.text == "=>");
        directives::declare_operators(&mut loader.rules.signature, priority, fixity, names)
    }

    fn set_flag<'a: 't, 't>(&mut self, loader: &mut Loader<'a, 't>, flag: Branch, value: Branch) {
        match (flag.atom().unwrap_or(""), value.atom().unwrap_or("")) {
            ("double_quotes", "codes") => self.quotes = Quotes::Codes,
            ("double_quotes", "chars") => self.quotes = Quotes::Characters,
            ("double_quotes", _) => self.quotes = Quotes::Atom,
            ("unknown", "fail" | "warning") | ("prefer_rationals" | "iso", "true") => loader.warn(
                flag.span(),
                format!("the flag `{}` cannot be changed", brief(flag.root().text)),
            ),
            _ => {}
        }
    }
}

/// Stores the body of a clause as a directive.
fn add_directive<'a>(loader: &mut Loader<'a, '_>, clause: Clause<'a>) -> Result {
    let pieces = vec![Piece::Name(":-", 1), Piece::Whole(clause.body)];
    let head = assemble(clause.arena, &mut loader.rules.signature, pieces)?;
    loader.rules.rules.push(Clause { head, body: Term::TRUE, ..clause }.into_rule());
    Ok(())
}

/// Stores a directive `dynamic(Name/Arity)` for each predicate.
fn declare_dynamic<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    list: Branch<'_, 't>,
    start: Span,
) -> Result {
    let (arena, origin) = (loader.arena, loader.sources.origin(start));
    for member in list.operands(&["[|]", ","]).into_iter().filter(|it| it.atom() != Some("[]")) {
        let indicator = unqualified(member);
        let parts = indicator
            .of("/")
            .map(|parts| (parts, 0))
            .or(indicator.of("//").map(|parts| (parts, 2)));
        let found = parts.and_then(|([name, arity], more)| {
            Some((name.atom().map(|_| name.root())?, arity.number()?.saturating_add(more)))
        });
        let (name, arity) =
            found.ok_or_else(|| indicator.root().expected("a name and an arity, such as `f/2`"))?;
        if is_control(name.text, arity) || matches!((name.text, arity), ("!" | "true", 0)) {
            return Err(Fault::at(name.span(), "a control construct cannot be redefined"));
        }
        let signature = &mut loader.rules.signature;
        intern(signature, name, arity)?;
        let arity = Piece::Head(Head::Integer(arity as i32));
        let pieces =
            vec![Piece::Name("dynamic", 1), Piece::Name("/", 2), Piece::Name(name.text, 0), arity];
        let body = assemble(arena, signature, pieces)?;
        add_directive(
            loader,
            Clause { arena, head: Term::TRUE, body, variables: Vec::new(), origin },
        )?;
    }
    Ok(())
}

/// A goal, or else a term, that is given apart from a program.
pub fn separate_query<'a, 't>(
    arena: &'a Bump,
    signature: &mut Signature,
    meter: Meter<'t>,
    (term, is_goal): (Branch<'_, 't>, bool),
) -> Result<Query<'a>> {
    if let Some(float) = term.items().iter().find(|item| item.kind == Kind::Float) {
        return Err(Fault::at(float.span(), "floats are not supported: numbers are integers"));
    } else if is_goal {
        check_body(term)?;
    }
    let mut lowering = Lowering::new(arena, signature, meter, Origin::default());
    let body = lowering.term(term)?;
    let mut clause = Clause::of(arena, lowering.rule(RuleKind::Prolog, [Term::TRUE, body], &[]));
    if has_literals(term) {
        clause.settle_literals(signature, Quotes::default())?;
    }
    let (term, query) = (clause.body, clause.into_query());
    Ok(if is_goal { query } else { Query { question: Question::Eval(term), ..query } })
}

/// Plain clauses of the library, over a program's signature.
pub fn library_clauses<'a>(
    arena: &'a Bump,
    signature: &mut Signature,
    text: &str,
    budget: &Budget,
) -> std::result::Result<Vec<Rule<'a>>, ReadError> {
    let storage = Bump::new();
    let mut sources = Sources::new(&storage, budget);
    let mut read = || {
        let mut tokens = Tokens::new(sources.add_main("library", text.as_bytes(), None)?, &storage);
        let (meter, mut rules) = (Meter { budget, arena, held: 0 }, Vec::new());
        while tokens.advance().map(|_| tokens.current.class != Class::End)? {
            let mut tree = Tree::new(meter);
            operators::parse(&mut tokens, &mut tree, signature)?;
            if tokens.current.class != Class::FullStop {
                return Err(tokens.expected("a full stop"));
            }
            let mut lowering = Lowering::new(arena, signature, meter, Origin::default());
            let sides = match tree.last().of(":-") {
                Some([head, body]) => [lowering.term(head)?, lowering.term(body)?],
                None => [lowering.term(tree.last())?, Term::TRUE],
            };
            rules.push(lowering.rule(RuleKind::Prolog, sides, &[]));
        }
        Ok(rules)
    };
    read().map_err(Fault::unplaced)
}
