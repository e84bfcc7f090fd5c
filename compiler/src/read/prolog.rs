//! The meaning of a Prolog clause, and the parts of Prolog that are refused by name.

use super::fault::{Fault, Result, Span};
use super::loader::Loader;
use super::sources::Text;
use super::tree::{Branch, Item, Kind};
use super::{clauses, directives, tables};
use crate::diagnostic::brief;
use crate::rules::{Question, RuleKind, Term};
use rustc_hash::FxHashSet;

/// Each missing feature with the predicates that belong to it.
const UNSUPPORTED: &[(&str, &str)] = &[
    (
        "the clause database",
        "assert asserta assertz retract retractall abolish clause dynamic recorda recordz recorded \
         erase current_predicate",
    ),
    (
        "streams",
        "write writeln writeq write_term write_canonical print print_message format nl tab read \
         read_term open close see seen tell told get_char put_char peek_char get_code flush_output \
         current_output current_input set_output set_input with_output_to",
    ),
    ("modules", ": module use_module ensure_loaded consult multifile meta_predicate"),
    ("exceptions", "catch throw setup_call_cleanup"),
    ("grammar rules", "phrase"),
    ("global state", "nb_setval nb_getval b_setval b_getval setarg flag set_prolog_flag halt"),
    ("coroutines", "freeze when dif put_attr get_attr"),
    ("grouped solutions", "bagof setof aggregate_all"),
    (
        "text processing",
        "atom_codes atom_chars atom_length atom_concat atom_number atom_string char_code \
         number_codes number_chars sub_atom atomic_list_concat string_concat term_to_atom",
    ),
];

const CONTROL: &[&str] = &[",", ";", "->", "*->"];

pub fn read<'a: 't, 't>(loader: &mut Loader<'a, 't>, main: Text<'t>) -> Result {
    let mut suspects = Vec::new();
    clauses::for_each(loader, main, &mut |loader, clause, start| {
        meaning(loader, clause, start, &mut suspects)
    })?;
    // A program may define any of these for itself. Each missing one is reported once.
    let mut settled: FxHashSet<_> =
        loader.rules.rules.iter().map(|rule| rule.left.symbol()).collect();
    for call in suspects {
        if settled.insert(loader.rules.signature.find(call.text, call.arity as usize)) {
            loader.recover(Err(unsupported(&call)))?;
        }
    }
    Ok(())
}

fn meaning<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    clause: Branch<'_, 't>,
    start: Span,
    suspects: &mut Vec<Item<'t>>,
) -> Result<Option<Text<'t>>> {
    let mut goal = clause.of("?-").map(|[goal]| goal);
    if let Some([directive]) = clause.of(":-") {
        match (directive.root().name().unwrap_or(""), &directive.arguments()[..]) {
            ("initialization", &[main] | &[main, _]) => goal = Some(main),
            ("include", &[file]) => return directives::include(loader, file),
            ("table", &[list]) => {
                return tables::declare(&mut loader.rules.signature, list).map(|()| None);
            }
            ("discontiguous", _) => return Ok(None),
            _ => return declare_operators(loader, directive).map(|()| None),
        }
    }
    let mut lowering = loader.lowering(start);
    if let Some(goal) = goal {
        let question = Question::Solve(lowering.prolog_goal(goal)?);
        suspects.extend(suspect_calls(goal)?);
        let query = lowering.query(question);
        loader.add_query(query);
        return Ok(None);
    }
    let (head, body) = clause.of(":-").map_or((clause, None), |[head, body]| (head, Some(body)));
    clauses::check_head(head, "the head of a clause")?;
    let refuse = |message: &str| Err(Fault::at(head.span(), message));
    match (head.root().text, head.root().arity) {
        ("-->", 2) => return refuse("grammar rules (DCG, `-->`) are not supported"),
        (":", 2) => return refuse("modules are not supported"),
        (";" | "->" | "*->", 2) | ("!" | "true", 0) | ("\\+", 1) => {
            return refuse("a control construct cannot be redefined");
        }
        _ => {}
    }
    let sides = [lowering.term(head)?, body.map_or(Ok(Term::TRUE), |body| lowering.term(body))?];
    suspects.extend(body.map_or(Ok(Vec::new()), suspect_calls)?);
    let rule = lowering.rule(RuleKind::Prolog, sides, &[]);
    loader.rules.rules.push(rule);
    Ok(None)
}

fn declare_operators(loader: &mut Loader, directive: Branch) -> Result {
    for part in directive.operands(&[","]) {
        let [priority, fixity, names] = part.of("op").ok_or_else(|| unsupported(part.root()))?;
        directives::declare_operators(&mut loader.rules.signature, priority, fixity, names)?;
    }
    Ok(())
}

fn feature_of(name: &str) -> Option<&'static str> {
    let has = |names: &str| names.contains(name) && names.split(' ').any(|known| known == name);
    UNSUPPORTED.iter().find(|(_, names)| has(names)).map(|&(feature, _)| feature)
}

pub fn unsupported(call: &Item) -> Fault {
    let indicator = format!("`{}/{}`", brief(call.text), call.arity);
    match feature_of(call.text) {
        Some(feature) => Fault::at(call.span(), format!("{indicator} is not supported"))
            .help(format!("Strait's Prolog does without {feature}")),
        None => Fault::at(call.span(), format!("the directive {indicator} is not supported"))
            .help("a query is written `?- Goal.` or `:- initialization(Goal).`"),
    }
}

/// The calls in `body` that are unsupported unless the program defines them.
pub fn suspect_calls<'t>(body: Branch<'_, 't>) -> Result<Vec<Item<'t>>> {
    let (mut suspects, mut pending) = (Vec::new(), vec![body]);
    while let Some(goal) = pending.pop() {
        let call = goal.root();
        match (call.kind, call.text, call.arity) {
            (Kind::Variable, ..) => {}
            (Kind::Integer, ..) => return Err(call.expected("a goal")),
            (_, name, 2) if CONTROL.contains(&name) => {
                pending.extend(goal.arguments().iter().rev())
            }
            (_, "\\+" | "call" | "once", 1) => pending.extend(goal.arguments()),
            (_, "findall", 3) => pending.push(goal.arguments()[1]),
            (_, name, _) => suspects.extend(feature_of(name).map(|_| *call)),
        }
    }
    Ok(suspects)
}
