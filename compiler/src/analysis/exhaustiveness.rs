//! The search for a call that none of some left sides matches.
//!
//! The left sides are the rows of a table, which is split by the constructors in its first column.
//! There are no types, so the caller says which constructors belong together.

use crate::rules::{Head, Signature, Term};
use std::collections::BTreeMap;

/// In a missing case, stands for any term.
pub(crate) const ANYTHING: Head = Head::Variable(0);

/// The patterns still to be looked at, last first. `None` matches anything.
type Row<'a> = Vec<Option<Term<'a>>>;

/// The calls whose arguments start with the first `depth` heads of the current path, then `head`.
struct Case<'a> {
    depth: usize,
    head: Option<Head>,
    /// The left sides that may match those calls, and how many terms are left to match.
    rows: Vec<Row<'a>>,
    width: usize,
}

/// The arguments of a call that no left side matches, as their heads in prefix order.
///
/// `absent` gets the constructors of a column, ascending, and gives one more that could stand there
/// (or [`ANYTHING`]), if there is one. `spend` gets the size of each table, and may end the search.
pub(crate) fn missing_case<'a, E>(
    signature: &Signature,
    arity: usize,
    lefts: impl Iterator<Item = Term<'a>>,
    absent: impl Fn(&[Head]) -> Option<Head>,
    mut spend: impl FnMut(usize) -> Result<(), E>,
) -> Result<Option<Vec<Head>>, E> {
    let rows = lefts.map(|left| expanded(Vec::new(), left)).collect();
    let (mut pending, mut path) = (vec![Case { depth: 0, head: None, rows, width: arity }], vec![]);
    while let Some(Case { depth, head, rows, width }) = pending.pop() {
        spend(rows.len() * width)?;
        path.truncate(depth);
        path.extend(head);
        if rows.is_empty() {
            path.resize(path.len() + width, ANYTHING);
            return Ok(Some(path));
        }
        if rows.iter().any(|row| row.iter().all(Option::is_none)) {
            continue;
        }
        let (mut by_head, mut general) = (BTreeMap::<Head, Vec<Row>>::new(), Vec::new());
        for mut row in rows {
            match row.pop().flatten() {
                Some(pattern) => {
                    by_head.entry(pattern.head()).or_default().push(expanded(row, pattern))
                }
                None => general.push(row),
            }
        }
        let present: Vec<_> = by_head.keys().copied().collect();
        // Only the general rows match an absent constructor. If they cover it, they cover them all.
        if let Some(head) = if present.is_empty() { Some(ANYTHING) } else { absent(&present) } {
            by_head = [(head, Vec::new())].into();
        }
        for (head, mut rows) in by_head.into_iter().rev() {
            let arguments = vec![None; arity_of(signature, head)];
            rows.extend(general.iter().map(|row| [&row[..], &arguments].concat()));
            let width = width - 1 + arguments.len();
            pending.push(Case { depth: path.len(), head: Some(head), rows, width });
        }
    }
    Ok(None)
}

pub(crate) fn arity_of(signature: &Signature, head: Head) -> usize {
    if let Head::Symbol(symbol) = head { signature.arity(symbol) } else { 0 }
}

/// `row` with the arguments of `pattern` to be looked at next.
fn expanded<'a>(mut row: Row<'a>, pattern: Term<'a>) -> Row<'a> {
    let start = row.len();
    row.extend(pattern.arguments().map(|part| part.variable().is_none().then_some(part)));
    row[start..].reverse();
    row
}
