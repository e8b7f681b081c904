//! The classes of a recorded run, parsed and linked, and the arithmetic that both interpreters
//! share. Reads class files and nothing else; knows nothing of what happened in the run.

mod arithmetic;
mod class;
mod classes;
mod classfile;
mod code;
mod decode;
mod descriptor;
mod field_uses;
mod finder;
mod flow;
mod linking;
mod loops;
mod metadata;
mod value;

pub use arithmetic::{Binary, Comparison, DivisionByZero};
pub use class::{Class, ClassId, Field, FieldId, Flags, Method, MethodId, Origin};
pub use classes::Classes;
pub use classfile::{ClassFile, Member, parse_code};
pub use code::{
    ClassRef, Code, Constant, DynamicCall, FieldRef, Handle, Handler, Invoke, MethodRef, Op,
    Shuffle, Switch, Variable,
};
pub use descriptor::{Kind, Signature, class_of_descriptor};
pub use finder::JdkImage;
pub use flow::Flow;
pub use loops::Loop;
pub use metadata::{Attributes, Metadata, Nested};
pub use value::Value;
