//! Runs the examples of a page of the manual, and follows its links.
//!
//! A fenced block whose language is followed by a name is a file. In a `console` block, what follows
//! `$ ` is a command, and the lines under it are what that prints. A `console x86_64` block shows machine
//! code, so it is run only on that processor. The blocks of a page share a folder.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use libtest_mimic::Failed;

use crate::sandbox::{ROOT, Sandbox};

const FENCE: &str = "```";

/// Goes before each command, so that variables last from one to the next, as they do for the reader.
const PRELUDE: &str =
    "exec 2>&1; touch .variables; . ./.variables; set -a; trap 'export -p > .variables' EXIT";

/// The paths of all pages, from the root of the repository.
pub fn pages() -> Vec<PathBuf> {
    let mut pages = vec![PathBuf::from("README.md")];
    for entry in Path::new(ROOT).join("spec").read_dir().unwrap() {
        let page = Path::new("spec").join(entry.unwrap().file_name());
        if page.extension().is_some_and(|extension| extension == "md") {
            pages.push(page);
        }
    }
    pages.sort();
    pages
}

/// The page is its own golden file.
pub fn check(page: &Path, tools: &Path) -> Result<(), Failed> {
    let path = Path::new(ROOT).join(page);
    let text = fs::read_to_string(&path)?;
    let sandbox = Sandbox::new(tools)?;
    sandbox.run(r#"ln -s "$ROOT/testsuite" testsuite"#, "")?;

    let mut rewritten = String::new();
    let mut lines = text.split_inclusive('\n');
    while let Some(line) = lines.next() {
        rewritten += line;
        if let Some(label) = line.strip_prefix(FENCE) {
            let block = lines.by_ref().take_while(|line| !line.starts_with(FENCE)).collect();
            rewritten += &run_block(label, block, &sandbox)?;
            rewritten += &format!("{FENCE}\n");
        } else {
            for link in links(line) {
                follow(&path, link)?;
            }
        }
    }
    if rewritten != text {
        let mut mint = goldenfile::Mint::new(path.parent().unwrap());
        mint.new_goldenfile(page.file_name().unwrap())?.write_all(rewritten.as_bytes())?;
    }
    Ok(())
}

/// Does what the label of a fenced block asks for, and gives the text that the block should have.
fn run_block(label: &str, block: String, sandbox: &Sandbox) -> Result<String, Failed> {
    let words: Vec<&str> = label.split_whitespace().collect();
    match words[..] {
        ["console"] => transcript(&block, sandbox),
        ["console", "x86_64"] if env::consts::ARCH == "x86_64" => transcript(&block, sandbox),
        ["console", "x86_64"] => Ok(block),
        _ if block.starts_with("$ ") => Err(format!("not marked `console`:\n{block}").into()),
        [_language, file_name] => {
            fs::write(sandbox.path(file_name), &block)?;
            Ok(block)
        }
        _ => Ok(block),
    }
}

/// Runs the commands of a block. A command may fail only if it prints an error for the reader to see.
fn transcript(block: &str, sandbox: &Sandbox) -> Result<String, Failed> {
    let mut transcript = String::new();
    let mut lines = block.lines();
    while let Some(first) = lines.find_map(|line| line.strip_prefix("$ ")) {
        let mut command = first.to_string();
        while command.ends_with('\\') {
            command += &format!("\n{}", lines.next().unwrap_or_default());
        }
        let outcome = sandbox.run(&format!("{PRELUDE}\n{command}"), "")?;
        let printed = outcome.printed();
        let has_failed_silently = outcome.status != 0 && !printed.contains("error: ");
        if has_failed_silently || printed.contains("panicked at") {
            return Err(format!("$ {command}\n{outcome}").into());
        }
        transcript += &format!("$ {command}\n");
        for line in printed.lines() {
            transcript += &format!("{}\n", line.trim_end());
        }
    }
    Ok(transcript)
}

/// The targets of the links in a line of prose that stay within the repository.
fn links(line: &str) -> Vec<&str> {
    let mut targets = Vec::new();
    for (start, opening) in line.match_indices("](") {
        let is_in_code = line[..start].matches('`').count() % 2 == 1;
        let Some((target, _)) = line[start + opening.len()..].split_once(')') else { continue };
        if !is_in_code && !target.contains("://") {
            targets.push(target);
        }
    }
    targets
}

fn follow(page: &Path, link: &str) -> Result<(), Failed> {
    let (name, anchor) = link.split_once('#').unwrap_or((link, ""));
    let file = if name.is_empty() { page.into() } else { page.parent().unwrap().join(name) };
    if file.exists() && (anchor.is_empty() || has_anchor(&fs::read_to_string(file)?, anchor)) {
        Ok(())
    } else {
        Err(format!("the link to {link} leads nowhere").into())
    }
}

/// The anchor of a heading is its title in lower case, with dashes for blanks and no punctuation.
fn has_anchor(page: &str, anchor: &str) -> bool {
    page.lines().filter(|line| line.starts_with('#')).any(|heading| {
        let mut title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
        title == anchor
    })
}
