//! Holds `spec/guarantees.md` to the repository.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

#[test]
fn every_test_that_the_page_names_exists() {
    let root = Path::new(ROOT);
    let page = fs::read_to_string(root.join("spec/guarantees.md")).unwrap();
    let quoted = page.split('`').skip(1).step_by(2);
    let paths = Vec::from_iter(quoted.filter(|it| it.contains('/') && !it.contains(' ')));
    assert!(!paths.is_empty());
    for path in paths {
        let folders = [root.to_path_buf(), root.join("testsuite/cases")];
        assert!(folders.iter().any(|folder| folder.join(path).exists()), "{path} is missing");
    }
}

#[test]
fn only_the_vm_may_hold_unsafe_code() {
    let root = Path::new(ROOT);
    let manifest = |folder: &Path| fs::read_to_string(folder.join("Cargo.toml")).unwrap();
    assert!(manifest(root).contains("unsafe_code = \"forbid\""));
    let crates = ["libs", "tools"].into_iter().flat_map(|folder| crates_under(root.join(folder)));
    let exempt = crates.filter(|it| !manifest(it).contains("[lints]\nworkspace = true"));
    let vm = root.join("libs/vm");
    assert!(manifest(&vm).contains("undocumented_unsafe_blocks = \"warn\""));
    assert_eq!(Vec::from_iter(exempt), [vm]);
}

fn crates_under(folder: PathBuf) -> Vec<PathBuf> {
    if folder.join("Cargo.toml").exists() {
        return vec![folder];
    }
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.is_dir()).flat_map(crates_under).collect()
}
