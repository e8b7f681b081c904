//! The syntax tree of an expression.

use recov_bytecode::{Binary, Kind, Value};
use recov_trace::Text;

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// A variable, a field of `this`, or the start of a class's name.
    Name(String),
    Primitive(Kind, Value<()>),
    Null,
    Text(Text),
    Field(Box<Expression>, String),
    Index(Box<Expression>, Box<Expression>),
    /// Without a receiver, a method of the step's own class.
    Call(Option<Box<Expression>>, String, Vec<Expression>),
    New(String, Vec<Expression>),
    Cast(Kind, Box<Expression>),
    CastToClass(String, Box<Expression>),
    Arithmetic(Binary, Box<Expression>, Box<Expression>),
}

impl Expression {
    /// Every simple name in it, leftmost first.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Name(name) => vec![name],
            Self::Field(inner, _) | Self::Cast(_, inner) | Self::CastToClass(_, inner) => {
                inner.names()
            }
            Self::Index(left, right) | Self::Arithmetic(_, left, right) => {
                [left.names(), right.names()].concat()
            }
            Self::Call(receiver, _, arguments) => {
                receiver.as_deref().into_iter().chain(arguments).flat_map(Self::names).collect()
            }
            Self::New(_, arguments) => arguments.iter().flat_map(Self::names).collect(),
            Self::Primitive(..) | Self::Null | Self::Text(_) => Vec::new(),
        }
    }
}
