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
mod flags;
mod flow;
mod ids;
mod instructions;
mod linking;
mod loops;
mod mentions;
mod metadata;
mod origin;
mod outside_uses;
mod runner;
mod value;

pub use arithmetic::{Binary, Comparison, DivisionByZero};
pub use class::{Class, Field, Method};
pub use classes::Classes;
pub use classfile::{ClassFile, Member, parse_code};
pub use code::{Code, Variable};
pub use descriptor::{Kind, Signature, class_of_descriptor};
pub use finder::JdkImage;
pub use flags::Flags;
pub use flow::Flow;
pub use ids::{ClassId, FieldId, MethodId};
pub use instructions::{
    ClassRef, Constant, DynamicCall, FieldRef, Handle, Handler, Invoke, MethodRef, Op, Shuffle,
    Switch,
};
pub use loops::Loop;
pub use mentions::{Mentions, hash_of_class};
pub use metadata::{Attributes, Metadata, Nested};
pub use origin::Origin;
pub use outside_uses::OutsideUse;
pub use value::Value;
