//! The code behind a library call, for a prompt.

use crate::settings::Estimation;
use recov_bytecode::{Class, ClassId, Classes, Invoke, Method, Op};
use recov_infer::Lines;
use recov_inspect::naming;
use recov_run::{Run, calls};
use recov_sources::{CodeForm, LibraryCode, decompile_class};
use recov_timeline::CallId;
use std::path::PathBuf;

/// The callee, and those of its own object's methods that it passes the work to.
const MOST_METHODS: usize = 5;

#[derive(Clone, Copy)]
pub struct CalleeCode<'s> {
    pub cache: &'s LibraryCode,
    pub folders: &'s [PathBuf],
    pub estimation: &'s Estimation,
}

impl CalleeCode<'_> {
    pub fn of_call(self, run: &Run, call: CallId) -> Lines {
        let Some(callee) = calls::callee(run, call) else {
            return Lines::first(["// Its code is not available: judge by its name.".to_owned()]);
        };
        let receiver = calls::receiver(run, call);
        let receiver = receiver.map_or(callee.class, |object| run.timeline.object(object).class);
        let mut methods = vec![callee];
        let mut next = 0;
        while let Some(&method) = methods.get(next) {
            for helper in helpers_of(&run.classes, method, receiver) {
                let is_listed = methods.iter().any(|listed| listed.id == helper.id);
                if methods.len() < MOST_METHODS && !is_listed {
                    methods.push(helper);
                }
            }
            next += 1;
        }
        Lines::first(methods.into_iter().flat_map(|method| self.of_method(&run.classes, method)))
    }

    fn of_method(self, classes: &Classes, method: &Method) -> Vec<String> {
        let (form, mut lines) =
            self.cache.of_method(classes, method, self.folders, |class| self.decompile(class));
        let form = match form {
            CodeForm::Source => "source",
            CodeForm::Decompiled => "decompiled",
            CodeForm::Disassembled => "disassembled",
        };
        let name = naming::of_method(classes, method.class, &method.name);
        lines.insert(0, format!("// {name}, {form}"));
        lines
    }

    fn decompile(self, class: &Class) -> Option<String> {
        let Estimation { agent_jar, settings, .. } = self.estimation;
        let jar = agent_jar.as_ref()?;
        let key = [env!("CARGO_PKG_VERSION").as_bytes(), class.bytes()];
        settings.cached("decompiled", &key, || decompile_class(class.bytes(), jar, &settings.stop))
    }
}

/// The methods of the receiver's own class that a method calls, except on the way to a `throw`.
fn helpers_of<'c>(
    classes: &'c Classes,
    method: &'c Method,
    receiver: ClassId,
) -> impl Iterator<Item = &'c Method> {
    let ops = classes
        .code(method.id)
        .into_iter()
        .flat_map(|code| code.ops.iter().enumerate().filter(|&(pc, _)| !code.flow().is_doomed(pc)));
    ops.filter_map(move |(_, op)| {
        let Op::Invoke(kind, named) = op else { return None };
        let declared = classes.resolve_method(method.class, named)?;
        let is_of_receiver = classes[declared.class].parent.is_some()
            && classes.ancestry(receiver).any(|class| class.id == declared.class);
        match kind {
            _ if !is_of_receiver => None,
            Invoke::Virtual => classes.select(receiver, declared).or(Some(declared)),
            _ => Some(declared),
        }
    })
}
