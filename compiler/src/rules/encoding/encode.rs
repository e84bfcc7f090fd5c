//! A rule set to bytes.

use super::{
    FIXITIES, KINDS, MODES, RELATIONS, SYNTAXES, THEORIES, VERSION, flag, node, question, section,
};
use crate::rules::{
    Condition, Head, Origin, Query, Question, Rule, RuleSet, Signature, Symbol, TableMode, Term,
};

/// The same rule set always gives the same bytes.
pub fn encode(rules: &RuleSet) -> Vec<u8> {
    let mut out = Output::default();
    out.number(VERSION);
    out.section(section::SIGNATURE, |out| out.signature(&rules.signature));
    out.section(section::FILES, |out| {
        out.list(&rules.files, |out, name| out.bytes(name.as_bytes()))
    });
    out.section(section::RULES, |out| out.list(&rules.rules, Output::rule));
    out.section(section::QUERIES, |out| out.list(&rules.queries, Output::query));
    let signature = &rules.signature;
    let tables: Vec<_> =
        signature.symbols().filter_map(|symbol| Some((symbol, signature.table(symbol)?))).collect();
    if !tables.is_empty() {
        out.section(section::TABLES, |out| out.list(&tables, Output::table));
    }
    if let Some(script) = rules.script {
        out.section(section::SCRIPT, |out| out.bytes(script.as_bytes()));
    }
    if !rules.costs.is_empty() {
        out.section(section::COSTS, |out| {
            out.list(&rules.costs, |out, &(origin, cost)| {
                [origin.line.into(), origin.column.into(), cost]
                    .into_iter()
                    .for_each(|it| out.number(it))
            })
        });
    }
    out.0
}

#[derive(Default)]
struct Output(Vec<u8>);

impl Output {
    fn number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    fn code<T: PartialEq>(&mut self, table: &[T], value: T) {
        let code = table.iter().position(|entry| *entry == value);
        self.number(code.expect("each table lists all its values") as u64);
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }

    fn section(&mut self, tag: u64, write: impl FnOnce(&mut Self)) {
        let mut content = Self::default();
        write(&mut content);
        self.number(tag);
        self.bytes(&content.0);
    }

    fn signature(&mut self, signature: &Signature) {
        self.code(SYNTAXES, signature.syntax());
        self.list(&signature.symbols().collect::<Vec<_>>(), |out, &symbol| {
            out.bytes(signature.name(symbol).as_bytes());
            out.number(signature.arity(symbol) as u64);
            out.number(
                u64::from(symbol.index() < Symbol::FIXED.len()) * flag::FIXED
                    + u64::from(signature.is_lazy(symbol)) * flag::LAZY
                    + u64::from(signature.is_memo(symbol)) * flag::MEMO,
            );
            out.code(THEORIES, signature.theory(symbol));
        });
        self.list(signature.bigs(), |out, big| out.bytes(&big.to_signed_bytes_le()));
        self.list(&signature.operators.iter().collect::<Vec<_>>(), |out, (name, operator)| {
            out.bytes(name.as_bytes());
            out.number(operator.priority.into());
            out.code(FIXITIES, operator.fixity);
        });
    }

    fn table(&mut self, &(symbol, modes): &(Symbol, &[TableMode])) {
        self.number(symbol.0.into());
        for &mode in modes {
            let (code, predicate) = match mode {
                TableMode::Lattice(join) => (MODES.len(), join),
                TableMode::Order(order) => (MODES.len() + 1, order),
                _ => {
                    self.code(MODES, mode);
                    continue;
                }
            };
            self.number(code as u64);
            self.number(predicate.0.into());
        }
    }

    fn term(&mut self, term: Term) {
        self.list(term.nodes(), |out, part| {
            let (tag, value) = match part.head {
                Head::Symbol(symbol) => (node::SYMBOL, symbol.0),
                Head::Variable(number) => (node::VARIABLE, number),
                Head::Integer(value) => (node::INTEGER, ((value << 1) ^ (value >> 31)) as u32),
                Head::Big(number) => (node::BIG, number),
            };
            out.number(u64::from(value) << 2 | tag);
        });
    }

    fn conditions(&mut self, conditions: &[Condition]) {
        self.list(conditions, |out, condition| {
            out.code(RELATIONS, condition.relation);
            out.term(condition.left);
            out.term(condition.right);
        });
    }

    fn scope(&mut self, origin: Origin, variables: &[&str]) {
        [origin.file, origin.line, origin.column]
            .into_iter()
            .for_each(|part| self.number(part.into()));
        self.list(variables, |out, name| out.bytes(name.as_bytes()));
    }

    fn rule(&mut self, rule: &Rule) {
        self.scope(rule.origin, rule.variables);
        self.code(KINDS, rule.kind);
        self.term(rule.left);
        self.term(rule.right);
        self.conditions(rule.conditions);
    }

    fn query(&mut self, query: &Query) {
        self.scope(query.origin, query.variables);
        self.number(match query.question {
            Question::Eval(_) => question::EVAL,
            Question::Solve(_) => question::SOLVE,
            Question::Infeasible(_) => question::INFEASIBLE,
        });
        match query.question {
            Question::Eval(term) => self.term(term),
            Question::Solve(conditions) | Question::Infeasible(conditions) => {
                self.conditions(conditions)
            }
        }
    }
}
