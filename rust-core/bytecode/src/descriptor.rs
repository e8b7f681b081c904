//! Types as class files spell them.

/// A primitive type, a reference, or void.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Boolean,
    Byte,
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
    Void,
    Reference,
}

/// Each primitive's kind, descriptor, keyword and box.
const PRIMITIVES: [(Kind, &str, &str, &str); 9] = [
    (Kind::Boolean, "Z", "boolean", "java/lang/Boolean"),
    (Kind::Byte, "B", "byte", "java/lang/Byte"),
    (Kind::Char, "C", "char", "java/lang/Character"),
    (Kind::Short, "S", "short", "java/lang/Short"),
    (Kind::Int, "I", "int", "java/lang/Integer"),
    (Kind::Long, "J", "long", "java/lang/Long"),
    (Kind::Float, "F", "float", "java/lang/Float"),
    (Kind::Double, "D", "double", "java/lang/Double"),
    (Kind::Void, "V", "void", "java/lang/Void"),
];

const REFERENCE: (Kind, &str, &str, &str) =
    (Kind::Reference, "Ljava/lang/Object;", "Object", "java/lang/Object");

impl Kind {
    pub fn of(descriptor: &str) -> Self {
        PRIMITIVES.iter().find(|row| row.1 == descriptor).map_or(Self::Reference, |row| row.0)
    }

    pub fn of_keyword(keyword: &str) -> Option<Self> {
        PRIMITIVES.iter().find(|row| row.2 == keyword).map(|row| row.0)
    }

    /// The primitive that a class such as `java/lang/Integer` wraps.
    pub fn boxed_by(class: &str) -> Option<Self> {
        PRIMITIVES.iter().find(|row| row.3 == class && row.0 != Self::Void).map(|row| row.0)
    }

    pub fn descriptor(self) -> &'static str {
        self.row().1
    }

    pub fn keyword(self) -> &'static str {
        self.row().2
    }

    pub fn box_class(self) -> &'static str {
        self.row().3
    }

    /// Takes two local variable slots.
    pub fn is_wide(self) -> bool {
        matches!(self, Self::Long | Self::Double)
    }

    fn row(self) -> &'static (Kind, &'static str, &'static str, &'static str) {
        PRIMITIVES.get(self as usize).unwrap_or(&REFERENCE)
    }
}

/// The name by which `Classes` knows a type: `int`, `java/lang/String` or `[I`.
pub fn class_of_descriptor(descriptor: &str) -> &str {
    match Kind::of(descriptor) {
        Kind::Reference => descriptor
            .strip_prefix('L')
            .and_then(|rest| rest.strip_suffix(';'))
            .unwrap_or(descriptor),
        primitive => primitive.keyword(),
    }
}

/// A method descriptor, taken apart.
#[derive(Clone, Debug)]
pub struct Signature {
    pub descriptor: String,
    pub parameters: Vec<Kind>,
    pub result: Kind,
}

impl Signature {
    pub fn new(descriptor: impl Into<String>) -> Self {
        let descriptor = descriptor.into();
        let mut signature = Self { descriptor, parameters: Vec::new(), result: Kind::Void };
        signature.parameters = signature.parameter_types().map(Kind::of).collect();
        signature.result = Kind::of(signature.result_type());
        signature
    }

    pub fn parameter_types(&self) -> impl Iterator<Item = &str> {
        let mut rest = self.descriptor.strip_prefix('(').unwrap_or("");
        std::iter::from_fn(move || {
            let element = rest.trim_start_matches('[');
            let length = match element.bytes().next()? {
                b')' => return None,
                b'L' => element.find(';')? + 1,
                _ => 1,
            };
            let (first, others) = rest.split_at_checked(rest.len() - element.len() + length)?;
            rest = others;
            Some(first)
        })
    }

    pub fn result_type(&self) -> &str {
        let parameters: usize = self.parameter_types().map(str::len).sum();
        self.descriptor.get(parameters + 2..).unwrap_or("V")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_descriptor_splits_at_type_boundaries() {
        let signature = Signature::new("([[JLa/B);D)[La/C;");
        assert_eq!(signature.parameter_types().collect::<Vec<_>>(), ["[[J", "La/B);", "D"]);
        assert_eq!(signature.parameters, [Kind::Reference, Kind::Reference, Kind::Double]);
        assert_eq!(signature.result_type(), "[La/C;");
    }
}
