//! Rules with tests, as rows of patterns.
//!
//! Each value that a condition matches gets a column beside those of the arguments. So does each
//! pair of values that is compared: its column holds `<`, `=` or `>`. The rules
//! `f(N) :- N > 0.` and `f(N) :- N =< 0.` become the rows `(_, >)`, `(_, <)` and `(_, =)`. Columns
//! are taken to vary independently, which can only add cases that do not occur.

use super::Coverage;
use crate::analysis::{ConditionStep, Planned};
use crate::rules::{Head, Node, Symbol, Term};
use bumpalo::Bump;
use rustc_hash::FxHashMap;

/// A function is taken to be partial if its rules have more nodes, or its table more columns.
const MOST_NODES: usize = 2000;
const MOST_COLUMNS: usize = 64;
/// The rows of one rule beyond these are left out.
const MOST_ROWS: usize = 16;

/// Two values that are not integers are either equal or else, it does not matter which, less or
/// greater.
const OUTCOMES: [Symbol; 3] = [Symbol::EQUAL, Symbol::LESS, Symbol::GREATER];

const ANY: Term<'static> = Term::VARIABLE;

/// A value, named so that every rule has the same name for it. A number stands for another name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Name {
    Argument(usize),
    /// An argument of a value that has this constructor.
    Part(u32, Head, usize),
    /// Its variables are the numbers of names.
    Term(Vec<Head>),
    Comparison(u32, u32),
}

/// Something that a rule requires.
enum Test<'a> {
    Matches(u32, Term<'a>),
    /// The comparison has one of these outcomes.
    Compares(u32, Vec<Symbol>),
}

/// The columns that are not `_`.
type Row<'a> = Vec<(u32, Term<'a>)>;

#[derive(Default)]
struct Table {
    names: FxHashMap<Name, u32>,
}

pub(super) fn covers(coverage: &Coverage<'_, '_, '_>, rules: &[&Planned<'_>]) -> bool {
    let terms = rules.iter().flat_map(|it| it.rule.terms().take(1 + 2 * it.rule.conditions.len()));
    if terms.map(Term::size).sum::<usize>() > MOST_NODES {
        return false;
    }
    let (arena, mut table) = (Bump::new(), Table::default());
    let tests: Vec<_> = rules.iter().filter_map(|rule| table.tests(coverage, rule)).collect();
    let rows: Vec<Row> = tests.iter().flat_map(|tests| table.rows(&arena, tests)).collect();
    let mut columns: Vec<u32> = rows.iter().flatten().map(|cell| cell.0).collect();
    columns.sort_unstable();
    columns.dedup();
    if columns.len() > MOST_COLUMNS {
        return false;
    }
    let as_term = |row: &Row<'_>| {
        let cell = |column: &u32| row.iter().find(|it| it.0 == *column).map_or(ANY, |it| it.1);
        Term::new(&arena, Head::Symbol(Symbol::COMMA), &Vec::from_iter(columns.iter().map(cell)))
    };
    let absent = |present: &[Head]| match OUTCOMES.map(Head::Symbol) {
        all if all.contains(&present[0]) => all.into_iter().find(|it| !present.contains(it)),
        _ => coverage.absent(present),
    };
    coverage.covers(&Vec::from_iter(rows.iter().map(as_term)), absent)
}

impl Table {
    fn number(&mut self, name: Name) -> u32 {
        let next = self.names.len() as u32;
        *self.names.entry(name).or_insert(next)
    }

    fn value(&mut self, term: Term<'_>, variables: &[Option<u32>]) -> Option<u32> {
        let renamed = |node: &Node| match node.head {
            Head::Variable(number) => variables[number as usize].map(Head::Variable),
            head => Some(head),
        };
        let heads: Vec<Head> = term.nodes().iter().map(renamed).collect::<Option<_>>()?;
        Some(if let Head::Variable(number) = heads[0] {
            number
        } else {
            self.number(Name::Term(heads))
        })
    }

    fn compare<'a>(&mut self, first: u32, comparison: Symbol, second: u32) -> Option<Test<'a>> {
        let (less, greater) = (Symbol::LESS, Symbol::GREATER);
        let (less, greater) = if first < second { (less, greater) } else { (greater, less) };
        let outcomes = match comparison {
            Symbol::EQUAL | Symbol::STRICT_EQUAL => vec![Symbol::EQUAL],
            Symbol::DIFFER => vec![less, greater],
            Symbol::LESS => vec![less],
            Symbol::LESS_OR_EQUAL => vec![less, Symbol::EQUAL],
            Symbol::GREATER => vec![greater],
            Symbol::GREATER_OR_EQUAL => vec![greater, Symbol::EQUAL],
            _ => return None,
        };
        let column = self.number(Name::Comparison(first.min(second), first.max(second)));
        Some(Test::Compares(column, outcomes))
    }

    /// Each part of a pattern with the number of its value, in prefix order.
    fn parts<'a>(&mut self, value: u32, pattern: Term<'a>) -> Vec<(u32, Term<'a>)> {
        let (mut pending, mut parts) = (vec![value], Vec::new());
        for part in pattern.subterms() {
            let value = pending.pop().expect("each part has a value");
            let indices = (0..part.arguments().count()).rev();
            pending.extend(indices.map(|it| self.number(Name::Part(value, part.head(), it))));
            parts.push((value, part));
        }
        parts
    }

    /// None if the rule asks something that a table cannot.
    fn tests<'a>(
        &mut self,
        coverage: &Coverage<'_, '_, '_>,
        planned: &Planned<'a>,
    ) -> Option<Vec<Test<'a>>> {
        let (mut variables, mut tests) = (vec![None; planned.rule.variables.len()], Vec::new());
        for (index, pattern) in planned.rule.left.arguments().enumerate() {
            let value = self.number(Name::Argument(index));
            self.add_match(value, pattern, &mut variables, &mut tests);
        }
        for &step in planned.steps.iter().flatten() {
            match step {
                ConditionStep::Match { term, pattern, .. } => {
                    let value = self.value(term, &variables)?;
                    coverage.is_pattern(pattern).then_some(())?;
                    self.add_match(value, pattern, &mut variables, &mut tests);
                }
                ConditionStep::Compare { comparison, left, right } => {
                    let (left, right) =
                        (self.value(left, &variables)?, self.value(right, &variables)?);
                    tests.push(self.compare(left, comparison, right)?);
                }
            }
        }
        Some(tests)
    }

    fn add_match<'a>(
        &mut self,
        value: u32,
        pattern: Term<'a>,
        variables: &mut [Option<u32>],
        tests: &mut Vec<Test<'a>>,
    ) {
        if pattern.variable().is_none() {
            tests.push(Test::Matches(value, pattern));
        }
        for (value, part) in self.parts(value, pattern) {
            let Some(number) = part.variable() else { continue };
            let first = *variables[number as usize].get_or_insert(value);
            if first != value {
                tests.extend(self.compare(first, Symbol::EQUAL, value));
            }
        }
    }

    /// Rows, each of which implies all these tests.
    fn rows<'a>(&mut self, arena: &'a Bump, tests: &[Test<'a>]) -> Vec<Row<'a>> {
        let mut rows = vec![Row::new()];
        for test in tests {
            let ways = match *test {
                Test::Matches(value, pattern) => self.ways_to_match(arena, value, pattern),
                Test::Compares(column, ref outcomes) => {
                    outcomes.iter().map(|&it| vec![(column, outcome(arena, it))]).collect()
                }
            };
            let pairs = rows.iter().flat_map(|row| ways.iter().map(move |way| (row, way)));
            let agree = |(row, way): &(&Row<'_>, &Row<'_>)| {
                way.iter().all(|new| row.iter().all(|old| old.0 != new.0 || old.1 == new.1))
            };
            rows = pairs.filter(agree).take(MOST_ROWS).map(|(a, b)| [&a[..], b].concat()).collect();
        }
        rows
    }

    /// The pattern itself. Where some rule compares a part with what the pattern has there, as in
    /// `f(0)` beside `f(N) :- N \= 0`, also the pattern with that comparison for that part.
    fn ways_to_match<'a>(
        &mut self,
        arena: &'a Bump,
        value: u32,
        pattern: Term<'a>,
    ) -> Vec<Row<'a>> {
        let (mut row, mut nodes, mut end) = (Row::new(), pattern.nodes().to_vec(), 0);
        let mut removed = Vec::new();
        for (position, (value, part)) in self.parts(value, pattern).into_iter().enumerate() {
            if position < end || part.size() > MOST_COLUMNS || part.variables().next().is_some() {
                continue;
            }
            let name = Name::Term(part.nodes().iter().map(|node| node.head).collect());
            let comparison = |&it: &u32| Name::Comparison(value.min(it), value.max(it));
            let column = self.names.get(&name).and_then(|it| self.names.get(&comparison(it)));
            if let Some(&column) = column {
                row.push((column, outcome(arena, Symbol::EQUAL)));
                end = position + part.size();
                removed.push(position..end);
            }
        }
        if row.is_empty() {
            return vec![vec![(value, pattern)]];
        }
        for range in removed.into_iter().rev() {
            for (start, outer) in nodes[..range.start].iter_mut().enumerate() {
                if start + outer.size as usize > range.start {
                    outer.size -= range.len() as u32 - 1;
                }
            }
            nodes.splice(range, ANY.nodes().iter().copied());
        }
        if nodes[0].head != ANY.head() {
            row.push((value, Term::at(arena.alloc_slice_copy(&nodes))));
        }
        vec![row, vec![(value, pattern)]]
    }
}

fn outcome(arena: &Bump, symbol: Symbol) -> Term<'_> {
    Term::new(arena, Head::Symbol(symbol), &[ANY, ANY])
}
