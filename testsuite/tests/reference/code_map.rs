//! Keeps the map in `spec/architecture.md` in step with the folders of the repository.

use std::path::{Path, PathBuf};

use crate::page::Page;

const ARCHITECTURE: &str = "architecture.md";

#[test]
fn every_path_exists() {
    let page = Page::read(ARCHITECTURE);
    let is_path = |text: &&str| text.starts_with("libs/") || text.starts_with("tools/");
    let paths: Vec<&str> = page.text.split('`').filter(is_path).collect();
    assert!(!paths.is_empty());
    for path in paths {
        assert!(root().join(path.trim_end_matches("/*")).exists(), "there is no {path}");
    }
}

#[test]
fn every_library_has_a_row() {
    let page = Page::read(ARCHITECTURE);
    let map = page.section("Code map");
    for entry in root().join("libs").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let rows = [format!("\n| `libs/{name}` |"), format!("\n| `libs/{name}/*` |")];
        assert!(rows.iter().any(|row| map.contains(row)), "libs/{name} is not on the map");
    }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}
