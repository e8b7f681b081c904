//! Reads strings and boxes as the values that they are.

use super::{Cell, Heap, ShadowId};
use crate::Value;
use recov_bytecode::{Classes, Kind};
use recov_trace::Text;

impl Heap {
    /// The newest field of this name.
    pub(crate) fn named_cell(
        &self,
        classes: &Classes,
        object: ShadowId,
        name: &str,
    ) -> Option<Cell> {
        let slot =
            classes[self[object].class].layout.iter().rposition(|&f| classes[f].name == name)?;
        Some(Cell { object, slot: slot as u32 })
    }

    /// The characters of a string; `None` if it is no string, or any of them is unknown.
    pub fn text(&self, classes: &Classes, string: ShadowId) -> Option<Text> {
        if classes[self[string].class].name != "java/lang/String" {
            return None;
        }
        let field = |name| Some(self.peek(classes, self.named_cell(classes, string, name)?));
        let object = field("value")?.object()?;
        let byte = |slot| self.peek(classes, Cell { object, slot }).int().map(|byte| byte as u8);
        let bytes: Vec<u8> = (0..self[object].length).map(byte).collect::<Option<_>>()?;
        Some(Text::from_jvm(&bytes, field("coder")?.int()? != 0))
    }

    /// The number in a box.
    pub fn unboxed(&self, classes: &Classes, object: ShadowId) -> Option<(Kind, Value)> {
        let kind = classes[self[object].class].boxes?;
        Some((kind, self.peek(classes, self.named_cell(classes, object, "value")?)))
    }
}
