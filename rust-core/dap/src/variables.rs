//! The tree of variables that the client shows at one stop.

use crate::wire::{Outcome, page_size};
use recov_session::{Aspect, Member, Question, Session, Window, printable};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct VariablesArguments {
    variables_reference: usize,
    /// `named` asks only for fields, and `indexed` only for elements.
    filter: Option<String>,
    start: Option<usize>,
    count: Option<usize>,
}

/// The nodes that the client may expand. It names one by its `variablesReference`, which is its
/// position here, counted from 1. Each stop begins with an empty tree.
#[derive(Default)]
pub struct VariableTree {
    nodes: Vec<ExpandableNode>,
}

/// A frame, an object or an array.
struct ExpandableNode {
    question: Question,
    /// `None` for a frame.
    member: Option<Member>,
    /// The children that were sent to the client, which may set a data breakpoint on one by name.
    listed_children: Vec<(String, Question)>,
}

impl VariableTree {
    /// Answers `scopes`. A frame has one scope, which holds all its variables.
    pub fn scopes(&mut self, frame: Question) -> Value {
        json!({"scopes": [{
            "name": "Variables",
            "presentationHint": "locals",
            "variablesReference": self.add_node(frame, None),
            "expensive": false,
        }]})
    }

    /// Answers `variables`.
    pub fn expand(&mut self, session: &Session, arguments: &VariablesArguments) -> Outcome {
        let index = arguments.variables_reference.wrapping_sub(1);
        let node = self.nodes.get(index).ok_or("that variable is from an earlier stop")?;
        let (question, parent) = (node.question.clone(), node.member.clone());
        let window =
            Window { from: arguments.start.or(Some(0)), limit: page_size(arguments.count) };
        let wants_named = arguments.filter.as_deref() != Some("indexed");
        let wants_indexed = arguments.filter.as_deref() != Some("named");
        let children = match &parent {
            None if wants_named => session.variables(&question)?,
            Some(object) if object.contents.is_none() && wants_named => {
                session.members(&question, Aspect::Fields, window)?.members
            }
            Some(collection) if collection.contents.is_some() && wants_indexed => {
                session.members(&question, Aspect::Contents, window)?.members
            }
            _ => Vec::new(),
        };
        let mut variables = Vec::new();
        for child in children {
            let child_question = Question {
                variable: Some(child.variable.clone()),
                route: child.route.clone(),
                ..question.clone()
            };
            let name = printable(&child.name);
            self.nodes[index].listed_children.push((name, child_question.clone()));
            variables.push(self.describe(child_question, child));
        }
        // A collection lists its elements, so its own fields go into a node of their own.
        if wants_named
            && let Some(collection) = parent
            && collection.contents.is_some()
            && collection.fields > 0
        {
            let reference = self.add_node(question, Some(Member { contents: None, ..collection }));
            variables.push(json!({
                "name": "fields",
                "value": "",
                "variablesReference": reference,
                "presentationHint": {"kind": "virtual"},
            }));
        }
        Ok(json!({"variables": variables}))
    }

    /// Answers `evaluate` for an expression.
    pub fn evaluate(&mut self, session: &Session, question: Question) -> Outcome {
        let member = session.evaluate(&question)?;
        let mut reply = self.describe(question, member);
        reply["result"] = reply["value"].clone();
        Ok(reply)
    }

    /// The question that leads to a child which `expand` has listed.
    pub fn question_about_child(&self, parent_reference: usize, name: &str) -> Option<Question> {
        let children = &self.nodes.get(parent_reference.checked_sub(1)?)?.listed_children;
        let (_, question) = children.iter().rfind(|(child_name, _)| child_name == name)?;
        Some(question.clone())
    }

    /// The protocol's `Variable`. If it has children, it also becomes a node.
    fn describe(&mut self, question: Question, member: Member) -> Value {
        let preview =
            member.preview.as_ref().map(|preview| format!(" {preview}")).unwrap_or_default();
        let warning = if member.uncertain { "  (unseen code may have changed it)" } else { "" };
        let mut variable = json!({
            "name": printable(&member.name),
            "value": printable(&format!("{}{preview}{warning}", member.value)),
            "variablesReference": 0,
        });
        // An element of a set, or an entry whose key is an object, has no expression.
        if !member.expression.contains(".toArray()[") && !member.expression.contains('#') {
            variable["evaluateName"] = json!(member.expression);
        }
        if let Some(element_count) = member.contents {
            variable["indexedVariables"] = json!(element_count);
            variable["namedVariables"] = json!(usize::from(member.fields > 0));
        }
        if member.contents.unwrap_or(0) + member.fields > 0 {
            variable["variablesReference"] = json!(self.add_node(question, Some(member)));
        }
        variable
    }

    /// Returns the new node's `variablesReference`.
    fn add_node(&mut self, question: Question, member: Option<Member>) -> usize {
        self.nodes.push(ExpandableNode { question, member, listed_children: Vec::new() });
        self.nodes.len()
    }
}
