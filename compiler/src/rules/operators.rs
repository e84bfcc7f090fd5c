//! The operator table, which reading and printing share.

use super::Syntax;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Xfx,
    Xfy,
    Yfx,
    Fx,
    Fy,
    Xf,
    Yf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u16,
    pub fixity: Fixity,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operators {
    pub prefix: BTreeMap<Box<str>, Operator>,
    pub infix: BTreeMap<Box<str>, Operator>,
    pub postfix: BTreeMap<Box<str>, Operator>,
}

impl Fixity {
    pub const ALL: [Self; 7] =
        [Self::Xfx, Self::Xfy, Self::Yfx, Self::Fx, Self::Fy, Self::Xf, Self::Yf];

    pub fn name(self) -> &'static str {
        ["xfx", "xfy", "yfx", "fx", "fy", "xf", "yf"][self as usize]
    }
}

impl Operator {
    pub const MAX_PRIORITY: u16 = 1200;
    /// The highest priority that an argument or a list element has without brackets.
    pub const ARGUMENT_PRIORITY: u16 = 999;
    /// The priority of `if C then A else B`.
    pub const IF_PRIORITY: u16 = 900;

    /// Prolog's `|` between goals. It is in no table, since in a list it means something else.
    pub const BAR: Self = Self { priority: 1105, fixity: Fixity::Xfy };

    /// The highest priority of the operand on the left.
    pub fn left_priority(self) -> u16 {
        self.priority - u16::from(!matches!(self.fixity, Fixity::Yfx | Fixity::Yf))
    }

    /// The highest priority of the operand on the right.
    pub fn right_priority(self) -> u16 {
        self.priority - u16::from(!matches!(self.fixity, Fixity::Xfy | Fixity::Fy))
    }
}

const EQ_OPERATORS: &[(u16, Fixity, &str)] = &[
    (1200, Fixity::Xfx, ":-"),
    (1200, Fixity::Fx, ":- ?-"),
    (1100, Fixity::Xfx, "-> ~> =>"),
    (1000, Fixity::Xfy, ","),
    (900, Fixity::Xfy, "&"),
    (700, Fixity::Xfx, r"= == \= ->* < =< > >="),
    (500, Fixity::Yfx, "+ -"),
    (400, Fixity::Yfx, "* / mod"),
    (200, Fixity::Fy, "-"),
];

const PROLOG_OPERATORS: &[(u16, Fixity, &str)] = &[
    (1200, Fixity::Xfx, ":- --> =>"),
    (1200, Fixity::Fx, ":- ?-"),
    (1150, Fixity::Fx, "dynamic discontiguous initialization multifile table meta_predicate"),
    (1100, Fixity::Xfy, ";"),
    (1050, Fixity::Xfy, "-> *->"),
    (1000, Fixity::Xfy, ","),
    (900, Fixity::Fy, r"\+"),
    (800, Fixity::Xfx, ":="),
    (700, Fixity::Xfx, r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >= =@= \=@= as >:< :<"),
    (600, Fixity::Xfy, ":"),
    (500, Fixity::Yfx, r"+ - /\ \/"),
    (400, Fixity::Yfx, "* / // mod rem div rdiv xor << >>"),
    (200, Fixity::Xfx, "**"),
    (200, Fixity::Xfy, "^"),
    (1, Fixity::Fx, "$"),
    (200, Fixity::Fy, r"- + \"),
];

impl Operators {
    /// The operators of a program that declares none.
    pub fn standard(syntax: Syntax) -> Self {
        let table = match syntax {
            Syntax::Eq | Syntax::Smt => EQ_OPERATORS,
            Syntax::Prolog => PROLOG_OPERATORS,
            Syntax::Rec | Syntax::Ari | Syntax::Trs => &[],
        };
        let mut operators = Self::default();
        for &(priority, fixity, names) in table {
            names.split(' ').for_each(|name| operators.declare(name, priority, fixity));
        }
        operators
    }

    /// Adds or changes an operator; priority 0 removes it.
    pub fn declare(&mut self, name: &str, priority: u16, fixity: Fixity) {
        let class = match fixity {
            Fixity::Fx | Fixity::Fy => &mut self.prefix,
            Fixity::Xfx | Fixity::Xfy | Fixity::Yfx => &mut self.infix,
            Fixity::Xf | Fixity::Yf => &mut self.postfix,
        };
        if priority == 0 {
            class.remove(name);
        } else {
            class.insert(name.into(), Operator { priority, fixity });
        }
    }

    pub fn contains(&self, name: &str) -> bool {
        [&self.prefix, &self.infix, &self.postfix].iter().any(|class| class.contains_key(name))
    }

    /// The prefix, the infix and then the postfix operators, each by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Operator)> {
        let all = self.prefix.iter().chain(&self.infix).chain(&self.postfix);
        all.map(|(name, &operator)| (&**name, operator))
    }
}
