//! The manual keeps up with the product.

use recov_tests::repository;
use std::path::Path;

fn sources_under(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| sources_under(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap_or_default(),
    }
}

#[test]
fn each_heading_of_troubleshooting_is_a_message() {
    let code = ["rust-core", "java-agent/src"]
        .map(|folder| sources_under(&repository().join(folder)))
        .concat();
    let page = std::fs::read_to_string(repository().join("docs/troubleshooting.md")).unwrap();
    let headings: Vec<&str> = page.lines().filter_map(|line| line.strip_prefix("### ")).collect();
    let parts = headings.iter().flat_map(|heading| heading.split(['…', ':'])).map(str::trim);
    assert!(headings.len() > 10);
    assert_eq!(parts.filter(|part| !code.contains(part)).collect::<Vec<_>>(), [""; 0]);
}
