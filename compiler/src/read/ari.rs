//! The ARI format of the termination and confluence competitions.

use super::directives::set_theory;
use super::fault::{Fault, Result, Span};
use super::loader::Loader;
use super::lower::{Comparison, Naming, intern};
use super::prefix::{self, Notation};
use super::sources::Text;
use super::tree::{Branch, Item, Kind};
use super::words::Words;
use crate::diagnostic::brief;
use crate::rules::{Question, Relation, RuleKind, Symbol, Syntax, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn read<'a: 't, 't>(loader: &mut Loader<'a, 't>, main: Text<'t>) -> Result {
    let (mut words, mut tree) = (Words::new(Syntax::Ari, main, None), loader.tree());
    let mut entries = Vec::new();
    while !words.at_end() {
        let start = words.current.span;
        if !words.is("(") {
            return Err(words.expected("`(`"));
        }
        entries.push((start, prefix::parse(&mut words, &mut tree, Notation::Lists)?));
    }
    loader.hold(&tree);
    let named =
        |word| entries.iter().map(|it| tree.branch(it.1)).filter(move |it| it.root().text == word);
    let first_name = |entry: Branch<'_, 't>| entry.arguments().first()?.atom();
    let is_sorted = named("format").filter_map(first_name).all(|name| name == "MSTRS");
    let sorts = named("sort").filter_map(first_name).filter(|_| is_sorted).collect();
    let mut declarations = Declarations { sorts, earlier: FxHashMap::default() };
    let mut relation = Relation::Reaches;
    let mut statements = Vec::new();
    for &(start, mark) in &entries {
        loader.meter().check(0)?;
        let entry = tree.branch(mark);
        let outcome = match entry.root().text {
            "format" => {
                declarations.record(loader, None, entry);
                relation = format(loader, entry)?;
                Ok(())
            }
            "fun" => function(loader, entry, &mut declarations),
            "rule" | "infeasible?" => {
                statements.push((start, entry));
                Ok(())
            }
            "sort" | "meta-info" => Ok(()),
            _ => Err(entry.root().expected("`format`, `fun`, `sort`, `rule` or `infeasible?`")),
        };
        loader.recover(outcome)?;
    }
    for (start, entry) in statements {
        let outcome = statement(loader, entry, relation, start);
        loader.recover(outcome)?;
    }
    Ok(())
}

struct Declarations<'r, 't> {
    sorts: FxHashSet<&'t str>,
    /// The first entry for each symbol, and for the format.
    earlier: FxHashMap<Option<Symbol>, Branch<'r, 't>>,
}

impl<'r, 't> Declarations<'r, 't> {
    fn record<'a: 't>(
        &mut self,
        loader: &mut Loader<'a, 't>,
        subject: Option<Symbol>,
        entry: Branch<'r, 't>,
    ) {
        let words = |entry: Branch<'r, 't>| entry.items().iter().map(|item| item.text);
        if words(*self.earlier.entry(subject).or_insert(entry)).ne(words(entry)) {
            loader.warn(entry.span(), "this declaration differs from an earlier one");
        }
    }
}

/// Warns if a new symbol has the name of another.
pub fn warn_of_namesake<'a: 't, 't>(loader: &mut Loader<'a, 't>, name: &Item, arity: usize) {
    let signature = &loader.rules.signature;
    if let (Some(&other), None) =
        (signature.named(name.text).first(), signature.find(name.text, arity))
    {
        let (text, earlier) = (brief(name.text), signature.arity(other));
        let message = format!(
            "`{text}` has arity {arity} here and {earlier} before; these are two unrelated symbols"
        );
        loader.warn(name.span(), message);
    }
}

/// Warns of the attributes other than these, which are read or have been warned of.
fn ignore_others<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    attributes: &[Attribute],
    known: &[&str],
) {
    for (keyword, value) in attributes.iter().filter(|(keyword, _)| !known.contains(keyword)) {
        loader.warn(value.span(), format!("the attribute `{}` is ignored", brief(keyword)));
    }
}

type Attribute<'r, 't> = (&'t str, Branch<'r, 't>);

/// An entry's first `N` arguments, those after them, and its `:keyword value` pairs.
fn parts<'r, 't, const N: usize>(
    entry: Branch<'r, 't>,
    shape: &str,
) -> Result<([Branch<'r, 't>; N], Vec<Branch<'r, 't>>, Vec<Attribute<'r, 't>>)> {
    let malformed = || Fault::at(entry.span(), format!("expected `{shape}`"));
    let arguments = entry.arguments();
    let (required, rest) = arguments.split_first_chunk().ok_or_else(malformed)?;
    let (mut more, mut attributes, mut rest) = (Vec::new(), Vec::new(), rest.iter().copied());
    while let Some(argument) = rest.next() {
        match argument.atom().filter(|name| name.starts_with(':')) {
            Some(keyword) => attributes.push((keyword, rest.next().ok_or_else(malformed)?)),
            None => more.push(argument),
        }
    }
    Ok((*required, more, attributes))
}

/// Gives what `=` means in this file's conditions.
fn format<'a: 't, 't>(loader: &mut Loader<'a, 't>, entry: Branch) -> Result<Relation> {
    let ([name], more, attributes) = parts(entry, "(format TRS)")?;
    match name.root().text {
        "TRS" | "CTRS" | "ETRS" => {}
        "MSTRS" => loader.warn(name.span(), "sorts are ignored"),
        "CSTRS" | "CSCTRS" => loader.warn(name.span(), "replacement maps are ignored"),
        other => {
            return Err(Fault::at(
                name.span(),
                format!("the format `{}` is not supported", brief(other)),
            )
            .help("the first-order formats are TRS, CTRS, ETRS, MSTRS, CSTRS and CSCTRS"));
        }
    }
    for (keyword, value) in attributes {
        if keyword == ":number" && value.number() != Some(1) {
            loader.warn(value.span(), "the systems of this file are read as one");
        }
    }
    more.first().map_or(Ok(Relation::Reaches), |kind| condition_kind(kind.root()))
}

pub fn condition_kind(name: &Item) -> Result<Relation> {
    match &*name.text.to_ascii_lowercase() {
        "oriented" => Ok(Relation::Reaches),
        "join" => Ok(Relation::Joins),
        "semi-equational" => Ok(Relation::Converts),
        _ => Err(name.expected("`oriented`, `join` or `semi-equational`")),
    }
}

fn function<'a: 't, 'r, 't>(
    loader: &mut Loader<'a, 't>,
    entry: Branch<'r, 't>,
    declarations: &mut Declarations<'r, 't>,
) -> Result {
    let ([name, profile], more, attributes) = parts(entry, "(fun name arity)")?;
    name.atom().ok_or_else(|| name.root().expected("a name without arguments"))?;
    if let Some(extra) = more.first() {
        return Err(extra.root().expected("`)`"));
    }
    let root = profile.root();
    let arity = match (profile.number(), root.text, root.arity) {
        // A sort may be named by a numeral.
        (_, sort, 0) if declarations.sorts.contains(sort) => 0,
        (Some(arity), ..) => arity,
        (_, "->", sorts @ 1..) if profile.items().len() == sorts as usize + 1 => sorts as usize - 1,
        (_, sort, 0) if sort.starts_with(char::is_alphabetic) => {
            loader.warn(
                root.span(),
                format!("`{}` is no declared sort; the symbol is read as a constant", brief(sort)),
            );
            0
        }
        _ => return Err(root.expected("an arity or a first-order type")),
    };
    warn_of_namesake(loader, name.root(), arity);
    let symbol = intern(&mut loader.rules.signature, name.root(), arity)?;
    declarations.record(loader, Some(symbol), entry);
    ignore_others(loader, &attributes, &[":theory", ":replacement-map"]);
    for (_, theory) in attributes.iter().filter(|(keyword, _)| *keyword == ":theory") {
        declare_theory(loader, name.root(), arity, theory.root())?;
    }
    Ok(())
}

/// Associativity alone is no built-in theory, so it becomes a choice in each direction.
pub fn declare_theory<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    name: &Item<'t>,
    arity: usize,
    theory: &Item,
) -> Result {
    let signature = &mut loader.rules.signature;
    let symbol = intern(signature, name, arity)?;
    match theory.text {
        "AC" => set_theory(signature, symbol, Theory::AssociativeCommutative, name.span()),
        "C" => set_theory(signature, symbol, Theory::Commutative, name.span()),
        "A" => {
            set_theory(signature, symbol, signature.theory(symbol), name.span())?;
            let mut tree = loader.tree();
            let sides = ["xy.z.", "xyz.."].map(|postfix| {
                for (at, part) in postfix.char_indices() {
                    match part {
                        '.' => tree.push(*name, 2),
                        _ => {
                            tree.push(Item::new(Kind::Variable, &postfix[at..=at], name.span()), 0)
                        }
                    }
                }
                tree.mark()
            });
            add_equation(loader, sides.map(|mark| tree.branch(mark)), Naming::ByCase, name.span())
        }
        _ => Err(theory.expected("`AC`, `C` or `A`")),
    }
}

pub fn add_equation<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    [left, right]: [Branch<'_, 't>; 2],
    naming: Naming,
    start: Span,
) -> Result {
    loader.warn(start, "this equation is read as a choice in each direction, not as a theory");
    for sides in [[left, right], [right, left]] {
        let rule = loader.lowering(start).naming(naming).plain_rule(RuleKind::Choice, sides, [])?;
        loader.rules.rules.push(rule);
    }
    Ok(())
}

fn conditions<'r, 't>(
    written: Vec<Branch<'r, 't>>,
    relation: Relation,
) -> Result<Vec<Comparison<Branch<'r, 't>>>> {
    let comparison = |condition: Branch<'r, 't>| match condition.of("=") {
        Some([left, right]) => Ok((relation, left, right)),
        None => Err(condition.root().expected("a condition, `(= s t)`")),
    };
    written.into_iter().map(comparison).collect()
}

fn statement<'a: 't, 't>(
    loader: &mut Loader<'a, 't>,
    entry: Branch<'_, 't>,
    relation: Relation,
    start: Span,
) -> Result {
    let mut lowering = loader.lowering(start).naming(Naming::DeclaredSymbols);
    if entry.root().text == "rule" {
        let (sides, more, attributes) = parts(entry, "(rule left right)")?;
        let rule = lowering.plain_rule(RuleKind::Rewrite, sides, conditions(more, relation)?)?;
        ignore_others(loader, &attributes, &[":cost", ":index"]);
        for (_, value) in attributes.iter().filter(|(keyword, _)| *keyword == ":cost") {
            match value.number().and_then(|it| u32::try_from(it).ok()) {
                Some(cost) => loader.rules.costs.push((rule.origin, cost.into())),
                None => loader.warn(value.span(), "this cost is no natural number, and is ignored"),
            }
        }
        if let Some(name) = rule.variables.iter().find(|it| it.parse::<i64>().is_ok()) {
            loader.warn(start, format!("`{name}` is not declared, so it is a variable"));
        }
        loader.rules.rules.push(rule);
    } else {
        let ([], more, _) = parts(entry, "(infeasible? (= s t))")?;
        let question = Question::Infeasible(lowering.comparisons(conditions(more, relation)?)?);
        let query = lowering.query(question);
        loader.add_query(query);
    }
    Ok(())
}
