//! Export of a Prolog source: as it is to Prolog, and its pure part to any other target.

use super::eq::operator_directives;
use super::naming::Counterparts;
use super::program::Program;
use super::{Exporter, Result};
use crate::print::{mention, query_to_string, rule_to_string};
use crate::prolog::{Own, directive_of};
use crate::rules::{Condition, Origin, Query, Question, Relation, Rule, RuleKind, RuleSet};
use crate::rules::{Signature, Symbol, Syntax, Term};
use bumpalo::Bump;

pub struct Verbatim<'p>(pub Program<'p>);

impl Verbatim<'_> {
    fn query(&self, query: &Query) -> Result {
        let text = query_to_string(self.0.signature, query);
        Ok(if let Question::Eval(_) = query.question { format!("Result = ({text})") } else { text })
    }
}

impl Exporter for Verbatim<'_> {
    fn rules(&self) -> Result {
        let Program { set, signature, by_symbol, .. } = &self.0;
        let mut text = String::from(":- set_prolog_flag(occurs_check, true).\n");
        text += &operator_directives(&signature.operators, Syntax::Prolog);
        // Declarations go first, and the other directives last, when all that they call is there.
        let directive = |rule: &Rule<'_>| {
            directive_of(signature, rule).map(|it| Own::is_declaration(signature, it))
        };
        let directives =
            |declares| set.rules.iter().filter(move |rule| directive(rule) == Some(declares));
        let line = |rule: &Rule<'_>| rule_to_string(signature, rule) + "\n";
        text.extend(directives(true).map(line));
        for predicate in by_symbol
            .iter()
            .filter(|it| it.first().is_some_and(|&first| directive(&set.rules[first]).is_none()))
        {
            text.push('\n');
            text.extend(predicate.iter().map(|&clause| line(&set.rules[clause])));
        }
        text.extend(directives(false).map(line));
        Ok(text)
    }

    fn command(&self, query: &Query) -> Result {
        Ok(format!(":- initialization(({})).", self.query(query)?))
    }

    fn comment_mark(&self) -> &'static str {
        "%"
    }
}

struct Converter<'a, 'p> {
    arena: &'a Bump,
    program: &'p Program<'p>,
    counterparts: Counterparts,
}

/// The `.eq` program with the same answers. Bodies may hold only calls, `=` and `true`, and no
/// data may be what `.eq` would evaluate.
pub fn as_horn_clauses<'a>(
    arena: &'a Bump,
    program: &'a Program<'a>,
    queries: &[Query<'a>],
) -> Result<RuleSet<'a>> {
    let from = program.signature;
    let counterparts =
        Counterparts::new(from, Signature::new(Syntax::Eq), |symbol| from.name(symbol).to_owned());
    let converter = Converter { arena, program, counterparts };
    let rules = program.set.rules.iter().map(|clause| {
        if directive_of(from, clause).is_some() {
            return program.refuse(clause.origin, "a directive");
        }
        let left = converter.call(clause.left, clause.origin)?;
        let conditions = converter.body(clause.right, clause.origin)?;
        Ok(Rule { kind: RuleKind::Choice, left, right: Term::TRUE, conditions, ..*clause })
    });
    let rules = rules.collect::<Result<_>>()?;
    let queries = queries.iter().map(|query| converter.query(query)).collect::<Result<_>>()?;
    Ok(RuleSet {
        script: None,
        costs: Vec::new(),
        signature: converter.counterparts.signature,
        rules,
        queries,
        files: program.set.files.clone(),
    })
}

impl<'a> Converter<'a, '_> {
    fn data(&self, term: Term, origin: Origin) -> Result<Term<'a>> {
        if let Some(symbol) = term.symbols().find(|&symbol| self.program.is_function(symbol)) {
            let name = mention(self.program.signature, symbol);
            return self
                .program
                .refuse(origin, format!("{name} as data, since it would be evaluated"));
        }
        Ok(self.counterparts.term(self.arena, term))
    }

    fn call(&self, goal: Term, origin: Origin) -> Result<Term<'a>> {
        match goal.symbol() {
            Some(symbol) if self.program.is_defined(symbol) => {
                goal.arguments().try_for_each(|argument| self.data(argument, origin).map(drop))?;
                Ok(self.counterparts.term(self.arena, goal))
            }
            Some(symbol) => self
                .program
                .refuse(origin, format!("Prolog's {}", mention(self.program.signature, symbol))),
            None => self.program.refuse(origin, "a variable as a goal"),
        }
    }

    fn body(&self, body: Term, origin: Origin) -> Result<&'a [Condition<'a>]> {
        let (mut conditions, mut pending) = (Vec::new(), vec![body]);
        while let Some(goal) = pending.pop() {
            let (left, right) = match (goal.symbol(), &goal.arguments().collect::<Vec<_>>()[..]) {
                (Some(Symbol::TRUE), _) => continue,
                (Some(Symbol::COMMA), &[first, second]) => {
                    pending.extend([second, first]);
                    continue;
                }
                (Some(Symbol::EQUAL), &[left, right]) => {
                    (self.data(left, origin)?, self.data(right, origin)?)
                }
                _ => (self.call(goal, origin)?, Term::TRUE),
            };
            conditions.push(Condition { relation: Relation::Joins, left, right });
        }
        Ok(self.arena.alloc_slice_copy(&conditions))
    }

    fn query(&self, query: &Query<'a>) -> Result<Query<'a>> {
        const TRIVIAL: &[Condition] =
            &[Condition { relation: Relation::Joins, left: Term::TRUE, right: Term::TRUE }];
        let question = match query.question {
            Question::Eval(term) => Question::Eval(self.data(term, query.origin)?),
            Question::Solve(goal) | Question::Infeasible(goal) => {
                let conditions = self.body(goal[0].left, query.origin)?;
                Question::Solve(if conditions.is_empty() { TRIVIAL } else { conditions })
            }
        };
        Ok(Query { question, ..*query })
    }
}
