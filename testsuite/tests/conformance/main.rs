//! Runs every case under `cases/` and `examples/` through the real executables, and compares what
//! happened with the golden file beside it; and likewise the examples in the manual.
//! `spec/testing.md` says how to write a case.

mod case;
mod manual;
mod sandbox;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Failed, Trial};

use crate::case::{Case, is_library};

const GOLDEN: &str = "golden";

fn main() -> ExitCode {
    let arguments = Arguments::from_args();
    let tools = build_tools();
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let trial = |path: PathBuf| {
        let (name, tools) = (path.strip_prefix(root).unwrap().display().to_string(), tools.clone());
        Trial::test(name, move || check(&path, &tools))
    };
    let paths =
        ["cases", "examples"].into_iter().flat_map(|folder| files_under(&root.join(folder)));
    // A golden file is a test of its own only if its case has gone, and then it fails.
    let trials = paths.filter(|path| !(is_golden(path) && path.with_extension("").exists()));
    let trials = trials.filter(|path| !is_library(path));
    let pages = manual::pages().into_iter().map(|page| {
        let tools = tools.clone();
        Trial::test(format!("manual/{}", page.display()), move || manual::check(&page, &tools))
    });
    libtest_mimic::run(&arguments, trials.map(trial).chain(pages).collect()).exit_code()
}

/// Cargo builds for a test only the executables of its own package, so this asks for the rest.
/// Gives the folder that holds them.
fn build_tools() -> PathBuf {
    let folder = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_path_buf();
    let profile = folder.file_name().unwrap().to_str().unwrap().replace("debug", "dev");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--workspace", "--bins", "--profile", &profile]);
    assert!(cargo.status().unwrap().success(), "the tools do not build");
    folder
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries
        .into_iter()
        .flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] })
        .collect()
}

fn is_golden(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == GOLDEN)
}

fn check(path: &Path, tools: &Path) -> Result<(), Failed> {
    if is_golden(path) {
        return Err("this golden file has no case".into());
    }
    let transcript = Case::read(path, tools)?.transcript()?;
    let mut mint = goldenfile::Mint::new(path.parent().unwrap());
    let golden = Path::new(path.file_name().unwrap()).with_added_extension(GOLDEN);
    Ok(mint.new_goldenfile(golden)?.write_all(transcript.as_bytes())?)
}
