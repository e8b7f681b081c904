//! Links a lambda's body to the place where it captured its variables, on whatever thread.

use super::builder::Builder;
use crate::{CallId, Capture, Content, Value};
use recov_bytecode::{ClassId, DynamicCall, Handle, Method};
use std::hash::{DefaultHasher, Hash, Hasher};

impl Builder<'_> {
    pub fn note_lambda(&mut self, host: ClassId, site: &DynamicCall, call: CallId) {
        let Some(Handle::Method(_, body)) = site.lambda_body() else { return };
        let body = self.classes.resolve_method(host, body);
        let Some(body) = body.filter(|body| body.is_lambda_body()) else { return };
        let timeline = &self.timeline;
        let captured = timeline.call(call).arguments();
        let key = (body.id, self.hash(captured.clone().map(|event| timeline.event(event).value())));
        // An equal one may have been made in the part that was left out.
        let certain = !timeline.lacks_its_start()
            && self.lambdas.get(&key).is_none_or(|earlier| {
                let mut pairs = timeline.call(earlier.call).arguments().zip(captured.clone());
                earlier.certain && pairs.all(|(a, b)| timeline.inputs(a) == timeline.inputs(b))
            });
        self.captured_counts.insert(body.id, captured.len());
        self.lambdas.insert(key, Capture { call, certain });
    }

    pub fn capture_of(&self, body: &Method, arguments: &[Value]) -> Option<Capture> {
        let captured = arguments.get(..*self.captured_counts.get(&body.id)?)?;
        self.lambdas.get(&(body.id, self.hash(captured.iter().copied()))).copied()
    }

    fn hash(&self, values: impl Iterator<Item = Value>) -> u64 {
        let mut hasher = DefaultHasher::new();
        for value in values {
            match value.object().map(|object| &self.timeline.object(object).content) {
                Some(Content::Boxed(held)) => held.bits().hash(&mut hasher),
                Some(Content::Text(text) | Content::Literal(text)) => text.hash(&mut hasher),
                _ => (value.object(), value.bits()).hash(&mut hasher),
            }
        }
        hasher.finish()
    }
}
