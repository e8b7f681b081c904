//! What reflection can ask of a class file, beyond its names and members.

use crate::Constant;
use crate::classfile::guarded;
use crate::decode::Pool;
use bytes::Buf;
use noak::reader::cpool::{Index, Item};
use noak::reader::{Attribute, Class, DecodeMany};

#[derive(Debug, Default)]
pub struct Metadata {
    pub own: Attributes,
    /// The classes that its code names.
    pub mentioned: Vec<String>,
    /// In the order of `Class::fields` and `Class::methods`.
    pub fields: Vec<Attributes>,
    pub methods: Vec<Attributes>,
    /// Every nested class that it mentions, itself included.
    pub nested: Vec<Nested>,
    /// For a local or anonymous class: the class around it, and the method's name and descriptor.
    pub enclosing: Option<(String, Option<(String, String)>)>,
    /// For a record, each component's name and descriptor.
    pub components: Option<Vec<(String, String, Attributes)>>,
}

/// Annotations stay as bytes, which the JDK parses itself.
#[derive(Debug, Default)]
pub struct Attributes {
    pub signature: Option<String>,
    pub annotations: Option<Vec<u8>>,
    pub parameter_annotations: Option<Vec<u8>>,
    pub annotation_default: Option<Vec<u8>>,
    pub exceptions: Vec<String>,
    /// Their names and flags.
    pub parameters: Option<Vec<(Option<String>, u16)>>,
}

#[derive(Debug)]
pub struct Nested {
    pub class: String,
    /// `None` unless it is a member.
    pub outer: Option<String>,
    /// `None` if it is anonymous.
    pub simple_name: Option<String>,
    pub flags: u16,
}

impl Metadata {
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        guarded(|| {
            let class = Class::new(bytes).ok()?;
            let reader = Reader(Pool::new(&class, Vec::new()));
            let mentioned = class.pool().iter().filter_map(|item| match item {
                Item::Class(named) => reader.0.name(named.name),
                _ => None,
            });
            let mut metadata = Self { mentioned: mentioned.collect(), ..Self::default() };
            for field in class.fields() {
                metadata.fields.push(reader.attributes(&reader.named(field.ok()?.attributes())?)?);
            }
            for method in class.methods() {
                metadata
                    .methods
                    .push(reader.attributes(&reader.named(method.ok()?.attributes())?)?);
            }
            let class_attributes = reader.named(class.attributes())?;
            metadata.own = reader.attributes(&class_attributes)?;
            for (name, mut content) in class_attributes {
                let content = &mut content;
                match name.as_str() {
                    "InnerClasses" => {
                        metadata.nested = list(content, |entry| reader.nested(entry))?
                    }
                    "EnclosingMethod" => {
                        let class = reader.class(content)?;
                        metadata.enclosing = Some((
                            class,
                            index(content).and_then(|method| reader.0.name_and_type(method)),
                        ));
                    }
                    "Record" => {
                        metadata.components = Some(list(content, |entry| reader.component(entry))?)
                    }
                    _ => {}
                }
            }
            Some(metadata)
        })
    }
}

impl Attributes {
    /// The index in the constant pool of each annotation's type.
    pub fn annotation_types(&self) -> Vec<u16> {
        let mut content = self.annotations.as_deref().unwrap_or_default();
        list(&mut content, |content| annotation(content, 0)).unwrap_or_default()
    }
}

/// Reads past an annotation, and gives its type.
fn annotation(content: &mut &[u8], depth: usize) -> Option<u16> {
    let kind = content.try_get_u16().ok()?;
    list(content, |content| content.try_get_u16().ok().and_then(|_| skip_value(content, depth)))?;
    Some(kind)
}

fn skip_value(content: &mut &[u8], depth: usize) -> Option<()> {
    const DEEPEST: usize = 32;
    let tag = content.try_get_u8().ok()?;
    if depth >= DEEPEST {
        return None;
    }
    match tag {
        b'@' => annotation(content, depth + 1).map(drop),
        b'[' => list(content, |content| skip_value(content, depth + 1)).map(drop),
        b'e' => content.try_get_u32().ok().map(drop),
        _ => content.try_get_u16().ok().map(drop),
    }
}

/// A number or a text in a class file's constant pool, as annotations refer to them.
pub(crate) fn pool_entry(bytes: &[u8], index: u16) -> Option<Constant> {
    guarded(|| {
        let class = Class::new(bytes).ok()?;
        let (pool, index) = (Pool::new(&class, Vec::new()), Index::<Item<'_>>::new(index).ok()?);
        pool.text(index).map(Constant::Text).or_else(|| pool.constant(index))
    })
}

struct Reader<'p, 'a>(Pool<'p, 'a>);

impl<'a> Reader<'_, 'a> {
    fn named(
        &self,
        attributes: DecodeMany<'a, Attribute<'a>, u16>,
    ) -> Option<Vec<(String, &'a [u8])>> {
        let read =
            |attribute: Attribute<'a>| Some((self.0.name(attribute.name())?, attribute.content()));
        attributes.into_iter().map(|attribute| read(attribute.ok()?)).collect()
    }

    fn attributes(&self, named: &[(String, &[u8])]) -> Option<Attributes> {
        let mut attributes = Attributes::default();
        for (name, content) in named {
            let (whole, content) = (|| Some(content.to_vec()), &mut &**content);
            match name.as_str() {
                "Signature" => attributes.signature = self.name(content),
                "RuntimeVisibleAnnotations" => attributes.annotations = whole(),
                "RuntimeVisibleParameterAnnotations" => attributes.parameter_annotations = whole(),
                "AnnotationDefault" => attributes.annotation_default = whole(),
                "Exceptions" => attributes.exceptions = list(content, |entry| self.class(entry))?,
                "MethodParameters" => {
                    let count = content.try_get_u8().ok()?;
                    let all =
                        (0..count).map(|_| Some((self.name(content), content.try_get_u16().ok()?)));
                    attributes.parameters = Some(all.collect::<Option<_>>()?);
                }
                _ => {}
            }
        }
        Some(attributes)
    }

    fn nested(&self, content: &mut &[u8]) -> Option<Nested> {
        let (class, outer, simple_name) =
            (self.class(content)?, self.class(content), self.name(content));
        Some(Nested { class, outer, simple_name, flags: content.try_get_u16().ok()? })
    }

    fn component(&self, content: &mut &[u8]) -> Option<(String, String, Attributes)> {
        let (name, descriptor) = (self.name(content)?, self.name(content)?);
        let named = list(content, |content| {
            let (name, length) = (self.name(content)?, content.try_get_u32().ok()?);
            Some((name, content.split_off(..length as usize)?))
        })?;
        Some((name, descriptor, self.attributes(&named)?))
    }

    fn name(&self, content: &mut &[u8]) -> Option<String> {
        self.0.name(index(content)?)
    }

    fn class(&self, content: &mut &[u8]) -> Option<String> {
        self.0.class(index(content)?)
    }
}

/// `None` also for zero, which stands for no entry.
fn index<'a>(content: &mut &[u8]) -> Option<Index<Item<'a>>> {
    Index::new(content.try_get_u16().ok()?).ok()
}

fn list<'b, T>(
    content: &mut &'b [u8],
    mut item: impl FnMut(&mut &'b [u8]) -> Option<T>,
) -> Option<Vec<T>> {
    (0..content.try_get_u16().ok()?).map(|_| item(content)).collect()
}
