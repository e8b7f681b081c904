//! The code of recorded methods, by their ids. Skimming links no class.

use super::compiled::Compiled;
use bytes::Bytes;
use recov_bytecode::{ClassFile, Code, Kind, Signature, parse_code};
use recov_trace::ApplicationClass;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::collections::BTreeMap;

pub struct Body {
    pub code: Code,
    /// The receiver counts.
    pub argument_kinds: Vec<Kind>,
    pub is_constructor: bool,
    /// For each instruction, whether it may jump back, and so has a probe before it.
    pub closes_a_loop: Vec<bool>,
    compiled: OnceCell<Compiled>,
}

impl Body {
    pub fn compiled(&self) -> &Compiled {
        self.compiled.get_or_init(|| Compiled::of(&self.code, &self.closes_a_loop))
    }
}

#[derive(Default)]
pub struct Bodies {
    /// By the id of the first method. A class without methods shares that with another.
    classes: BTreeMap<u32, Vec<Bytes>>,
    parsed: Vec<Option<Body>>,
    indices: FxHashMap<u32, usize>,
    /// The last id asked for, and its index.
    latest: Option<(u32, usize)>,
}

impl Bodies {
    pub fn add(&mut self, class: &ApplicationClass) {
        let sharing = self.classes.entry(class.first_method).or_default();
        if !sharing.contains(&class.bytes) {
            sharing.push(class.bytes.clone());
        }
    }

    #[inline]
    pub fn get(&mut self, id: u32) -> Option<&Body> {
        let index = match self.latest {
            Some((latest, index)) if latest == id => index,
            _ => self.look_up(id),
        };
        self.parsed[index].as_ref()
    }

    fn look_up(&mut self, id: u32) -> usize {
        let index = *self.indices.entry(id).or_insert_with(|| {
            let nearest = self.classes.range(..=id).next_back();
            self.parsed.push(nearest.and_then(|(first, sharing)| {
                sharing.iter().find_map(|class| parse(class, (id - first) as usize))
            }));
            self.parsed.len() - 1
        });
        self.latest = Some((id, index));
        index
    }
}

fn parse(class: &[u8], index: usize) -> Option<Body> {
    let method = ClassFile::parse(class)?.methods.into_iter().nth(index)?;
    let code = parse_code(class, index)?;
    let receiver = (!method.flags.is_static()).then_some(Kind::Reference);
    let parameters = Signature::new(method.descriptor).parameters;
    let ops = code.ops.iter().enumerate();
    Some(Body {
        argument_kinds: receiver.into_iter().chain(parameters).collect(),
        is_constructor: method.name == "<init>",
        closes_a_loop: ops.map(|(pc, op)| op.targets().any(|target| target <= pc)).collect(),
        code,
        compiled: OnceCell::new(),
    })
}
