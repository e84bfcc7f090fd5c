//! Bytes to a rule set, trusting none of them.

use super::{
    FIXITIES, KINDS, MODES, RELATIONS, SYNTAXES, THEORIES, VERSION, flag, node, question, section,
};
use crate::rules::{Condition, Head, Node, Operator, Operators, Origin, Query, Question, Relation};
use crate::rules::{Rule, RuleKind, RuleSet, Signature, Symbol, Syntax, TableMode, Term, Theory};
use bumpalo::Bump;
use num_bigint::BigInt;
use rustc_hash::FxHashSet;
use strait_vm::symbol::{MAX_ARITY, MAX_INTEGER_BITS};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the rules need a newer release")]
    Newer,
    #[error("the rules are cut short")]
    Truncated,
    #[error("the rules are damaged: invalid {0}")]
    Invalid(&'static str),
}

type Result<T = ()> = std::result::Result<T, DecodeError>;

fn ensure(holds: bool, what: &'static str) -> Result {
    if holds { Ok(()) } else { Err(DecodeError::Invalid(what)) }
}

/// Symbols keep their numbers for as long as [`Symbol::FIXED`] is what it was when they were encoded.
pub fn decode<'a>(arena: &'a Bump, bytes: &[u8]) -> Result<RuleSet<'a>> {
    let ([signature, files, rules, queries, tables], [script, costs]) = sections(bytes)?;
    let (mut signature, symbols) = signature.whole(Input::signature)?;
    tables.whole(|input| input.list(|input| input.table(&mut signature, &symbols)))?;
    let files = files.whole(Input::files)?;
    let (open, file_count) = (Vec::new(), files.len());
    let mut terms =
        Terms { arena, signature: &signature, symbols, file_count, variable_count: 0, open };
    let rules = rules.whole(|input| input.list(|input| terms.rule(input)))?;
    let queries = queries.whole(|input| input.list(|input| terms.query(input)))?;
    let script = script.map(|input| input.whole(Input::text)).transpose()?;
    let script = script.map(|text| &*arena.alloc_str(text));
    let costs =
        costs.map_or(Ok(Vec::new()), |input| input.whole(|input| input.list(Input::cost)))?;
    Ok(RuleSet { signature, rules, queries, files, script, costs })
}

/// The signature and the file names alone, without a look at the rules.
pub fn decode_signature(bytes: &[u8]) -> Result<(Signature, Vec<String>)> {
    let ([signature, files, .., tables], _) = sections(bytes)?;
    let (mut signature, symbols) = signature.whole(Input::signature)?;
    tables.whole(|input| input.list(|input| input.table(&mut signature, &symbols)))?;
    Ok((signature, files.whole(Input::files)?))
}

fn sections(bytes: &[u8]) -> Result<([Input<'_>; 5], [Option<Input<'_>>; 2])> {
    const KNOWN: [u64; 5] =
        [section::SIGNATURE, section::FILES, section::RULES, section::QUERIES, section::TABLES];
    let mut input = Input(bytes);
    match input.number()? {
        0 => return Err(DecodeError::Invalid("version")),
        version if version > VERSION => return Err(DecodeError::Newer),
        _ => {}
    }
    let (mut found, mut optional) = ([None; 5], [None; 2]);
    while !input.0.is_empty() {
        let (tag, content) = (input.number()?, input.bytes()?);
        match KNOWN.iter().position(|&known| known == tag) {
            Some(index) => {
                ensure(found[index].replace(Input(content)).is_none(), "repeated section")?
            }
            None if tag == section::SCRIPT => optional[0] = Some(Input(content)),
            None if tag == section::COSTS => optional[1] = Some(Input(content)),
            None if tag % 2 == 0 => return Err(DecodeError::Newer),
            None => {}
        }
    }
    // Without their section, the list of tables is empty.
    found[4].get_or_insert(Input(&[0]));
    let found: Vec<_> = found.into_iter().flatten().collect();
    Ok((found.try_into().map_err(|_| DecodeError::Truncated)?, optional))
}

#[derive(Clone, Copy)]
struct Input<'b>(&'b [u8]);

impl<'b> Input<'b> {
    fn whole<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let value = read(&mut self)?;
        ensure(self.0.is_empty(), "section length").map(|()| value)
    }

    fn number(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..63).step_by(7) {
            let byte = *self.0.split_off_first().ok_or(DecodeError::Truncated)?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(DecodeError::Invalid("number"))
    }

    fn at_most(&mut self, limit: usize, what: &'static str) -> Result<usize> {
        let value = self.number()?;
        ensure(value <= limit as u64, what).map(|()| value as usize)
    }

    /// Every item takes a byte at least, so no count can ask for memory out of proportion.
    fn count(&mut self) -> Result<usize> {
        let count = self.at_most(u32::MAX as usize, "count")?;
        if count <= self.0.len() { Ok(count) } else { Err(DecodeError::Truncated) }
    }

    fn bytes(&mut self) -> Result<&'b [u8]> {
        let length = self.count()?;
        self.0.split_off(..length).ok_or(DecodeError::Truncated)
    }

    fn text(&mut self) -> Result<&'b str> {
        str::from_utf8(self.bytes()?).map_err(|_| DecodeError::Invalid("name"))
    }

    fn code<T: Copy>(&mut self, table: &[T], what: &'static str) -> Result<T> {
        Ok(table[self.at_most(table.len() - 1, what)?])
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    fn cost(&mut self) -> Result<(Origin, u64)> {
        let mut part = || self.at_most(u32::MAX as usize, "origin").map(|part| part as u32);
        Ok((Origin { file: 0, line: part()?, column: part()? }, self.number()?))
    }

    fn files(&mut self) -> Result<Vec<String>> {
        self.list(|input| input.text().map(str::to_owned))
    }

    /// Also gives the symbol that each encoded number stands for.
    fn signature(&mut self) -> Result<(Signature, Vec<Symbol>)> {
        let mut signature = Signature::new(self.code(SYNTAXES, "syntax")?);
        let mut seen = FxHashSet::default();
        let symbols = self.list(|input| {
            let symbol = input.symbol(&mut signature)?;
            ensure(seen.insert(symbol), "repeated symbol").map(|()| symbol)
        })?;
        for number in 0..self.count()? {
            let bytes = self.bytes()?;
            ensure(bytes.len() as u64 <= MAX_INTEGER_BITS / 8 + 1, "integer size")?;
            let value = BigInt::from_signed_bytes_le(bytes);
            ensure(value.bits() <= MAX_INTEGER_BITS, "integer size")?;
            ensure(signature.integer(value) == Head::Big(number as u32), "large integer")?;
        }
        signature.operators = Operators::default();
        for _ in 0..self.count()? {
            let name = self.text()?;
            let priority = self.at_most(Operator::MAX_PRIORITY.into(), "priority")?;
            signature.operators.declare(name, priority as u16, self.code(FIXITIES, "fixity")?);
        }
        Ok((signature, symbols))
    }

    fn table(&mut self, signature: &mut Signature, symbols: &[Symbol]) -> Result {
        let predicate = |input: &mut Self, arity: Option<usize>| {
            let symbol = symbols.get(input.at_most(symbols.len(), "symbol")?).copied();
            let fits = |&symbol: &Symbol| arity.is_none_or(|it| it == signature.arity(symbol));
            symbol.filter(fits).ok_or(DecodeError::Invalid("symbol"))
        };
        let symbol = predicate(self, None)?;
        let last = if signature.syntax() == Syntax::Prolog { MODES.len() + 1 } else { 0 };
        let modes =
            (0..signature.arity(symbol)).map(|_| match self.at_most(last, "table mode")? {
                code if code < MODES.len() => Ok(MODES[code]),
                code if code < last => predicate(self, Some(3)).map(TableMode::Lattice),
                _ => predicate(self, Some(2)).map(TableMode::Order),
            });
        let modes = modes.collect::<Result<_>>()?;
        signature.set_table(symbol, modes);
        Ok(())
    }

    fn symbol(&mut self, signature: &mut Signature) -> Result<Symbol> {
        let (name, arity) = (self.text()?, self.at_most(MAX_ARITY, "arity")?);
        let flags = self.at_most(flag::ALL as usize, "symbol flags")? as u64;
        let fixed = || Symbol::FIXED.iter().position(|&entry| entry == (name, arity as u32));
        let symbol = match (flags & flag::FIXED != 0).then(fixed).flatten() {
            Some(index) => Symbol(index as u32),
            None => {
                signature.intern(name, arity).map_err(|_| DecodeError::Invalid("symbol count"))?
            }
        };
        let theory = self.code(THEORIES, "theory")?;
        ensure(theory == Theory::Free || arity == 2, "theory")?;
        signature.set_theory(symbol, theory);
        if flags & flag::LAZY != 0 {
            signature.set_lazy(symbol);
        }
        if flags & flag::MEMO != 0 {
            signature.set_memo(symbol);
        }
        Ok(symbol)
    }
}

/// Reads what holds terms, and accepts only what a reader of the same syntax could have made.
struct Terms<'a, 's> {
    arena: &'a Bump,
    signature: &'s Signature,
    symbols: Vec<Symbol>,
    file_count: usize,
    variable_count: usize,
    /// The position of each unfinished node, and how many arguments it still lacks.
    open: Vec<(u32, u32)>,
}

impl<'a> Terms<'a, '_> {
    fn is_prolog(&self) -> bool {
        self.signature.syntax() == Syntax::Prolog
    }

    fn is_competition(&self) -> bool {
        matches!(self.signature.syntax(), Syntax::Ari | Syntax::Trs)
    }

    fn head(&self, input: &mut Input) -> Result<(Head, usize)> {
        let word = input.number()?;
        let value = u32::try_from(word >> 2).map_err(|_| DecodeError::Invalid("term"))?;
        let leaf = |head, count, what| ensure((value as usize) < count, what).map(|()| (head, 0));
        match word & 3 {
            node::VARIABLE => leaf(Head::Variable(value), self.variable_count, "variable"),
            node::BIG => leaf(Head::Big(value), self.signature.bigs().len(), "large integer"),
            node::INTEGER => Ok((Head::Integer((value >> 1) as i32 ^ -((value & 1) as i32)), 0)),
            _ => {
                let &symbol =
                    self.symbols.get(value as usize).ok_or(DecodeError::Invalid("symbol"))?;
                Ok((Head::Symbol(symbol), self.signature.arity(symbol)))
            }
        }
    }

    fn term(&mut self, input: &mut Input) -> Result<Term<'a>> {
        let size = input.count()?;
        let nodes =
            self.arena.alloc_slice_fill_copy(size, Node { head: Head::Integer(0), size: 1 });
        for position in 0..size {
            let (head, arity) = self.head(input)?;
            nodes[position].head = head;
            match self.open.last_mut() {
                Some((_, lacking)) => *lacking -= 1,
                None => ensure(position == 0, "term")?,
            }
            self.open.push((position as u32, arity as u32));
            while let Some((start, _)) = self.open.pop_if(|(_, lacking)| *lacking == 0) {
                nodes[start as usize].size = position as u32 + 1 - start;
            }
        }
        ensure(size > 0 && self.open.is_empty(), "term")?;
        Ok(Term::at(nodes))
    }

    fn conditions(&mut self, input: &mut Input) -> Result<&'a [Condition<'a>]> {
        let conditions = input.list(|input| {
            let relation = input.code(RELATIONS, "condition")?;
            ensure(relation != Relation::Converts || self.is_competition(), "condition")?;
            Ok(Condition { relation, left: self.term(input)?, right: self.term(input)? })
        })?;
        Ok(self.arena.alloc_slice_copy(&conditions))
    }

    fn scope(&mut self, input: &mut Input) -> Result<(Origin, &'a [&'a str])> {
        let mut part = || input.at_most(u32::MAX as usize, "origin").map(|part| part as u32);
        let origin = Origin { file: part()?, line: part()?, column: part()? };
        ensure((origin.file as usize) < self.file_count || origin == Origin::default(), "origin")?;
        let variables = input.list(|input| Ok(&*self.arena.alloc_str(input.text()?)))?;
        self.variable_count = variables.len();
        Ok((origin, self.arena.alloc_slice_copy(&variables)))
    }

    fn rule(&mut self, input: &mut Input) -> Result<Rule<'a>> {
        let ((origin, variables), kind) = (self.scope(input)?, input.code(KINDS, "rule")?);
        let (left, right, conditions) =
            (self.term(input)?, self.term(input)?, self.conditions(input)?);
        let may_vary = left.variable().is_some() && self.is_competition();
        ensure(left.symbol().is_some() || may_vary, "left side")?;
        ensure((kind == RuleKind::Prolog) == self.is_prolog(), "rule")?;
        ensure(conditions.is_empty() || !self.is_prolog(), "clause")?;
        Ok(Rule { kind, left, right, conditions, variables, origin })
    }

    fn query(&mut self, input: &mut Input) -> Result<Query<'a>> {
        let (origin, variables) = self.scope(input)?;
        let question = match input.number()? {
            question::EVAL => Question::Eval(self.term(input)?),
            question::SOLVE => {
                let goal = self.conditions(input)?;
                let is_body =
                    matches!(goal, [c] if c.relation == Relation::Joins && c.right == Term::TRUE);
                ensure(if self.is_prolog() { is_body } else { !goal.is_empty() }, "goal")?;
                Question::Solve(goal)
            }
            question::INFEASIBLE if self.is_competition() => {
                Question::Infeasible(self.conditions(input)?)
            }
            _ => return Err(DecodeError::Invalid("query")),
        };
        Ok(Query { question, variables, origin })
    }
}
