//! The changes that a session makes to its program. They name rules by their text, so that they
//! can be made again after the file has changed.

use crate::messages::{remark, show_diagnostics};
use strait::internal::{ListedRule, ProgramInternals, hidden_rules, listed_rules, with_rules};
use strait::{Error, Loader, Program};

#[derive(Default)]
pub struct Edit {
    /// The clause to add. It takes the place of the first rule that is removed.
    clause: Option<String>,
    removed: Vec<String>,
    /// The rules that the clause gave.
    added: Vec<String>,
}

/// The rules of `name` or `name/arity`. A rule's place in this list, from 1, is its number.
pub fn rules_of(program: &Program, function: &str) -> Result<Vec<ListedRule>, Error> {
    let is_named = |ListedRule { function: (name, arity), .. }: &ListedRule| {
        let quoted = format!("'{name}'");
        [name, &quoted]
            .iter()
            .any(|name| function == *name || function == format!("{name}/{arity}"))
    };
    let rules: Vec<_> = listed_rules(program).into_iter().filter(is_named).collect();
    match rules.first() {
        None => Err(Error::Unsupported(format!("there is no rule for `{function}`"))),
        Some(ListedRule { function: first, .. })
            if rules.iter().any(|it| it.function != *first) =>
        {
            let message = format!(
                "`{function}` has several arities; write one, as in `{function}/{}`",
                first.1
            );
            Err(Error::Unsupported(message))
        }
        Some(_) => Ok(rules),
    }
}

fn numbered(program: &Program, function: &str, number: &str) -> Result<String, Error> {
    let rules = rules_of(program, function)?;
    let rule = number.parse().ok().and_then(|number: usize| rules.get(number.checked_sub(1)?));
    let message = || format!("`{function}` has no rule {number}; `:list {function}` numbers them");
    rule.map(|it| it.text.clone()).ok_or_else(|| Error::Unsupported(message()))
}

/// The clauses that were added, but for those whose rules have all gone or moved since.
pub fn clauses(edits: &[Edit]) -> Vec<String> {
    let stands = |&(index, edit): &(usize, &Edit)| {
        let later = || edits[index + 1..].iter().filter(|it| !it.removed.is_empty());
        let has_gone =
            |rule| later().any(|it| it.removed.contains(rule) || it.added.contains(rule));
        edit.added.is_empty() || !edit.added.iter().all(has_gone)
    };
    edits.iter().enumerate().filter(stands).filter_map(|(_, edit)| edit.clause.clone()).collect()
}

impl Edit {
    pub fn adding(clause: &str) -> Self {
        Self { clause: Some(clause.into()), ..Self::default() }
    }

    /// `FUNCTION` or `FUNCTION NUMBER`.
    pub fn removing(program: &Program, words: &str) -> Result<Self, Error> {
        let removed = match words.rsplit_once(' ').filter(|_| !words.ends_with('\'')) {
            Some((function, number)) => vec![numbered(program, function.trim(), number)?],
            None => rules_of(program, words)?.into_iter().map(|it| it.text).collect(),
        };
        Ok(Self { removed, ..Self::default() })
    }

    /// The number counts among the rules of the clause's own function.
    pub fn replacing(
        loader: &Loader,
        program: &Program,
        number: &str,
        clause: &str,
    ) -> Result<Self, Error> {
        let rules = listed_rules(&program.extended(loader, "<repl>", clause)?);
        let [ListedRule { function: (name, arity), .. }] = &rules[listed_rules(program).len()..]
        else {
            return Err(Error::Unsupported("a rule is replaced by one rule".into()));
        };
        Ok(Self {
            removed: vec![numbered(program, &format!("{name}/{arity}"), number)?],
            ..Self::adding(clause)
        })
    }

    pub fn apply(&mut self, loader: &Loader, program: &Program) -> Result<Program, Error> {
        let extend = |clause: &String| program.extended(loader, "<repl>", clause);
        let mut edited = self.clause.as_ref().map_or_else(|| Ok(program.clone()), extend)?;
        let (old, rules) = (listed_rules(program).len(), listed_rules(&edited));
        let is_new = self.added.is_empty();
        self.added = rules[old..].iter().map(|it| it.text.clone()).collect();
        let mut kept: Vec<usize> = (0..old).collect();
        let mut place = None;
        for text in &self.removed {
            if let Some(found) = kept.iter().position(|&it| rules[it].text == *text) {
                place.get_or_insert(kept.remove(found));
            }
        }
        if let Some(place) = place {
            // A correction may have been added once already, behind the rule that hid it.
            kept.retain(|&it| !self.added.contains(&rules[it].text));
            let at = kept.partition_point(|&it| it < place);
            kept.splice(at..at, old..rules.len());
            edited = with_rules(loader, &edited, &kept)?;
        } else if is_new {
            hidden_rules(&edited, old).into_iter().for_each(|pair| warn_of_hiding(&rules, pair));
        }
        let shown: Vec<String> = program.warnings().iter().map(ToString::to_string).collect();
        let mut warnings = edited.warnings().to_vec();
        warnings.retain(|warning| !shown.contains(&warning.to_string()));
        show_diagnostics(&warnings);
        Ok(edited)
    }
}

fn warn_of_hiding(rules: &[ListedRule], [hidden, earlier]: [usize; 2]) {
    let (hidden, first) = (&rules[hidden].text, &rules[earlier]);
    let number = rules[..=earlier].iter().filter(|it| it.function == first.function).count();
    remark(&format!(
        "warning: this rule never applies, since an earlier one does: {}",
        first.description
    ));
    remark(&format!("  help: to put it in that one's place, write `:replace {number} {hidden}`"));
}
