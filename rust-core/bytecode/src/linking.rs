//! Resolves references, selects overriding methods and tests subtypes, as the JVM does.

use crate::{
    Attributes, Class, ClassId, ClassRef, Classes, Field, FieldRef, Flags, Method, MethodRef,
    Origin, Signature, class_of_descriptor,
};

impl Classes {
    #[inline]
    pub fn resolve_class(&self, user: ClassId, class: &ClassRef) -> &Class {
        &self[*class.resolved.get_or_init(|| self.seen_from(user, &class.name).id)]
    }

    #[inline]
    pub fn resolve_field(&self, user: ClassId, field: &FieldRef) -> &Field {
        &self[*field.resolved.get_or_init(|| {
            let owner = self.resolve_class(user, &field.class).id;
            let declared = self.supertypes(owner).into_iter().find_map(|class| {
                self.fields_of(class).find(|candidate| {
                    candidate.name == field.name && candidate.descriptor == field.descriptor
                })
            });
            declared.map_or_else(|| self.unplaced_field(owner, field), |field| field.id)
        })]
    }

    /// The declaration that a call names; `None` if a class on the way is missing.
    #[inline]
    pub fn resolve_method(&self, user: ClassId, method: &MethodRef) -> Option<&Method> {
        let resolved = method.resolved.get_or_init(|| {
            let owner = self.resolve_class(user, &method.class).id;
            self.find_method(owner, &method.name, &method.signature.descriptor).map(|m| m.id)
        });
        resolved.map(|method| &self[method])
    }

    /// A class's own or inherited method.
    pub fn find_method(&self, class: ClassId, name: &str, descriptor: &str) -> Option<&Method> {
        self.inherited(class, name, descriptor, |_| true)
    }

    /// The method that a virtual call of `declared` runs on an object of class `receiver`.
    pub fn select<'c>(&'c self, receiver: ClassId, declared: &'c Method) -> Option<&'c Method> {
        if declared.flags.any(Flags::PRIVATE | Flags::FINAL) {
            return Some(declared);
        }
        let overrides = |method: &Method| {
            !method.flags.any(Flags::PRIVATE | Flags::STATIC)
                && (declared.flags.any(Flags::PUBLIC | Flags::PROTECTED)
                    || self[method.class].package() == self[declared.class].package())
        };
        self.inherited(receiver, &declared.name, &declared.signature.descriptor, overrides)
    }

    /// The nearest field of this name, static or not.
    pub fn find_field(&self, class: ClassId, name: &str) -> Option<&Field> {
        let supertypes = self.supertypes(class).into_iter();
        supertypes.flat_map(|class| self.fields_of(class)).find(|field| field.name == name)
    }

    /// `None` if a missing class hides the answer.
    pub fn is_subtype(&self, class: ClassId, of: ClassId) -> Option<bool> {
        if let (Origin::Array { element }, Origin::Array { element: wanted }) =
            (&self[class].origin, &self[of].origin)
        {
            return self.is_subtype(*element, *wanted);
        }
        let supertypes = self.supertypes(class);
        if supertypes.iter().any(|supertype| supertype.id == of) {
            return Some(true);
        }
        let undecided = supertypes.iter().any(|supertype| supertype.is_missing());
        (!undecided || self[of].flags.any(Flags::FINAL)).then_some(false)
    }

    pub fn extends(&self, class: ClassId, name: &str) -> bool {
        self.supertypes(class).iter().any(|supertype| supertype.name == name)
    }

    /// A class and its superclasses, nearest first.
    pub fn ancestry(&self, class: ClassId) -> impl Iterator<Item = &Class> {
        std::iter::successors(Some(&self[class]), |class| class.parent.map(|parent| &self[parent]))
    }

    /// A class, its superclasses, and then all their interfaces.
    pub fn supertypes(&self, class: ClassId) -> Vec<&Class> {
        let mut all: Vec<&Class> = self.ancestry(class).collect();
        let mut next = 0;
        while let Some(&class) = all.get(next) {
            for &interface in &class.interfaces {
                if all.iter().all(|known| known.id != interface) {
                    all.push(&self[interface]);
                }
            }
            next += 1;
        }
        all
    }

    pub fn fields_of<'c>(&'c self, class: &'c Class) -> impl Iterator<Item = &'c Field> {
        class.fields.iter().map(|&field| &self[field])
    }

    pub fn methods_of<'c>(&'c self, class: &'c Class) -> impl Iterator<Item = &'c Method> {
        class.methods.iter().map(|&method| &self[method])
    }

    pub fn attributes_of(&self, method: &Method) -> Option<&Attributes> {
        self[method.class].metadata()?.methods.get(method.index)
    }

    /// The name as a programmer writes it with imports: `Map.Entry`, `int[]`.
    pub fn short_name(&self, class: ClassId) -> String {
        let class = &self[class];
        if let Origin::Array { element } = class.origin {
            return format!("{}[]", self.short_name(element));
        }
        let name = class.name.split("$$Lambda").next().unwrap_or(&class.name);
        let name = name.rsplit('/').next().unwrap_or(name);
        let anonymous = name.split('$').any(|part| !part.starts_with(char::is_alphabetic));
        match (class.is_lambda(), anonymous) {
            (true, _) => format!("{name}$lambda"),
            (false, true) => name.to_owned(),
            (false, false) => name.replace('$', "."),
        }
    }

    /// `ArrayList.add`.
    pub fn method_name(&self, method: &Method) -> String {
        format!("{}.{}", self.short_name(method.class), method.name)
    }

    /// The short name of a type that `user` names by this descriptor.
    pub fn type_name(&self, user: ClassId, descriptor: &str) -> String {
        self.short_name(self.seen_from(user, class_of_descriptor(descriptor)).id)
    }

    /// `int, String`.
    pub fn parameter_list(&self, user: ClassId, signature: &Signature) -> String {
        let types = signature.parameter_types().map(|named| self.type_name(user, named));
        types.collect::<Vec<_>>().join(", ")
    }

    fn inherited(
        &self,
        class: ClassId,
        name: &str,
        descriptor: &str,
        accept: impl Fn(&Method) -> bool,
    ) -> Option<&Method> {
        let mut from_interfaces: Vec<&Method> = Vec::new();
        for supertype in self.supertypes(class) {
            if supertype.is_missing() {
                return None;
            }
            let declared = self.methods_of(supertype).find(|method| {
                method.name == name && method.signature.descriptor == descriptor && accept(method)
            });
            match declared {
                Some(method) if supertype.id == class || !supertype.flags.any(Flags::INTERFACE) => {
                    return Some(method);
                }
                Some(method) if !method.flags.any(Flags::PRIVATE | Flags::STATIC) => {
                    from_interfaces.push(method);
                }
                _ => {}
            }
        }
        let most_specific = from_interfaces.iter().copied().filter(|method| {
            from_interfaces.iter().all(|other| {
                other.id == method.id || self.is_subtype(other.class, method.class) != Some(true)
            })
        });
        most_specific.min_by_key(|method| method.flags.any(Flags::ABSTRACT))
    }
}
