//! The name of the source file that a class was compiled from.

use recov_bytecode::Class;

/// Without its package: `Cart.java`.
pub fn file_name(class: &Class) -> String {
    name_of_file(&class.name, class.source_file.as_deref())
}

/// With its package: `com/acme/Cart.java`.
pub fn qualified_name(class: &Class) -> String {
    qualified_name_of(&class.name, class.source_file.as_deref())
}

/// `source_file` is the class file's `SourceFile` attribute.
pub(crate) fn qualified_name_of(class: &str, source_file: Option<&str>) -> String {
    let file = name_of_file(class, source_file);
    match class.rsplit_once('/') {
        Some((package, _)) => format!("{package}/{file}"),
        None => file,
    }
}

/// A class without the attribute is taken to be in the file of its outermost class.
fn name_of_file(class: &str, source_file: Option<&str>) -> String {
    let last_part = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or(path).to_owned();
    let outermost = || last_part(class).split('$').next().unwrap_or(class).to_owned();
    source_file.map_or_else(|| format!("{}.java", outermost()), last_part)
}
