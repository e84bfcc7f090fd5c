//! Export to a functional module of Maude, with one sort.

use super::naming::{Names, capitalised, digits, nested, spelled};
use super::program::{Program, is_fixed};
use super::{Exporter, Result};
use crate::rules::{
    Condition, Head, Query, Question, Relation, Rule, RuleKind, Symbol, Syntax, Term, Theory,
};

/// Integers are wrapped, so that Maude's own operators cannot clash with a program's.
const INTEGERS: &str = "  protecting INT .\n  op int : Int -> T [ctor] .\n";
const INTEGER_VARIABLES: &str = "  vars #I #J : Int .\n  var #N : NzInt .\n  vars #X #Y : T .\n";

/// A fixed symbol's name, and its equations where it is built in, with `@` for that name.
const FIXED: &[(Symbol, &str, &[&str])] = &[
    (Symbol::NIL, "nil", &[]),
    (Symbol::CONS, "cons", &[]),
    (Symbol::COMMA, "comma", &[]),
    (Symbol::EQUAL, "equal", &["@(#X, #Y) = (#X == #Y)"]),
    (Symbol::STRICT_EQUAL, "identical", &[]),
    (Symbol::DIFFER, "differ", &["@(#X, #Y) = (#X =/= #Y)"]),
    (Symbol::REACHES, "reaches", &[]),
    (
        Symbol::AND,
        "both",
        &["@(false, #X) = false", "@(#X, false) = false", "@(true, #X) = #X", "@(#X, true) = #X"],
    ),
    (Symbol::NOT, "negation", &["@(true) = false", "@(false) = true"]),
    (Symbol::IF, "cond", &["@(true, #X, #Y) = #X", "@(false, #X, #Y) = #Y"]),
    (Symbol::ADD, "plus", &["@(int(#I), int(#J)) = int(#I + #J)"]),
    (Symbol::SUBTRACT, "minus", &["@(int(#I), int(#J)) = int(#I - #J)"]),
    (Symbol::MULTIPLY, "times", &["@(int(#I), int(#J)) = int(#I * #J)"]),
    (
        Symbol::DIVIDE,
        "quotient",
        &["@(int(#I), int(#N)) = int((#I - (((#I rem #N) + #N) rem #N)) quo #N)"],
    ),
    (Symbol::MODULO, "modulo", &["@(int(#I), int(#N)) = int(((#I rem #N) + #N) rem #N)"]),
    (Symbol::NEGATE, "negative", &["@(int(#I)) = int(- #I)"]),
    (Symbol::LESS, "less", &["@(int(#I), int(#J)) = (#I < #J)"]),
    (Symbol::LESS_OR_EQUAL, "at-most", &["@(int(#I), int(#J)) = (#I <= #J)"]),
    (Symbol::GREATER, "greater", &["@(int(#I), int(#J)) = (#I > #J)"]),
    (Symbol::GREATER_OR_EQUAL, "at-least", &["@(int(#I), int(#J)) = (#I >= #J)"]),
    (Symbol::INTEGER, "integer", &["@(int(#I)) = true", "@(#X) = false [owise]"]),
];

/// Words of Maude's grammar or prelude that a symbol must not be named, by arity.
const RESERVED: &[(usize, &str)] =
    &[(0, "true false if then else fi in to is"), (1, "int not if"), (3, "if")];

pub struct Maude<'p> {
    program: Program<'p>,
    /// Empty for a symbol that the module does not have.
    names: Vec<String>,
}

fn lacks(symbol: Symbol) -> bool {
    FIXED.iter().all(|&(fixed, _, equations)| fixed != symbol || equations.is_empty())
}

impl<'p> Maude<'p> {
    pub fn new(program: Program<'p>) -> Self {
        let (signature, mut taken) = (program.signature, Names::default());
        for &(arity, words) in RESERVED {
            words.split(' ').for_each(|word| drop(taken.claim(word, arity)));
        }
        let mut names = vec![String::new(); signature.symbol_count()];
        let (fixed, own): (Vec<_>, Vec<_>) =
            signature.symbols().partition(|&symbol| is_fixed(symbol));
        for symbol in
            own.into_iter().chain(fixed.into_iter().filter(|_| signature.syntax() == Syntax::Eq))
        {
            let (name, arity) = (signature.name(symbol), signature.arity(symbol));
            let known = FIXED.iter().find(|(fixed, ..)| *fixed == symbol);
            let mut wanted =
                known.map_or_else(|| spelled(name, '-'), |(_, name, _)| (*name).to_owned());
            if !wanted.starts_with(|c: char| c.is_ascii_alphabetic()) {
                wanted.insert(0, 'n');
            }
            let is_boolean =
                matches!((name, arity), ("true" | "false", 0)) && !program.is_defined(symbol);
            names[symbol.index()] = if is_boolean { wanted } else { taken.claim(&wanted, arity) };
        }
        Self { program, names }
    }

    fn term(&self, term: Term, variables: &[String]) -> String {
        nested(term, ", ", |subterm| match subterm.head() {
            Head::Variable(number) => format!("{}:T", variables[number as usize]),
            Head::Symbol(symbol) if subterm.size() > 1 => {
                format!("{}(", self.names[symbol.index()])
            }
            Head::Symbol(symbol) => self.names[symbol.index()].clone(),
            integer => format!("int({})", digits(self.program.signature, integer)),
        })
    }

    fn declaration(&self, symbol: Symbol) -> String {
        let (signature, name) = (self.program.signature, &self.names[symbol.index()]);
        let is_built_in = self.program.is_built_in(symbol);
        let is_boolean = matches!((&**name, signature.arity(symbol)), ("true" | "false", 0));
        if name.is_empty() || is_boolean || is_built_in && lacks(symbol) {
            return String::new();
        }
        let attributes = [
            ("ctor", !self.program.is_function(symbol)),
            ("assoc", signature.theory(symbol) == Theory::AssociativeCommutative),
            ("comm", signature.theory(symbol) != Theory::Free),
            ("memo", signature.is_memo(symbol)),
            ("strat (1 0)", symbol == Symbol::IF && is_built_in),
        ];
        let held: Vec<_> =
            attributes.iter().filter(|(_, holds)| *holds).map(|(word, _)| *word).collect();
        let attributes =
            if held.is_empty() { String::new() } else { format!(" [{}]", held.join(" ")) };
        format!("  op {name} : {}-> T{attributes} .\n", "T ".repeat(signature.arity(symbol)))
    }

    fn built_ins(&self) -> String {
        let present = FIXED.iter().filter(|(symbol, ..)| self.program.is_built_in(*symbol));
        let equations = present.flat_map(|(symbol, _, equations)| {
            equations
                .iter()
                .map(|text| format!("  eq {} .\n", text.replace('@', &self.names[symbol.index()])))
        });
        INTEGER_VARIABLES.to_owned() + &equations.collect::<String>()
    }

    /// A condition either tests bound terms, or matches a pattern and so binds its variables.
    fn condition(
        &self,
        rule: &Rule,
        condition: &Condition,
        variables: &[String],
        bound: &mut [bool],
    ) -> Result {
        let &Condition { relation, left, right } = condition;
        let is_bound = |term: Term| term.variables().all(|number| bound[number as usize]);
        let is_pattern = |term| !self.program.has_calls(term);
        let (first, sign, second) = match (relation, is_bound(left), is_bound(right)) {
            (Relation::JoinsStrictly, ..) => {
                return self.program.refuse(rule.origin, "a strict equation (`==`)");
            }
            (Relation::Reaches, ..) if !is_pattern(right) => {
                return self.program.refuse(rule.origin, "a condition that a term reaches a call");
            }
            (Relation::Differs, true, true) => (left, "=/=", right),
            (_, true, true) => (left, "=", right),
            (Relation::Joins | Relation::Reaches, true, false) if is_pattern(right) => {
                (right, ":=", left)
            }
            (Relation::Joins, false, true) if is_pattern(left) => (left, ":=", right),
            _ => return self.program.refuse(rule.origin, "a condition that needs a search"),
        };
        first.variables().for_each(|number| bound[number as usize] = true);
        Ok(format!("{} {sign} {}", self.term(first, variables), self.term(second, variables)))
    }

    fn equation(&self, rule: &Rule) -> Result {
        self.program.function_of(rule)?;
        self.program.refuse_built_ins(rule.origin, rule.terms(), lacks)?;
        if rule.kind == RuleKind::Choice {
            return self.program.refuse(rule.origin, "a choice (`~>`) or a Horn clause");
        }
        let (variables, mut bound) =
            (capitalised(rule.variables, '-', &[]), vec![false; rule.variables.len()]);
        rule.left.variables().for_each(|number| bound[number as usize] = true);
        let conditions =
            rule.conditions.iter().map(|c| self.condition(rule, c, &variables, &mut bound));
        let conditions = conditions.collect::<Result<Vec<_>>>()?;
        if let Some(free) = rule.right.variables().find(|&number| !bound[number as usize]) {
            let name = rule.variables[free as usize];
            return self
                .program
                .refuse(rule.origin, format!("the new variable `{name}` in a right side"));
        }
        let [left, right] = [rule.left, rule.right].map(|side| self.term(side, &variables));
        Ok(match &conditions[..] {
            [] => format!("  eq {left} = {right} .\n"),
            _ => format!("  ceq {left} = {right} if {} .\n", conditions.join(" /\\ ")),
        })
    }

    fn query(&self, query: &Query) -> Result {
        self.program.refuse_built_ins(query.origin, query.terms(), lacks)?;
        self.program.refuse_open_tests(query)?;
        match query.question {
            Question::Eval(term) => Ok(self.term(term, &capitalised(query.variables, '-', &[]))),
            Question::Solve(_) | Question::Infeasible(_) => {
                self.program.refuse(query.origin, "a goal to solve")
            }
        }
    }
}

impl Exporter for Maude<'_> {
    fn rules(&self) -> Result {
        let signature = self.program.signature;
        self.program.refuse_any("lazy function", |symbol| signature.is_lazy(symbol))?;
        let has_built_ins = signature.syntax() == Syntax::Eq;
        let mut text = String::from("fmod PROGRAM is\n  sort T .\n  subsort Bool < T .\n");
        text += if has_built_ins { INTEGERS } else { "" };
        text.extend(signature.symbols().map(|symbol| self.declaration(symbol)));
        text.push('\n');
        for rule in &self.program.set.rules {
            text += &self.equation(rule)?;
        }
        if has_built_ins {
            text += &format!("\n  *** Built-in functions\n{}", self.built_ins());
        }
        Ok(text + "endfm\n")
    }

    fn command(&self, query: &Query) -> Result {
        Ok(format!("reduce {} .", self.query(query)?))
    }

    fn comment_mark(&self) -> &'static str {
        "***"
    }
}
