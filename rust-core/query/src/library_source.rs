//! A library method's code for a prompt: its source, or else decompiled, or else disassembled.

mod decompile;
mod disassemble;
mod extract;

pub use decompile::java_command;

use crate::Session;
use crate::sources::library_file;
use extract::Declarations;
use recov_bytecode::{Class, ClassId, Invoke, Method, Op};
use recov_infer::Lines;
use recov_timeline::CallId;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The callee, and those of its own object's methods that it passes the work to.
const MOST_METHODS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Source,
    Decompiled,
}

#[derive(Default)]
pub struct LibrarySources(RefCell<FxHashMap<(ClassId, Form), Option<Declarations>>>);

impl Session {
    pub(crate) fn callee_source(&self, call: CallId) -> Lines {
        let Some(callee) = self.callee(call) else {
            return Lines::first(["// Its code is not available: judge by its name.".to_owned()]);
        };
        let receiver =
            self.receiver_of(call).map_or(callee.class, |object| self.timeline[object].class);
        let (mut methods, mut next) = (vec![callee], 0);
        while let Some(&method) = methods.get(next) {
            for helper in self.helpers_of(method, receiver) {
                if methods.len() < MOST_METHODS && methods.iter().all(|known| known.id != helper.id)
                {
                    methods.push(helper);
                }
            }
            next += 1;
        }
        Lines::first(methods.into_iter().flat_map(|method| self.code_of(method)))
    }

    /// Not those that only build an exception.
    fn helpers_of<'s>(
        &'s self,
        method: &'s Method,
        receiver: ClassId,
    ) -> impl Iterator<Item = &'s Method> {
        let classes = &self.classes;
        let ops = classes.code(method.id).into_iter().flat_map(|code| {
            code.ops.iter().enumerate().filter(|&(pc, _)| !code.flow().is_doomed(pc))
        });
        ops.filter_map(move |(_, op)| {
            let Op::Invoke(kind, named) = op else { return None };
            let declared = classes.resolve_method(method.class, named)?;
            let is_own = classes[declared.class].parent.is_some()
                && classes.ancestry(receiver).any(|class| class.id == declared.class);
            let selected =
                (is_own && *kind == Invoke::Virtual).then(|| classes.select(receiver, declared));
            is_own.then_some(selected.flatten().unwrap_or(declared))
        })
    }

    fn code_of(&self, method: &Method) -> Vec<String> {
        let class = &self.classes[method.class];
        let found = [(Form::Source, "source"), (Form::Decompiled, "decompiled")]
            .into_iter()
            .find_map(|(form, label)| {
                let mut known = self.library_sources.0.borrow_mut();
                let declarations = known
                    .entry((class.id, form))
                    .or_insert_with(|| Declarations::parse(self.text_of(class, form)?));
                Some((
                    label,
                    declarations.as_ref()?.find(&self.classes, method, form == Form::Source)?,
                ))
            });
        let (label, lines) =
            found.unwrap_or_else(|| ("disassembled", disassemble::method(&self.classes, method)));
        [format!("// {}, {label}", self.callee_name(method.class, &method.name))]
            .into_iter()
            .chain(lines)
            .collect()
    }

    fn text_of(&self, class: &Class, form: Form) -> Option<String> {
        let estimation = &self.options.estimation;
        match form {
            Form::Source => library_file(&self.classes, class, &self.options.source_folders),
            Form::Decompiled => {
                let (jar, settings) = (estimation.agent_jar.as_ref()?, &estimation.settings);
                let key = [env!("CARGO_PKG_VERSION").as_bytes(), class.bytes()];
                settings.cached("decompiled", &key, || {
                    decompile::class(class.bytes(), jar, &settings.stop)
                })
            }
        }
    }
}
