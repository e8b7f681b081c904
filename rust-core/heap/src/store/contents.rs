//! Finds fields by name, and reads strings, boxes and enum constants as the values that they are.

use super::Store;
use crate::{Cell, ShadowId, Value};
use recov_bytecode::{Classes, Kind};
use recov_trace::Text;

impl Store {
    /// The object's field of this name. If a subclass hides it with another, the subclass's.
    pub fn named_cell(&self, classes: &Classes, object: ShadowId, name: &str) -> Option<Cell> {
        let layout = &classes[self.object(object).class].layout;
        let slot = layout.iter().rposition(|&field| classes[field].name == name)?;
        Some(Cell { object, slot: slot as u32 })
    }

    /// Like `named_cell`, but the superclass's: `Thread.name`, even if a subclass has a `name` too.
    pub fn inherited_cell(&self, classes: &Classes, object: ShadowId, name: &str) -> Option<Cell> {
        let layout = &classes[self.object(object).class].layout;
        let slot = layout.iter().position(|&field| classes[field].name == name)?;
        Some(Cell { object, slot: slot as u32 })
    }

    /// The characters of a string; `None` if it is no string, or any of them is unknown.
    pub fn text(&self, classes: &Classes, string: ShadowId) -> Option<Text> {
        if classes[self.object(string).class].name != "java/lang/String" {
            return None;
        }
        let field = |name| Some(self.peek(classes, self.named_cell(classes, string, name)?));
        let object = field("value")?.object()?;
        let byte = |slot| self.peek(classes, Cell { object, slot }).int().map(|byte| byte as u8);
        let bytes: Vec<u8> = (0..self.object(object).length).map(byte).collect::<Option<_>>()?;
        Some(Text::from_jvm(&bytes, field("coder")?.int()? != 0))
    }

    /// The primitive in a box, such as an `Integer`.
    pub fn unboxed(&self, classes: &Classes, object: ShadowId) -> Option<(Kind, Value)> {
        let kind = classes[self.object(object).class].boxes?;
        Some((kind, self.peek(classes, self.named_cell(classes, object, "value")?)))
    }

    /// What `Enum.name` would return.
    pub fn enum_name(&self, classes: &Classes, constant: ShadowId) -> Option<Text> {
        let name = self.peek(classes, self.inherited_cell(classes, constant, "name")?);
        self.text(classes, name.object()?)
    }
}
