//! `show`: a stack, with each frame's variables as a tree.

use crate::page::{Page, source_of, style};
use recov_session::{Snapshot, Variable};

pub fn show(page: &mut Page, snapshot: &Snapshot) {
    let step = &snapshot.step;
    page.put(style::STRONG, &format!("as {} begins, on thread \"{}\"", step.at, snapshot.thread))
        .end_line();
    for (index, frame) in snapshot.stack.iter().enumerate() {
        page.end_line();
        page.plain(if index == 0 { "in " } else { "called from " })
            .put(style::STRONG, &frame.method)
            .plain(" at ")
            .place(&frame.step)
            .end_line();
        if let Some(source) = source_of(&frame.step) {
            page.put(style::FRAME, &format!("{} | ", frame.step.line)).plain(&source).end_line();
        }
        frame.variables.iter().for_each(|variable| tree(page, "  ", variable));
    }
    page.notes(&snapshot.notes);
}

fn tree(page: &mut Page, indent: &str, variable: &Variable) {
    page.plain(indent)
        .plain(&variable.name)
        .plain(" = ")
        .put(style::VALUE, &variable.value.literal);
    if let Some(preview) = &variable.preview {
        page.plain(" ").plain(preview);
    }
    if variable.uncertain {
        page.put(style::DOUBTFUL, "  (unseen code may have changed it)");
    }
    page.end_line();
    let inner = format!("{indent}  ");
    variable.members.iter().for_each(|member| tree(page, &inner, member));
    if variable.omitted > 0 && !variable.members.is_empty() {
        page.put(style::FAINT, &format!("{inner}… {} more", variable.omitted)).end_line();
    }
}
