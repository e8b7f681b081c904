//! What a library's class file says about other classes outside the JDK. The recorder saves hashes
//! of that, so that no question has to read every jar.

use crate::classfile::guarded;
use crate::decode::Pool;
use noak::reader::cpool::Item;

#[derive(Debug, Default)]
pub struct Mentions {
    /// The hashes of the fields that it names, other than its own.
    pub fields: Vec<u32>,
    /// The names of the classes that its code may use.
    pub classes: Vec<String>,
    /// The names of its superclass and its interfaces.
    pub supertypes: Vec<String>,
}

impl Mentions {
    /// Empty if the bytes are no valid class file.
    pub fn of(bytes: &[u8]) -> Self {
        guarded(|| Self::parse(bytes)).unwrap_or_default()
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let class = noak::reader::Class::new(bytes).ok()?;
        let pool = Pool::new(&class, Vec::new());
        let mut own_fields = Vec::new();
        for field in class.fields() {
            let field = field.ok()?;
            own_fields
                .push(hash_of_field(&pool.name(field.name())?, &pool.name(field.descriptor())?));
        }
        let mut mentions = Self::default();
        for item in class.pool().iter() {
            match item {
                Item::FieldRef(field) => {
                    let (name, descriptor) = pool.name_and_type(field.name_and_type)?;
                    let hash = hash_of_field(&name, &descriptor);
                    let is_own = field.class.as_u16() == class.this_class().as_u16()
                        && own_fields.contains(&hash);
                    if !is_own && is_outside_jdk(&pool.class(field.class)?) {
                        mentions.fields.push(hash);
                    }
                }
                Item::Class(named) => mentions.classes.push(pool.name(named.name)?),
                _ => {}
            }
        }
        for supertype in class.interfaces().into_iter().flatten().chain(class.super_class()) {
            mentions.supertypes.push(pool.class(supertype)?);
        }
        mentions.classes.retain(|name| is_outside_jdk(name) && !name.starts_with('['));
        mentions.supertypes.retain(|name| is_outside_jdk(name));
        Some(mentions)
    }
}

pub fn hash_of_class(name: &str) -> u32 {
    crc32fast::hash(name.as_bytes())
}

pub(crate) fn hash_of_field(name: &str, descriptor: &str) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(name.as_bytes());
    hasher.update(descriptor.as_bytes());
    hasher.finalize()
}

/// Only the JDK may define a class in a package whose name begins so.
fn is_outside_jdk(name: &str) -> bool {
    !name.starts_with("java/")
}
