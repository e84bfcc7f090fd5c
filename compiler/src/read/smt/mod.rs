//! SMT-LIB 2.6 and its TIP dialect. The commands are here; see [`crate::smt`] for what is made of
//! them.

mod applications;
mod built_ins;
mod datatypes;
mod functions;
mod guards;
mod lists;
mod sorts;
mod terms;

use super::fault::{Fault, Result, Span};
use super::loader::Loader;
use super::sources::Text;
use crate::diagnostic::{Diagnostic, brief};
use crate::smt::{self, BOOL, Body, Check, Command, Expression, INT, Local, Operation};
use crate::smt::{Request, Script, Sort, Untranslatable, Variable};
use bumpalo::Bump;
use functions::{Declared, Instance};
use lists::Form;
use rustc_hash::FxHashMap;
use sorts::Sorts;

/// What `pop` returns to.
#[derive(Clone, Copy)]
struct Level {
    names: usize,
    assertions: usize,
    declared: usize,
}

struct Reader<'l, 'a, 't> {
    loader: &'l mut Loader<'a, 't>,
    arena: &'t Bump,
    script: Script<'t>,
    sorts: Sorts<'t>,
    /// Sorts and functions in scope, by number, and each name in order with whether it is a sort's.
    sort_names: FxHashMap<&'t str, usize>,
    function_names: FxHashMap<&'t str, usize>,
    names: Vec<(&'t str, bool)>,
    functions: Vec<Declared<'t>>,
    /// What a declared function stands for, by its number and the sorts of its parameters.
    instances: FxHashMap<(usize, Vec<Sort>), usize>,
    unread: Vec<Instance>,
    /// The unknowns for `div` and `mod` by zero.
    by_zero: [Option<usize>; 2],
    /// The sort parameters and the variables in scope; of one name, the last counts.
    parameters: Vec<(&'t str, Sort)>,
    variables: FxHashMap<&'t str, Vec<(Variable, Sort)>>,
    /// Whether the last fault was that a term's sort could not be told without more context.
    is_ambiguous: bool,
    assertions: Vec<Body<'t>>,
    /// The unknowns that a model shows.
    declared: Vec<usize>,
    /// Each with how many times it was pushed.
    levels: Vec<(Level, usize)>,
}

pub fn read<'a: 't, 't>(loader: &mut Loader<'a, 't>, main: Text<'t>) -> Result {
    let (script, meter) = (read_script(loader, main)?, loader.meter());
    let arena = loader.arena();
    loader.rules.script = Some(arena.alloc_str(main.content));
    smt::translate(arena, &mut loader.rules, &script, smt::Options::default(), meter.budget)
        .map_err(|error| match error {
            Untranslatable::Stopped(stop) => stop.into(),
            Untranslatable::TooLarge(origin, _) => {
                let mistake = Diagnostic::error(error.to_string());
                let file = &loader.sources.names(0).shown;
                Fault::Mistake(None, Box::new(mistake.at(file, origin.line, origin.column)))
            }
        })
}

pub fn read_script<'a: 't, 't>(loader: &mut Loader<'a, 't>, main: Text<'t>) -> Result<Script<'t>> {
    let arena = loader.sources.storage();
    let commands = lists::parse(arena, main, loader.meter())?;
    let mut script = Script::default();
    let mut reader = Reader {
        loader,
        arena,
        sorts: Sorts::new(&mut script),
        script,
        sort_names: FxHashMap::default(),
        function_names: FxHashMap::default(),
        names: Vec::new(),
        functions: Vec::new(),
        instances: FxHashMap::default(),
        unread: Vec::new(),
        by_zero: [None; 2],
        parameters: Vec::new(),
        variables: FxHashMap::default(),
        is_ambiguous: false,
        assertions: Vec::new(),
        declared: Vec::new(),
        levels: Vec::new(),
    };
    for command in commands.into_iter().take_while(|it| it.after("exit").is_none()) {
        reader.command(command)?;
        reader.read_instances()?;
    }
    Ok(reader.script)
}

fn unsupported(span: Span, what: &str) -> Fault {
    Fault::at(span, format!("{what} not supported")).help(
        "Strait reads first-order functions on datatypes, `Bool`, `Int` and uninterpreted sorts",
    )
}

impl<'a: 't, 't> Reader<'_, 'a, 't> {
    fn command(&mut self, form: Form<'t>) -> Result {
        let wanted = "a command in brackets";
        let (word, rest) = form.list(wanted)?.split_first().ok_or_else(|| form.expected(wanted))?;
        self.parameters.clear();
        self.variables.clear();
        match (word.text, rest) {
            ("set-logic" | "set-info" | "set-option", [_, ..]) => {}
            ("declare-sort", &[name]) => self.declare_sort(name, 0)?,
            ("declare-sort", &[name, arity]) => self.declare_sort(name, arity.count()?)?,
            ("define-sort", &[name, parameters, sort]) => {
                self.define_sort(name, parameters, sort)?
            }
            ("declare-datatype", &[name, body]) => self.declare_datatype(name, body)?,
            ("declare-datatypes", &[heads, bodies]) => self.declare_datatypes(heads, bodies)?,
            ("declare-const", &[name, sort]) => self.declare_function(name, &[], sort)?,
            ("declare-fun", &[name, parameters, sort]) => {
                self.declare_function(name, parameters.list("a list of sorts")?, sort)?
            }
            ("define-fun" | "define-fun-rec" | "define-const", [head @ .., body])
                if head.len() > 1 =>
            {
                self.define_functions(&[(head, *body)], word.text == "define-fun-rec")?
            }
            ("define-funs-rec", &[heads, bodies]) => self.define_group(heads, bodies)?,
            ("assert", &[formula]) => self.assert(formula, true)?,
            ("assert-not", &[formula]) => self.assert(formula, false)?,
            ("check-sat", []) => self.check(form, &[], true)?,
            ("check-sat-assuming", [formulas]) => {
                self.check(form, formulas.list("a list")?, true)?
            }
            ("prove", [_]) => {
                self.check(form, rest, false)?;
                self.script.commands.push(Command::GetModel);
            }
            ("get-model", []) => self.script.commands.push(Command::GetModel),
            ("get-value", [terms]) => self.get_value(*terms)?,
            ("echo", [text]) if text.text.starts_with('"') => {
                let text = text.text[1..text.text.len() - 1].replace("\"\"", "\"");
                self.script.commands.push(Command::Echo(text));
            }
            ("push", [] | [_]) => {
                let count = rest.first().map_or(Ok(1), |it| it.count())?;
                self.levels.push((self.level(), count));
            }
            ("pop", [] | [_]) => self.pop(form, rest.first().map_or(Ok(1), |it| it.count())?)?,
            ("reset" | "reset-assertions", []) => {
                self.levels.clear();
                self.return_to(Level { names: 0, assertions: 0, declared: 0 });
            }
            (
                "get-info"
                | "get-option"
                | "get-proof"
                | "get-unsat-core"
                | "get-unsat-assumptions"
                | "get-assignment"
                | "get-assertions",
                _,
            ) => self.loader.warn(word.span, format!("`{}` is ignored", word.text)),
            _ => return Err(malformed(form, *word)),
        }
        Ok(())
    }

    fn level(&self) -> Level {
        Level {
            names: self.names.len(),
            assertions: self.assertions.len(),
            declared: self.declared.len(),
        }
    }

    fn return_to(&mut self, level: Level) {
        for (name, is_sort) in self.names.drain(level.names..) {
            if is_sort { &mut self.sort_names } else { &mut self.function_names }.remove(name);
        }
        self.assertions.truncate(level.assertions);
        self.declared.truncate(level.declared);
    }

    fn pop(&mut self, form: Form<'t>, mut count: usize) -> Result {
        while count > 0 {
            let (level, times) = self
                .levels
                .pop()
                .ok_or_else(|| Fault::at(form.span, "this `pop` has no `push`"))?;
            self.return_to(level);
            self.levels.extend((times > count).then(|| (level, times - count)));
            count = count.saturating_sub(times);
        }
        Ok(())
    }

    /// Brings the name of a sort or of a function into scope.
    fn introduce(&mut self, form: Form<'t>, is_sort: bool, number: usize) -> Result {
        let name = form.name()?;
        let (table, is_built_in) = match is_sort {
            true => (&mut self.sort_names, matches!(name, "Bool" | "Int")),
            false => (&mut self.function_names, built_ins::CORE.contains(&name)),
        };
        if is_built_in || table.insert(name, number).is_some() {
            return Err(Fault::at(form.span, format!("`{}` is already declared", brief(name))));
        }
        self.names.push((name, is_sort));
        Ok(())
    }

    fn new_local(&mut self, name: &'t str) -> Local {
        self.script.local_names.push(name);
        self.script.local_names.len() - 1
    }

    /// Finishes a body whose locals start at `first`.
    fn body(&mut self, expression: Expression<'t>, first: Local, span: Span) -> Body<'t> {
        let expression = guards::resolve(self.arena, &mut self.script, expression);
        let locals = first..self.script.local_names.len();
        Body { expression, locals, origin: self.loader.sources.origin(span) }
    }

    /// Asserts a formula or its negation. Outer variables that are to exist become constants.
    fn assert(&mut self, mut form: Form<'t>, mut truth: bool) -> Result {
        while is_quantified(form) {
            let quantified = form.after(if truth { "exists" } else { "forall" });
            form = if let Some(&[inner]) = form.after("not") {
                truth = !truth;
                inner
            } else if let Some(&[inner, ..]) = form.after("!") {
                inner
            } else if let Some(&[parameters, inner]) = form.after("par").filter(|_| !truth) {
                // What holds for no integers holds for no other values that are only compared.
                self.bind_parameters(parameters.list("a list of names")?, |_, _| INT)?;
                inner
            } else if let Some(&[variables, inner]) = quantified {
                for (name, sort) in self.sorted_variables(variables)? {
                    let unknown = self.new_unknown(name, Vec::new(), sort);
                    let unknowns = &mut self.script.unknowns;
                    if self.declared.iter().any(|&it| unknowns[it].text == unknowns[unknown].text) {
                        unknowns[unknown].text = lists::written(&format!("{name}!{unknown}"));
                    }
                    self.declared.push(unknown);
                    self.variables
                        .entry(name)
                        .or_default()
                        .push((Variable::Unknown(unknown), sort));
                }
                inner
            } else {
                break;
            };
        }
        let first = self.script.local_names.len();
        let formula = self.term_of(form, BOOL)?;
        let formula = if truth { formula } else { self.apply(Operation::Not, &[formula]) };
        let assertion = self.body(formula, first, form.span);
        self.assertions.push(assertion);
        self.parameters.clear();
        self.variables.clear();
        Ok(())
    }

    /// Checks the assertions, with these formulas or their negations for the time being.
    fn check(&mut self, form: Form<'t>, formulas: &[Form<'t>], truth: bool) -> Result {
        let (level, origin) = (self.level(), self.loader.sources.origin(form.span));
        formulas.iter().try_for_each(|&formula| self.assert(formula, truth))?;
        let (assertions, declared) = (self.assertions.clone(), self.declared.clone());
        let symbol = self.script.names.fresh("model");
        self.script.commands.push(Command::Check(Check { symbol, assertions, declared, origin }));
        self.return_to(level);
        Ok(())
    }

    fn get_value(&mut self, terms: Form<'t>) -> Result {
        let mut requests = Vec::new();
        let wanted = "a list of terms";
        for &form in
            terms.items.filter(|it| !it.is_empty()).ok_or_else(|| terms.expected(wanted))?
        {
            let first = self.script.local_names.len();
            let (expression, sort) = self.term(form, None)?;
            let text = form.text.lines().map(str::trim).collect::<Vec<_>>().join(" ");
            requests.push(Request { text, body: self.body(expression, first, form.span), sort });
        }
        self.script.commands.push(Command::GetValue(requests));
        Ok(())
    }
}

/// Whether a formula starts with a quantifier, but for negations and annotations.
fn is_quantified(mut form: Form<'_>) -> bool {
    while let Some(&[inner, ..]) = form.after("not").or(form.after("!")) {
        form = inner;
    }
    ["forall", "exists", "par"].iter().any(|word| form.after(word).is_some())
}

/// The fault of a command that is unknown, or has the wrong shape.
fn malformed(form: Form<'_>, word: Form<'_>) -> Fault {
    let rest = match word.text {
        "set-logic" => " name",
        "set-info" | "set-option" => " :keyword value",
        "declare-sort" => " name arity",
        "define-sort" => " name (parameter ...) sort",
        "declare-datatype" => " name (constructor ...)",
        "declare-datatypes" => " ((name arity) ...) ((constructor ...) ...)",
        "declare-const" => " name sort",
        "declare-fun" => " name (sort ...) sort",
        "define-const" => " name sort term",
        "define-fun" | "define-fun-rec" => " name ((variable sort) ...) sort term",
        "define-funs-rec" => " ((name ((variable sort) ...) sort) ...) (term ...)",
        "assert" | "assert-not" | "prove" => " formula",
        "check-sat-assuming" | "get-value" => " (term ...)",
        "echo" => " \"text\"",
        "push" | "pop" => " levels",
        "check-sat" | "get-model" | "reset" | "reset-assertions" => "",
        other => {
            return Fault::at(
                word.span,
                format!("the command `{}` is not supported", brief(other)),
            );
        }
    };
    Fault::at(form.span, format!("expected `({}{rest})`", word.text))
}
