//! `invokedynamic`, and the other classes that the JVM generates when they are first needed.

use super::Machine;
use super::give_up::Callee;
use crate::{Operand, Singleton};
use recov_bytecode::{Class, ClassId, Classes, DynamicCall, Handle, MethodId};
use recov_doubt::Reason;
use recov_heap::{Cell, Role, ShadowId};
use std::sync::Arc;

/// Names a class that a model generates once, and then uses again.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum GeneratedClass {
    /// Calls this method for `Method.invoke` or `Constructor.newInstance`.
    Trampoline(MethodId),
    /// A proxy for these interfaces.
    Proxy(Vec<ClassId>),
    /// Gives a `ThreadLocal` its initial value.
    ThreadLocalInitialiser,
}

impl<'c> Machine<'c> {
    /// Runs the `invokedynamic` at this pc of a method. Its arguments are on the stack.
    pub fn invoke_dynamic(&mut self, site: &DynamicCall, method: MethodId, pc: usize) {
        let (classes, host) = (self.classes, self.classes[method].class);
        let generated =
            self.world.dynamic_call_classes.get(&(method, pc)).copied().unwrap_or_else(|| {
                let generated =
                    (self.models.class_for_dynamic_call)(classes, host, site).map(|class| class.id);
                Arc::make_mut(&mut self.world.dynamic_call_classes).insert((method, pc), generated);
                generated
            });
        match (generated.map(|class| &classes[class]), site.lambda_body()) {
            (Some(class), Some(body)) => self.push_lambda(class, body),
            (Some(class), None) => self.call(&classes[class.methods[0]]),
            (None, _) => {
                let class = classes.resolve_class(host, &site.bootstrap.class).id;
                let callee = Callee { class, method: None, result: site.signature.result };
                self.skip_call(callee, site.signature.parameters.len(), Reason::Unsupported);
            }
        }
    }

    /// The class with this key, which is generated now if there is none yet.
    pub fn generated_class(
        &mut self,
        key: GeneratedClass,
        generate: impl FnOnce(&'c Classes) -> &'c Class,
    ) -> &'c Class {
        self.caches.generated_classes.entry(key).or_insert_with(|| generate(self.classes))
    }

    /// Replaces the values that a lambda captures, on the stack, with the lambda.
    fn push_lambda(&mut self, class: &Class, body: &Handle) {
        let captured = self.task.stack.pop_many(class.layout.len());
        let lambda = if captured.is_empty() {
            self.singleton(Singleton::Instance(class.id), |machine| {
                machine.new_lambda(class, body, &[])
            })
        } else {
            self.new_lambda(class, body, &captured)
        };
        self.task.push(Operand::reference(lambda));
    }

    fn new_lambda(&mut self, class: &Class, body: &Handle, captured: &[Operand]) -> ShadowId {
        let object = self.new_object(class);
        for (slot, &operand) in (0..).zip(captured) {
            self.store(Cell { object, slot }, operand);
        }
        if let Handle::Method(_, method) = body
            && self.classes.resolve_method(class.id, method).is_some_and(|body| body.recorded)
        {
            self.world.heap.set_role(object, Role::RecordedLambda);
        }
        object
    }
}
