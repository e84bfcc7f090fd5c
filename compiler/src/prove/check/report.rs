//! The findings of `check`, and their wording.

use crate::diagnostic::Diagnostic;
use crate::print::{rule_to_string, term_to_string};
use crate::prove::order::PathOrder;
use crate::prove::rewriting::clause::variable_name;
use crate::prove::symbolic::{Renaming, TermBuf};
use crate::rules::{Rule, RuleSet, Theory};
use std::fmt;
use strait_vm::Stop;

/// Findings of each kind beyond these are only counted.
const MAX_SHOWN: usize = 20;
const MAX_QUOTED_CHARACTERS: usize = 200;

/// A term with two normal forms.
pub struct Breach {
    pub peak: TermBuf,
    pub results: [TermBuf; 2],
}

/// What is known about the termination of the `->` and `=>` rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Termination {
    Proved(PathOrder),
    /// The best ordering found leaves out this many rules; `first` is the file and line of one.
    Unproved {
        rules: usize,
        first: String,
    },
    Unchecked,
}

/// Displays as a summary of two lines.
#[derive(Clone, Debug)]
pub struct Report {
    /// Warnings for the first few loops, then for the first few breaches.
    pub diagnostics: Vec<Diagnostic>,
    pub termination: Termination,
    /// Rules that plainly loop.
    pub loops: usize,
    /// Pairs of rules that give some term two normal forms.
    pub breaches: usize,
    /// Critical pairs shown neither to join nor to differ.
    pub undecided_pairs: usize,
    /// Rules that the limit on effort left out of each analysis.
    pub unchecked_for_loops: usize,
    pub unchecked_for_pairs: usize,
    /// Why the budget ended the check early, if it did.
    pub stopped: Option<Stop>,
}

impl Report {
    pub(super) fn new(rules: usize) -> Self {
        Self {
            diagnostics: Vec::new(),
            termination: Termination::Unchecked,
            loops: 0,
            breaches: 0,
            undecided_pairs: 0,
            unchecked_for_loops: rules,
            unchecked_for_pairs: rules,
            stopped: None,
        }
    }

    pub(super) fn add_loop(&mut self, program: &RuleSet<'_>, number: usize) {
        self.loops += 1;
        if self.loops > MAX_SHOWN {
            return;
        }
        let (rule, signature) = (&program.rules[number], &program.signature);
        let help = match rule.left.symbol().filter(|_| is_permutation(rule)) {
            Some(symbol) if signature.theory(symbol) != Theory::Free => {
                "its symbol's declaration may already say this; otherwise write it with `~>`".into()
            }
            Some(symbol) if signature.arity(symbol) == 2 => {
                let name = signature.name(symbol);
                let name = if name.starts_with(char::is_alphabetic) {
                    name.into()
                } else {
                    format!("({name})")
                };
                format!(
                    "declare `:- comm({name}/2).` or `:- ac({name}/2).` in its place, or write it with `~>`"
                )
            }
            _ => "write it with `~>` so that only a search uses it, or declare its function `lazy`"
                .into(),
        };
        let message = format!(
            "the rule `{}` loops: it calls its own left side again",
            quote_rule(program, number)
        );
        self.diagnostics.push(warning(program, rule, message).with_help(help));
    }

    pub(super) fn add_breach(&mut self, program: &RuleSet<'_>, rules: [usize; 2], breach: &Breach) {
        self.breaches += 1;
        if self.breaches > MAX_SHOWN {
            return;
        }
        let mut renaming = Renaming::default();
        let terms = [&breach.peak, &breach.results[0], &breach.results[1]]
            .map(|t| renaming.apply(t.term()));
        let names: Vec<_> = (0..renaming.count() as usize).map(variable_name).collect();
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let show = |term: TermBuf| shorten(term_to_string(&program.signature, term.term(), &names));
        let [peak, first, second] = terms.map(show);
        let [outer, inner] =
            rules.map(|n| format!("`{}` ({})", quote_rule(program, n), file_and_line(program, n)));
        let message = format!(
            "rules disagree: `{peak}` gives `{first}` by {outer}, but `{second}` by {inner}"
        );
        let help = "make their left sides or conditions exclude each other, write alternatives with `~>`, \
                    or let `strait complete` add the missing rules";
        let later = &program.rules[rules[0].max(rules[1])];
        self.diagnostics.push(warning(program, later, message).with_help(help));
    }
}

/// Whether the rule only rearranges its left side.
fn is_permutation(rule: &Rule<'_>) -> bool {
    let [left, right] = [rule.left, rule.right].map(|term| {
        let mut heads: Vec<_> = term.nodes().iter().map(|node| node.head).collect();
        heads.sort_unstable();
        heads
    });
    left == right
}

fn file<'p>(program: &'p RuleSet<'_>, rule: &Rule<'_>) -> &'p str {
    program.files.get(rule.origin.file as usize).map_or("", String::as_str)
}

pub fn file_and_line(program: &RuleSet<'_>, number: usize) -> String {
    let rule = &program.rules[number];
    format!("{}:{}", file(program, rule), rule.origin.line)
}

fn warning(program: &RuleSet<'_>, rule: &Rule<'_>, message: String) -> Diagnostic {
    Diagnostic::warning(message).at(file(program, rule), rule.origin.line, rule.origin.column)
}

fn quote_rule(program: &RuleSet<'_>, number: usize) -> String {
    shorten(rule_to_string(&program.signature, &program.rules[number]))
}

fn shorten(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(MAX_QUOTED_CHARACTERS) {
        text.replace_range(end.., "...");
    }
    text
}

/// A count, with the words for one and for several.
fn counted(count: usize, one: &str, several: &str) -> Option<String> {
    (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { several }))
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unchecked = |count, what| {
            Some(format!("{} not checked for {what}", counted(count, "rule", "rules")?))
        };
        let verdict = match &self.termination {
            _ if self.loops > 0 => counted(self.loops, "rule loops", "rules loop"),
            Termination::Proved(PathOrder::Lpo) => Some("proved by LPO".into()),
            Termination::Proved(PathOrder::Kbo) => Some("proved by KBO".into()),
            Termination::Unproved { rules, first } => {
                counted(*rules, "rule", "rules").map(|rules| {
                    format!(
                        "not proved; the best path ordering found leaves out {rules}, first {first}"
                    )
                })
            }
            Termination::Unchecked => Some("not decided within the limit".into()),
        };
        let termination = [verdict, unchecked(self.unchecked_for_loops, "loops")];
        writeln!(
            out,
            "termination: {}",
            termination.into_iter().flatten().collect::<Vec<_>>().join("; ")
        )?;
        let findings = [
            counted(self.breaches, "pair of rules disagrees", "pairs of rules disagree"),
            counted(self.undecided_pairs, "critical pair undecided", "critical pairs undecided"),
            unchecked(self.unchecked_for_pairs, "overlaps"),
        ];
        match findings.into_iter().flatten().collect::<Vec<_>>().join("; ") {
            none if none.is_empty() => write!(out, "overlaps: all critical pairs join"),
            some => write!(out, "overlaps: {some}"),
        }
    }
}
