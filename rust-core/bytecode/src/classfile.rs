//! A class file's names and members. With `decode` and `metadata`, all that knows `noak`.

use crate::decode::{self, Pool};
use crate::{Code, Constant, Flags};
use noak::reader::{Attribute, AttributeContent, Class, DecodeMany};
use std::panic::{self, UnwindSafe};

/// A class before linking.
#[derive(Debug, Default)]
pub struct ClassFile {
    pub name: String,
    pub flags: Flags,
    pub parent: Option<String>,
    pub interfaces: Vec<String>,
    pub fields: Vec<Member>,
    pub methods: Vec<Member>,
    pub source_file: Option<String>,
    /// The other classes that may use its private members. A nested class names only its host.
    pub nest: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Member {
    pub name: String,
    pub descriptor: String,
    pub flags: Flags,
    pub constant: Option<Constant>,
}

impl ClassFile {
    /// `None` if the bytes are no valid class file.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        guarded(|| {
            let class = Class::new(bytes).ok()?;
            let pool = Pool::new(&class, Vec::new());
            let mut file = Self {
                name: pool.class(class.this_class())?,
                flags: Flags(class.access_flags().bits()),
                parent: class.super_class().and_then(|parent| pool.class(parent)),
                ..Self::default()
            };
            for interface in class.interfaces() {
                file.interfaces.push(pool.class(interface.ok()?)?);
            }
            file.fields = fields(&class, &pool)?;
            for method in class.methods() {
                let method = method.ok()?;
                file.methods.push(Member {
                    name: pool.name(method.name())?,
                    descriptor: pool.name(method.descriptor())?,
                    flags: Flags(method.access_flags().bits()),
                    constant: None,
                });
            }
            if let Some(AttributeContent::SourceFile(source)) =
                attribute(&pool, class.attributes(), "SourceFile")
            {
                file.source_file = pool.name(source.source_file());
            }
            match ["NestHost", "NestMembers"]
                .iter()
                .find_map(|name| attribute(&pool, class.attributes(), name))
            {
                Some(AttributeContent::NestHost(host)) => {
                    file.nest.push(pool.class(host.host_class())?)
                }
                Some(AttributeContent::NestMembers(members)) => {
                    for member in members.classes() {
                        file.nest.push(pool.class(member.ok()?)?);
                    }
                }
                _ => {}
            }
            Some(file)
        })
    }

    /// Quicker than all of `parse`.
    pub fn parse_fields(bytes: &[u8]) -> Option<Vec<Member>> {
        guarded(|| {
            let class = Class::new(bytes).ok()?;
            fields(&class, &Pool::new(&class, Vec::new()))
        })
    }
}

fn fields<'a>(class: &Class<'a>, pool: &Pool<'_, 'a>) -> Option<Vec<Member>> {
    let mut fields = Vec::new();
    for field in class.fields() {
        let field = field.ok()?;
        let constant = match attribute(pool, field.attributes(), "ConstantValue") {
            Some(AttributeContent::ConstantValue(value)) => pool.constant(value.value()),
            _ => None,
        };
        fields.push(Member {
            name: pool.name(field.name())?,
            descriptor: pool.name(field.descriptor())?,
            flags: Flags(field.access_flags().bits()),
            constant,
        });
    }
    Some(fields)
}

/// The code of a class's method, by index; `None` if it has none or it is invalid.
pub fn parse_code(bytes: &[u8], index: usize) -> Option<Code> {
    guarded(|| {
        let class = Class::new(bytes).ok()?;
        let mut bootstraps = Vec::new();
        if let Some(AttributeContent::BootstrapMethods(table)) =
            attribute(&Pool::new(&class, Vec::new()), class.attributes(), "BootstrapMethods")
        {
            bootstraps = table.methods().into_iter().collect::<Result<_, _>>().ok()?;
        }
        let pool = Pool::new(&class, bootstraps);
        let method = class.methods().into_iter().nth(index)?.ok()?;
        match attribute(&pool, method.attributes(), "Code")? {
            AttributeContent::Code(code) => decode::code(&pool, &code),
            _ => None,
        }
    })
}

fn attribute<'a>(
    pool: &Pool<'_, 'a>,
    attributes: DecodeMany<'a, Attribute<'a>, u16>,
    name: &str,
) -> Option<AttributeContent<'a>> {
    pool.attributes(attributes, name).next()
}

/// Third-party parsers may panic on damaged input, which must cost one class and not the query.
pub(crate) fn guarded<T>(parse: impl FnOnce() -> Option<T> + UnwindSafe) -> Option<T> {
    panic::catch_unwind(parse).ok().flatten()
}
