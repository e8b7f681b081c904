//! The manual keeps up with the product.

use recov_tests::repository;
use std::path::{Path, PathBuf};

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

fn source_files() -> Vec<PathBuf> {
    ["rust-core", "java-agent/src"].map(|folder| files_under(repository().join(folder))).concat()
}

fn text_of(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap_or_default()
}

#[test]
fn each_heading_of_troubleshooting_is_a_message() {
    let code: String = source_files().iter().map(text_of).collect();
    let page = text_of("docs/troubleshooting.md");
    let headings: Vec<&str> = page.lines().filter_map(|line| line.strip_prefix("### ")).collect();
    let parts = headings.iter().flat_map(|heading| heading.split(['…', ':'])).map(str::trim);
    assert!(headings.len() > 10);
    assert_eq!(parts.filter(|part| !code.contains(part)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_architecture_page_names_every_crate_and_only_files_that_exist() {
    let (page, files) = (text_of("docs/architecture.md"), source_files());
    let quoted = page.split('`').skip(1).step_by(2);
    let is_file = |name: &&str| name.ends_with(".rs") || name.ends_with(".java");
    let mut missing: Vec<&str> = quoted.filter(is_file).filter(|&name| name != "*.java").collect();
    assert!(missing.len() > 50);
    missing.retain(|name| !files.iter().any(|file| file.ends_with(name)));
    assert_eq!(missing, [""; 0]);

    for entry in std::fs::read_dir(repository().join("rust-core")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(page.contains(&format!("\n| `{name}` |")), "the code map lacks {name}");
    }
}
