//! Finds one method in the text of a Java file.

use recov_bytecode::{Classes, Method};
use std::ops::RangeInclusive;
use tree_sitter::{Node, Parser};

pub struct Declarations(Vec<Declaration>);

struct Declaration {
    /// `<init>` for a constructor.
    name: String,
    /// Simple names, without type arguments.
    parameters: Vec<String>,
    lines: RangeInclusive<u32>,
    text: String,
}

impl Declarations {
    pub fn parse(text: String) -> Option<Self> {
        let mut parser = Parser::new();
        parser.set_language(&tree_sitter_java::LANGUAGE.into()).ok()?;
        let tree = parser.parse(&text, None)?;
        let mut pending = vec![tree.root_node()];
        let mut declarations = Vec::new();
        while let Some(node) = pending.pop() {
            declarations.extend(declaration(node, &text));
            pending.extend(node.named_children(&mut node.walk()));
        }
        Some(Self(declarations))
    }

    /// With `by_line`, the method must stand at the line that its class file gives. Otherwise the
    /// text is of another version of the library.
    pub fn find(&self, classes: &Classes, method: &Method, by_line: bool) -> Option<Vec<String>> {
        let line =
            classes.code(method.id).map(|code| code.line(0)).filter(|&line| by_line && line > 0);
        let types: Vec<String> = method
            .signature
            .parameter_types()
            .map(|named| simple_name(&classes.type_name(method.class, named)))
            .collect();
        let fits = |declaration: &&Declaration| {
            declaration.name == method.name
                && line.map_or(declaration.parameters.len() == types.len(), |line| {
                    declaration.lines.contains(&line)
                })
        };
        let likeness = |declaration: &&Declaration| {
            declaration.parameters.iter().zip(&types).filter(|(a, b)| a == b).count()
        };
        let best = self.0.iter().filter(fits).max_by_key(likeness)?;
        Some(
            best.text
                .lines()
                .map(str::trim)
                .filter(|line| !line.is_empty())
                .map(str::to_owned)
                .collect(),
        )
    }
}

fn declaration(node: Node<'_>, file: &str) -> Option<Declaration> {
    let text = |node: Node<'_>| file.get(node.byte_range());
    let name = match node.kind() {
        "method_declaration" => text(node.child_by_field_name("name")?)?,
        "constructor_declaration" => "<init>",
        _ => return None,
    };
    let list = node.child_by_field_name("parameters")?;
    let parameters = (list.named_children(&mut list.walk()))
        .filter(|parameter| matches!(parameter.kind(), "formal_parameter" | "spread_parameter"))
        .map(|parameter| {
            parameter
                .child_by_field_name("type")
                .and_then(text)
                .map(simple_name)
                .unwrap_or_default()
        })
        .collect();
    Some(Declaration {
        name: name.to_owned(),
        parameters,
        lines: node.start_position().row as u32 + 1..=node.end_position().row as u32 + 1,
        text: text(node)?.to_owned(),
    })
}

/// `Entry` for `Map.Entry<K, V>`.
fn simple_name(name: &str) -> String {
    let erased = name.split('<').next().unwrap_or(name);
    erased.rsplit('.').next().unwrap_or(erased).to_owned()
}
