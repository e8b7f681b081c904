//! Turns constant pool entries into values that own their text.

use crate::{
    ClassRef, Constant, DynamicCall, FieldRef, Handle, Invoke, Kind, MethodRef, Signature, Value,
};
use noak::reader::attributes::BootstrapMethod;
use noak::reader::cpool::{self, ConstantPool, Index, Item, MethodKind};
use noak::reader::{Attribute, AttributeContent, Class, DecodeMany};
use recov_trace::Text;

pub struct Pool<'p, 'a> {
    entries: &'p ConstantPool<'a>,
    bootstraps: Vec<BootstrapMethod<'a>>,
}

impl<'p, 'a> Pool<'p, 'a> {
    pub fn new(class: &'p Class<'a>, bootstraps: Vec<BootstrapMethod<'a>>) -> Self {
        Self { entries: class.pool(), bootstraps }
    }

    pub fn attributes(
        &self,
        attributes: DecodeMany<'a, Attribute<'a>, u16>,
        name: &str,
    ) -> impl Iterator<Item = AttributeContent<'a>> {
        let named = self.raw_attributes(attributes, name);
        named.filter_map(|attribute| attribute.read_content(self.entries).ok())
    }

    pub fn raw_attributes(
        &self,
        attributes: DecodeMany<'a, Attribute<'a>, u16>,
        name: &str,
    ) -> impl Iterator<Item = Attribute<'a>> {
        let all = attributes.into_iter().map_while(Result::ok);
        all.filter(move |attribute| self.name(attribute.name()).as_deref() == Some(name))
    }

    pub fn name<T>(&self, index: Index<T>) -> Option<String> {
        let Item::Utf8(entry) = self.item(index)? else { return None };
        let plain = entry.content.to_str().map(str::to_owned);
        Some(plain.unwrap_or_else(|| entry.content.chars_lossy().collect()))
    }

    pub fn text<T>(&self, index: Index<T>) -> Option<Text> {
        let Item::Utf8(entry) = self.item(index)? else { return None };
        Some(text(entry.content.as_bytes()))
    }

    pub fn class<T>(&self, index: Index<T>) -> Option<String> {
        let Item::Class(class) = self.item(index)? else { return None };
        self.name(class.name)
    }

    pub fn field<T>(&self, index: Index<T>) -> Option<FieldRef> {
        let Item::FieldRef(field) = self.item(index)? else { return None };
        let (name, descriptor) = self.name_and_type(field.name_and_type)?;
        Some(FieldRef::new(ClassRef::new(self.class(field.class)?), name, descriptor))
    }

    pub fn method<T>(&self, index: Index<T>) -> Option<MethodRef> {
        let (class, name_and_type) = match self.item(index)? {
            Item::MethodRef(method) => (method.class, method.name_and_type),
            Item::InterfaceMethodRef(method) => (method.class, method.name_and_type),
            _ => return None,
        };
        let (name, descriptor) = self.name_and_type(name_and_type)?;
        Some(MethodRef::new(&self.class(class)?, name, descriptor))
    }

    pub fn constant<T>(&self, index: Index<T>) -> Option<Constant> {
        Some(match self.item(index)? {
            Item::Integer(number) => Constant::Plain(Value::Int(number.value)),
            Item::Long(number) => Constant::Plain(Value::Long(number.value)),
            Item::Float(number) => Constant::Plain(Value::Float(number.value)),
            Item::Double(number) => Constant::Plain(Value::Double(number.value)),
            Item::String(string) => Constant::Text(self.text(string.string)?),
            Item::Class(class) => Constant::Class(ClassRef::new(self.name(class.name)?)),
            Item::MethodType(method) => {
                Constant::MethodType(Signature::new(self.name(method.descriptor)?))
            }
            Item::MethodHandle(handle) => Constant::Handle(self.handle(handle)?),
            Item::Dynamic(dynamic) => {
                Constant::Dynamic(Kind::of(&self.name_and_type(dynamic.name_and_type)?.1))
            }
            _ => return None,
        })
    }

    pub fn dynamic_call<T>(&self, index: Index<T>) -> Option<DynamicCall> {
        let Item::InvokeDynamic(call) = self.item(index)? else { return None };
        let (name, descriptor) = self.name_and_type(call.name_and_type)?;
        let entry = self.bootstraps.get(usize::from(call.bootstrap_method_attr))?;
        let bootstrap = self.method(self.entries.get(entry.method_ref()).ok()?.reference)?;
        let arguments = entry.arguments().into_iter().map(|index| self.constant(index.ok()?));
        let arguments = arguments.collect::<Option<_>>()?;
        Some(DynamicCall { name, signature: Signature::new(descriptor), bootstrap, arguments })
    }

    fn handle(&self, handle: &cpool::MethodHandle<'a>) -> Option<Handle> {
        let method = || self.method(handle.reference);
        Some(match handle.kind {
            MethodKind::InvokeStatic => Handle::Method(Invoke::Static, method()?),
            MethodKind::InvokeSpecial => Handle::Method(Invoke::Special, method()?),
            MethodKind::InvokeVirtual | MethodKind::InvokeInterface => {
                Handle::Method(Invoke::Virtual, method()?)
            }
            MethodKind::NewInvokeSpecial => Handle::Constructor(method()?),
            _ => Handle::Field(self.field(handle.reference)?),
        })
    }

    pub fn name_and_type<T>(&self, index: Index<T>) -> Option<(String, String)> {
        let Item::NameAndType(entry) = self.item(index)? else { return None };
        Some((self.name(entry.name)?, self.name(entry.descriptor)?))
    }

    fn item<T>(&self, index: Index<T>) -> Option<&'p Item<'a>> {
        self.entries.get(Index::<Item<'a>>::new(index.as_u16()).ok()?).ok()
    }
}

/// Modified UTF-8 encodes each UTF-16 unit by itself, lone surrogates included.
fn text(mut bytes: &[u8]) -> Text {
    let mut units = Vec::with_capacity(bytes.len());
    while let [first, rest @ ..] = bytes {
        let (following, mask) = match first {
            0..0xc0 => (0, 0x7f),
            0xc0..0xe0 => (1, 0x1f),
            _ => (2, 0x0f),
        };
        let (tail, rest) = rest.split_at(following.min(rest.len()));
        let start = u16::from(first & mask);
        units.push(tail.iter().fold(start, |unit, byte| unit << 6 | u16::from(byte & 0x3f)));
        bytes = rest;
    }
    Text::from_units(&units)
}
