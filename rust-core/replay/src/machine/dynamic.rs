//! `invokedynamic`, and the other classes that the JVM generates when they are first needed.

use super::{Machine, Operand, Singleton, generated};
use crate::{Cell, Reason, Role};
use recov_bytecode::{Class, ClassId, DynamicCall, Handle, Method, MethodId};
use std::sync::Arc;

impl<'c> Machine<'c> {
    /// `place` is the method and pc of the instruction.
    pub fn invoke_dynamic(&mut self, site: &DynamicCall, place: (MethodId, usize)) {
        let (classes, host) = (self.classes, self.classes[place.0].class);
        let made = self.world.generated.get(&place).copied().unwrap_or_else(|| {
            let made = generated::class_for(classes, host, site).map(|class| class.id);
            Arc::make_mut(&mut self.world.generated).insert(place, made);
            made
        });
        match (made.map(|class| &classes[class]), site.lambda_body()) {
            (Some(class), Some(body)) => self.new_lambda(class, body),
            (Some(class), None) => self.call(&classes[class.methods[0]]),
            (None, _) => {
                let arguments = self.task.take(site.signature.parameters.len());
                let owner = classes.resolve_class(host, &site.bootstrap.class).id;
                self.skip_call(
                    (owner, None),
                    &arguments,
                    site.signature.result,
                    Reason::Unsupported,
                );
            }
        }
    }

    pub fn thread_local_initialiser(&mut self) -> &'c Method {
        let classes = self.classes;
        let make = || &classes[generated::thread_local_initialiser(classes).methods[0]];
        self.memo.thread_local_initialiser.get_or_insert_with(make)
    }

    pub fn trampoline(&mut self, target: &Method) -> &'c Method {
        let make = || generated::reflective::trampoline(self.classes, target);
        self.memo.trampolines.entry(target.id).or_insert_with(make)
    }

    pub fn proxy_class(&mut self, interfaces: &[ClassId]) -> &'c Class {
        let make = || generated::reflective::proxy(self.classes, interfaces);
        self.memo.proxies.entry(interfaces.to_vec()).or_insert_with(make)
    }

    fn new_lambda(&mut self, class: &Class, body: &Handle) {
        let captured = self.task.take(class.layout.len());
        let make = |machine: &mut Self| {
            let object = machine.new_object(class);
            for (slot, &operand) in (0..).zip(&captured) {
                machine.store(Cell { object, slot }, operand);
            }
            if let Handle::Method(_, method) = body
                && machine
                    .classes
                    .resolve_method(class.id, method)
                    .is_some_and(|body| body.recorded)
            {
                machine.world.heap.object_mut(object).role = Role::RecordedLambda;
            }
            object
        };
        let lambda = if captured.is_empty() {
            self.singleton(Singleton::Instance(class.id), make)
        } else {
            make(self)
        };
        self.task.stack.push(Operand::reference(lambda));
    }
}
