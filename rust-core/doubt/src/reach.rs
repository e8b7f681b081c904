//! How far code that is not replayed may write.

use recov_bytecode::{Class, ClassId, Classes, Origin};

/// The JDK's ways to write a field whose name it does not know.
const WRITES_ANY_FIELD: [&str; 3] =
    ["java/lang/reflect/Field", "java/lang/invoke/MethodHandle", "sun/misc/Unsafe"];
/// These write whichever field their caller means, which for most of the JDK is one of its own.
const WRITES_FOR_CALLER: [&str; 2] = ["java/lang/invoke/VarHandle", "jdk/internal/misc/Unsafe"];
/// The classes whose names begin so may use any of the above on the objects that they are given.
const USES_REFLECTION: [&str; 8] = [
    "java/lang/reflect/Method",
    "java/lang/reflect/InvocationHandler",
    "java/lang/invoke/",
    "jdk/proxy",
    "jdk/MHProxy",
    "jdk/internal/reflect/",
    "java/io/Object",
    "java/beans/",
];

/// Which slots lost code may have written. Each reach includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// In escaped objects: array elements, and the fields that library classes declare.
    LibraryFields,
    /// Also the application's own fields, in objects that escaped to code that may use reflection.
    ApplicationFields,
    /// Also the application's static fields.
    ApplicationStatics,
    /// Any slot of any object, escaped or not. Only unrecorded application code reaches so far.
    Everything,
}

impl Reach {
    /// The reach of a class's code. `callers` are the classes on the stack, innermost first.
    pub fn of_class(
        classes: &Classes,
        class: ClassId,
        callers: impl IntoIterator<Item = ClassId>,
    ) -> Self {
        let writes_for_caller = |class: &Class| WRITES_FOR_CALLER.contains(&class.name.as_str());
        let class = &classes[class];
        if class.is_application() || !writes_for_caller(class) {
            return Self::of_own_code(class);
        }
        let mut callers = callers.into_iter().map(|caller| &classes[caller]);
        let caller = callers.find(|caller| !writes_for_caller(caller));
        caller.map_or(Self::ApplicationStatics, Self::of_own_code)
    }

    fn of_own_code(class: &Class) -> Self {
        let name = class.name.as_str();
        match class.origin {
            Origin::Application(_) => Self::Everything,
            _ if WRITES_ANY_FIELD.contains(&name) => Self::ApplicationStatics,
            _ if USES_REFLECTION.iter().any(|start| name.starts_with(start)) => {
                Self::ApplicationFields
            }
            _ if name.contains("FieldUpdater") => Self::ApplicationFields,
            Origin::Jdk | Origin::Generated | Origin::Array { .. } => Self::LibraryFields,
            _ if class.is_lambda() || name.starts_with("java/") && !name.contains("/0x") => {
                Self::LibraryFields
            }
            // Any library outside the JDK may use reflection.
            _ => Self::ApplicationFields,
        }
    }

    /// The reach of whatever ran before a thread entered application code from outside, as when
    /// the JVM calls `main` or a test framework calls a test.
    ///
    /// The gates report what that code does by reflection, and its bytecode shows which of the
    /// application's fields it names. But an application method that has no probes can write any
    /// field, and leaves no record when it does.
    pub fn between_calls_from_outside(classes: &Classes) -> Self {
        let trace = classes.trace();
        let has_unrecorded_methods =
            trace.library_classes.iter().any(|class| class.failure.is_some())
                || trace.application_classes.iter().enumerate().any(|(index, class)| {
                    class.skipped.iter().any(|&(method, _)| {
                        let method = classes.application(index).methods.get(method as usize);
                        method.is_none_or(|&method| !classes[method].is_class_initialiser())
                    })
                });
        if has_unrecorded_methods { Self::Everything } else { Self::LibraryFields }
    }

    pub(crate) fn includes_reflection(self) -> bool {
        self >= Self::ApplicationFields
    }
}
