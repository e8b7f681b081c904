//! Instructions, exception handlers, and the constants and members that they name.

use crate::{Binary, ClassId, Comparison, FieldId, Kind, MethodId, Signature, Value};
use recov_trace::Text;
use std::ops::Range;
use std::sync::OnceLock;

#[derive(Clone, Debug)]
pub struct Handler {
    pub covers: Range<usize>,
    pub target: usize,
    /// `None` catches everything, as `finally` does.
    pub catches: Option<ClassRef>,
}

/// The JVM's instructions, with those that differ only in type or encoding made one.
#[derive(Clone, Debug)]
pub enum Op {
    Nop,
    Push(Box<Constant>),
    Load(u16),
    Store(u16),
    Increment(u16, i16),
    Shuffle(Shuffle),
    Binary(Binary),
    Negate,
    Convert(Kind),
    /// Compares an int with zero.
    If(Comparison, u32),
    IfCompare(Comparison, u32),
    /// Jumps if two references are the same, or with `false`, if they differ.
    IfSame(bool, u32),
    IfNull(bool, u32),
    Goto(u32),
    Switch(Box<Switch>),
    Jsr(u32),
    Ret(u16),
    Return {
        with_value: bool,
    },
    Throw,
    GetField(Box<FieldRef>),
    PutField(Box<FieldRef>),
    GetStatic(Box<FieldRef>),
    PutStatic(Box<FieldRef>),
    /// `Byte` also serves for booleans.
    ArrayLoad(Kind),
    ArrayStore(Kind),
    ArrayLength,
    New(Box<ClassRef>),
    /// The array's own class, and how many lengths are on the stack.
    NewArray(Box<ClassRef>, u8),
    CheckCast(Box<ClassRef>),
    InstanceOf(Box<ClassRef>),
    MonitorEnter,
    MonitorExit,
    Invoke(Invoke, Box<MethodRef>),
    InvokeDynamic(Box<DynamicCall>),
}

impl Op {
    /// Where it may jump, apart from the next instruction.
    #[inline]
    pub fn targets(&self) -> impl Iterator<Item = usize> + '_ {
        let (single, cases): (Option<u32>, &[(i32, u32)]) = match self {
            Self::If(_, to)
            | Self::IfCompare(_, to)
            | Self::IfSame(_, to)
            | Self::IfNull(_, to)
            | Self::Goto(to)
            | Self::Jsr(to) => (Some(*to), &[]),
            Self::Switch(switch) => (Some(switch.default), &switch.cases),
            _ => (None, &[]),
        };
        single.into_iter().chain(cases.iter().map(|case| case.1)).map(|to| to as usize)
    }

    pub fn falls_through(&self) -> bool {
        use Op::{Goto, Ret, Return, Switch, Throw};
        !matches!(self, Goto(_) | Switch(_) | Ret(_) | Return { .. } | Throw)
    }
}

/// Rearranges the top of the stack. Sizes count slots, of which a long or a double takes two.
#[derive(Clone, Copy, Debug)]
pub enum Shuffle {
    Pop {
        size: u8,
    },
    /// Copies the top, and puts the copy `below` that many more slots.
    Duplicate {
        size: u8,
        below: u8,
    },
    Swap,
}

impl Shuffle {
    /// `None` if the stack is too short, which verified code rules out.
    #[inline]
    pub fn apply<T: Clone>(self, stack: &mut Vec<T>, is_wide: impl Fn(&T) -> bool) -> Option<()> {
        let start_of = |stack: &[T], mut end: usize, size: u8| {
            let mut slots = 0;
            while slots < size {
                end = end.checked_sub(1)?;
                slots += if is_wide(&stack[end]) { 2 } else { 1 };
            }
            Some(end)
        };
        let height = stack.len();
        match self {
            Self::Pop { size } => stack.truncate(start_of(stack, height, size)?),
            Self::Swap => stack.swap(height.checked_sub(2)?, height - 1),
            Self::Duplicate { size, below } => {
                let copied = start_of(stack, height, size)?;
                let destination = start_of(stack, copied, below)?;
                stack.extend_from_within(copied..);
                stack[destination..].rotate_right(height - copied);
            }
        }
        Some(())
    }
}

#[derive(Clone, Debug)]
pub struct Switch {
    /// Sorted by key.
    pub cases: Vec<(i32, u32)>,
    pub default: u32,
}

impl Switch {
    pub fn target(&self, key: i32) -> u32 {
        let position = self.cases.binary_search_by_key(&key, |case| case.0);
        position.map_or(self.default, |index| self.cases[index].1)
    }
}

#[derive(Clone, Debug)]
pub enum Constant {
    /// A number or null.
    Plain(Value<()>),
    Text(Text),
    Class(ClassRef),
    MethodType(Signature),
    Handle(Handle),
    /// Computed by a bootstrap method.
    Dynamic(Kind),
}

#[derive(Clone, Debug)]
pub enum Handle {
    Method(Invoke, MethodRef),
    Constructor(MethodRef),
    Field(FieldRef),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Invoke {
    Static,
    Special,
    /// Also through an interface.
    Virtual,
}

#[derive(Clone, Debug)]
pub struct DynamicCall {
    pub name: String,
    pub signature: Signature,
    pub bootstrap: MethodRef,
    pub arguments: Vec<Constant>,
}

impl DynamicCall {
    /// The method that does the work, if this makes a lambda or a method reference.
    pub fn lambda_body(&self) -> Option<&Handle> {
        match (self.bootstrap.class.name.as_str(), self.arguments.get(1)) {
            ("java/lang/invoke/LambdaMetafactory", Some(Constant::Handle(body))) => Some(body),
            _ => None,
        }
    }

    pub fn is_concatenation(&self) -> bool {
        self.bootstrap.class.name == "java/lang/invoke/StringConcatFactory"
    }
}

#[derive(Clone, Debug)]
pub struct ClassRef {
    pub name: String,
    pub(crate) resolved: OnceLock<ClassId>,
}

impl ClassRef {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), resolved: OnceLock::new() }
    }
}

#[derive(Clone, Debug)]
pub struct FieldRef {
    pub class: ClassRef,
    pub name: String,
    pub descriptor: String,
    pub kind: Kind,
    pub(crate) resolved: OnceLock<FieldId>,
}

impl FieldRef {
    pub fn new(class: ClassRef, name: impl Into<String>, descriptor: impl Into<String>) -> Self {
        let descriptor = descriptor.into();
        let kind = Kind::of(&descriptor);
        Self { class, name: name.into(), descriptor, kind, resolved: OnceLock::new() }
    }
}

#[derive(Clone, Debug)]
pub struct MethodRef {
    pub class: ClassRef,
    pub name: String,
    pub signature: Signature,
    pub(crate) resolved: OnceLock<Option<MethodId>>,
}

impl MethodRef {
    pub fn new(class: &str, name: impl Into<String>, descriptor: impl Into<String>) -> Self {
        Self {
            class: ClassRef::new(class),
            name: name.into(),
            signature: Signature::new(descriptor),
            resolved: OnceLock::new(),
        }
    }

    /// How many operands such a call takes. The receiver counts.
    #[inline]
    pub fn operand_count(&self, kind: Invoke) -> usize {
        self.signature.parameters.len() + usize::from(kind != Invoke::Static)
    }

    /// `Integer.valueOf(int)`, `Integer.intValue()` and their like, which compilers insert.
    pub fn is_boxing_or_unboxing(&self) -> bool {
        let Some(kind) = Kind::boxed_by(&self.class.name) else { return false };
        match self.signature.parameters[..] {
            [] => self.name.strip_suffix("Value") == Some(kind.keyword()),
            [only] => only == kind && self.name == "valueOf",
            _ => false,
        }
    }
}
