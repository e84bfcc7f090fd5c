//! Tracing a search and drawing its tree.

mod drawing;
mod excerpt;
mod states;
mod tree;

pub use drawing::Drawing;

use crate::Engine;
use crate::query::{Query, Question};
use bumpalo::Bump;
use std::fmt;
use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use strait_compiler::listing::{GraphTerm, abridged, describe_rule};
use strait_compiler::print::{condition_to_string, term_to_string};
use strait_compiler::rules::{Signature, Symbol, Term};
use strait_vm::observer::{Action, Branch, Failure, Listener, Picture, Report};
use strait_vm::{Graph, Shapes, Value};
use tree::{Ending, Tree};

const DEEPEST_INDENT: usize = 24;
const NOT_SHOWN: &str = "(not shown)";

/// Where searches are traced to, and the tree of the latest one. Clones share both.
#[derive(Clone)]
pub struct Watch(Arc<Mutex<Outputs>>);

struct Outputs {
    trace: Option<Box<dyn Write + Send>>,
    tree: Tree,
    /// In place of the tree, after a state search.
    states: Option<states::StateGraph>,
}

impl fmt::Debug for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch").finish_non_exhaustive()
    }
}

impl Watch {
    /// Tracing ends at the first error in writing.
    pub fn new(trace: Option<Box<dyn Write + Send>>) -> Self {
        Self(Arc::new(Mutex::new(Outputs { trace, tree: Tree::default(), states: None })))
    }

    /// The tree of the latest search, if there was one.
    pub fn draw(&self, drawing: Drawing, is_exhausted: bool) -> Option<String> {
        let outputs = self.outputs();
        let (nodes, links) = match &outputs.states {
            Some(graph) => (graph.nodes.clone(), &graph.links[..]),
            None => (excerpt::excerpt(&outputs.tree.finished(is_exhausted)), &[][..]),
        };
        (!nodes.is_empty()).then(|| drawing.of(&nodes, links))
    }

    fn outputs(&self) -> MutexGuard<'_, Outputs> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn listener(
        &self,
        engine: &Engine,
        query: &Query,
        names: Arc<[String]>,
    ) -> Box<dyn Listener> {
        let (arena, signature) = (Bump::new(), engine.signature.clone());
        let program = engine.program.rules(&arena);
        let rules = (0..).zip(&program.rules).map(|(number, rule)| {
            let text = describe_rule(&program, number);
            let (text, label) = match text.split_once(":0: ").filter(|_| rule.origin.line == 0) {
                Some((_, text)) => (format!("a derived rule: {text}"), "derived".into()),
                None if rule.origin.file == 0 => (text, format!("line {}", rule.origin.line)),
                None => (
                    text,
                    format!("{}:{}", program.files[rule.origin.file as usize], rule.origin.line),
                ),
            };
            KnownRule { head: rule.left.symbol(), text, label }
        });
        let variables: Vec<&str> = query.variables.iter().map(String::as_str).collect();
        let goal: Vec<String> = (query.conditions().iter())
            .map(|condition| condition_to_string(&signature, condition, &variables))
            .collect();
        let mut outputs = self.outputs();
        let mut rigid = None;
        if let Question::Eval(nodes) = &query.question {
            let term = term_to_string(&signature, Term::at(nodes), &variables);
            outputs.trace(format_args!("eval {term}"));
            rigid = Some(query.variables.clone());
        } else {
            outputs.trace(format_args!("?- {}", goal.join(", ")));
            (outputs.tree, outputs.states) = (Tree::new(goal), None);
        }
        let (watch, rules) = (self.clone(), rules.collect());
        Box::new(Narrator { watch, signature, rules, names, rigid, last_branch: 0 })
    }
}

impl Outputs {
    fn trace(&mut self, line: fmt::Arguments<'_>) {
        self.trace.take_if(|out| out.write_all(format!("{line}\n").as_bytes()).is_err());
    }
}

struct KnownRule {
    head: Option<Symbol>,
    text: String,
    label: String,
}

/// Puts the machine's reports into words.
struct Narrator {
    watch: Watch,
    signature: Signature,
    rules: Vec<KnownRule>,
    names: Arc<[String]>,
    /// In an evaluation, the term's variables. Only its steps are told, and no tree is drawn.
    rigid: Option<Vec<String>>,
    /// The branch of the last line of the trace.
    last_branch: usize,
}

impl Narrator {
    /// The bindings so far, and the other terms. A variable of the goal keeps its name.
    fn describe(&self, picture: Option<&Graph>, shapes: &Shapes) -> (Vec<String>, Vec<String>) {
        // A running Prolog program can make symbols that have no name yet.
        let is_named = shapes.0.len() <= self.signature.symbol_count();
        let Some(graph) = picture.filter(|_| is_named) else {
            return (vec![NOT_SHOWN.into()], Vec::new());
        };
        let (values, terms) = graph.roots.split_at(self.names.len());
        let name = |number: u32| {
            if let Some(name) = self.rigid.as_ref().and_then(|it| it.get(number as usize)) {
                return name.clone();
            }
            let owner = |number| values.iter().position(|&it| it == Value::numbered(number));
            let unnamed = || (0..=number).filter(|&other| owner(other).is_none()).count();
            owner(number).map_or_else(|| format!("_{}", unnamed()), |it| self.names[it].clone())
        };
        let text = |&value| abridged(&self.signature, GraphTerm { graph, shapes, value }, &name);
        let bindings = (self.names.iter().zip(values.iter().map(text)))
            .filter(|(name, value)| *name != value)
            .map(|(name, value)| format!("{name} = {value}"));
        (bindings.collect(), terms.iter().map(text).collect())
    }

    /// What a step did, without its rule.
    fn step(&self, rule: Option<&KnownRule>, before: Picture, shapes: &Shapes) -> String {
        // Compiled code may apply a rule inside another function, where its call is never built.
        let is_its_call = |graph: &Graph| {
            rule.is_none_or(|rule| graph.roots.last().and_then(|it| it.symbol()) == rule.head)
        };
        let terms = before.filter(is_its_call).map(|it| self.describe(Some(&it), shapes).1);
        let function = rule.and_then(|rule| rule.head).map(|it| self.signature.name(it));
        let unseen = || function.map_or("a call".into(), |name| format!("a call of {name}"));
        terms.and_then(|mut terms| terms.pop()).unwrap_or_else(unseen)
    }
}

fn verb(action: Action) -> &'static str {
    match action {
        Action::Narrow => "narrow",
        Action::Rewrite => "rewrite",
        Action::Restructure => "restructure",
        Action::Expand => "expand",
        Action::Decompose => "decompose",
        Action::Reflect => "reflect",
    }
}

fn ending(failure: Failure) -> Ending {
    Ending::Pruned(match failure {
        Failure::Mismatch => return Ending::Failed,
        Failure::Clash => "constructors clash",
        Failure::NotDerivable => "not derivable",
        Failure::NotJoinable => "not joinable",
        Failure::Subsumed => "subsumed",
    })
}

impl Listener for Narrator {
    fn hear(&mut self, branch: Branch, report: Report<'_>, shapes: &Shapes) {
        let mut outputs = self.watch.outputs();
        let line = match report {
            Report::Step { action, rule, position, before } => {
                let known = rule.and_then(|rule| self.rules.get(rule as usize));
                let step = format!("{} {}", verb(action), self.step(known, before, shapes));
                let (by, label) = match known {
                    Some(rule) => (format!(" by {}", rule.text), rule.label.as_str()),
                    None if position.is_empty() => (String::new(), verb(action)),
                    None => (" by a built-in rule".into(), "built-in"),
                };
                if self.rigid.is_some() {
                    return outputs.trace(format_args!("  {step}{by}"));
                } else if action != Action::Rewrite {
                    outputs.tree.step(branch, label, &step);
                }
                let numbers: Vec<String> = position.iter().map(usize::to_string).collect();
                let at = if numbers.is_empty() { "" } else { " at " };
                format!("{step}{at}{}{by}", numbers.join("."))
            }
            _ if self.rigid.is_some() => return,
            Report::State(picture) => {
                let (bindings, goals) = self.describe(picture.as_ref(), shapes);
                outputs.tree.state(branch, &goals, &bindings);
                let parts = [("?- ", goals), ("with ", bindings)];
                let parts = parts.iter().filter(|(_, items)| !items.is_empty());
                let parts: Vec<_> =
                    parts.map(|(word, it)| format!(" {word}{}", it.join(", "))).collect();
                if parts.is_empty() {
                    return;
                }
                format!(" {}", parts.concat())
            }
            Report::Choice(count) => return outputs.tree.end(branch, Ending::Choice(count)),
            Report::Answer(answer) => {
                let (mut bindings, constraints) = self.describe(Some(&answer.graph), shapes);
                bindings.extend(bindings.is_empty().then(|| "true".into()));
                let constraints =
                    constraints.iter().map(|constraint| format!(" where {constraint}"));
                let text = bindings.join(", ") + &constraints.collect::<String>();
                outputs.tree.end(branch, Ending::Answer(text.clone()));
                format!("answer {text}")
            }
            Report::Failed(failure) => {
                outputs.tree.end(branch, ending(failure));
                match ending(failure) {
                    Ending::Pruned(reason) => format!("prune: {reason}"),
                    // A left side that does not unify is no step.
                    _ if branch.number != self.last_branch => return,
                    _ => "fail".into(),
                }
            }
        };
        self.last_branch = branch.number;
        let Branch { number, parent, depth } = branch;
        let place = if depth == 0 { "0".into() } else { format!("{number}<{parent}") };
        outputs.trace(format_args!("{place:<10}{}{line}", "  ".repeat(depth.min(DEEPEST_INDENT))));
    }

    fn is_full(&self) -> bool {
        let outputs = self.watch.outputs();
        outputs.trace.is_none() && outputs.tree.is_full()
    }
}
