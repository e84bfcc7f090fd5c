//! The operator table, which reading and printing share.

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
