//! Runs the examples of a page of the manual, and follows its links.
//!
//! A fenced block whose language is followed by a name is a file. In a `console` block, what follows
//! `$ ` is a command, and the lines under it are what that prints. The blocks of a page share a folder.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use libtest_mimic::Failed;

use crate::sandbox::{ROOT, Sandbox};

const FENCE: &str = "```";

/// From the root of the repository.
pub fn pages() -> Vec<PathBuf> {
    let entries = Path::new(ROOT).join("spec").read_dir().unwrap();
    let pages = entries.map(|entry| Path::new("spec").join(entry.unwrap().file_name()));
    let mut pages: Vec<_> = pages.chain(["README.md".into()]).collect();
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.sort();
    pages
}

/// The page is its own golden file.
pub fn check(page: &Path, tools: &Path) -> Result<(), Failed> {
    let (path, sandbox) = (Path::new(ROOT).join(page), Sandbox::new(tools)?);
    sandbox.run(r#"ln -s "$ROOT/testsuite" testsuite"#, "")?;
    let (text, mut rewritten) = (fs::read_to_string(&path)?, String::new());
    let mut lines = text.split_inclusive('\n');
    while let Some(line) = lines.next() {
        rewritten += line;
        let Some(label) = line.strip_prefix(FENCE) else {
            links(line).try_for_each(|link| follow(&path, link))?;
            continue;
        };
        let mut block: String =
            lines.by_ref().take_while(|line| !line.starts_with(FENCE)).collect();
        match Vec::from_iter(label.split_whitespace())[..] {
            ["console"] => block = transcript(&block, &sandbox)?,
            [_, name] => fs::write(sandbox.path(name), &block)?,
            _ if block.starts_with("$ ") => {
                return Err(format!("not marked `console`:\n{block}").into());
            }
            _ => {}
        }
        rewritten += &format!("{block}{FENCE}\n");
    }
    if rewritten != text {
        let mut mint = goldenfile::Mint::new(path.parent().unwrap());
        mint.new_goldenfile(page.file_name().unwrap())?.write_all(rewritten.as_bytes())?;
    }
    Ok(())
}

/// Runs the commands of a block. One may fail only with an error for the reader to see.
fn transcript(block: &str, sandbox: &Sandbox) -> Result<String, Failed> {
    let (mut transcript, mut lines) = (String::new(), block.lines());
    while let Some(first) = lines.find_map(|line| line.strip_prefix("$ ")) {
        let mut command = first.to_string();
        while command.ends_with('\\') {
            command += &format!("\n{}", lines.next().unwrap_or_default());
        }
        // Variables last from one command to the next, as they do for the reader.
        let script = format!(
            "exec 2>&1; touch .variables; . ./.variables; set -a; trap 'export -p > .variables' EXIT\n{command}"
        );
        let outcome = sandbox.run(&script, "")?;
        let printed = outcome.printed();
        if outcome.status != 0 && !printed.contains("error: ") || printed.contains("panicked at") {
            return Err(format!("$ {command}\n{outcome}").into());
        }
        transcript += &format!("$ {command}\n");
        transcript.extend(printed.lines().map(|line| format!("{}\n", line.trim_end())));
    }
    Ok(transcript)
}

/// The targets of the links in a line of prose that stay within the repository.
fn links(line: &str) -> impl Iterator<Item = &str> {
    let is_code = |at: usize| line[..at].matches('`').count() % 2 == 1;
    let starts = line.match_indices("](").filter(move |&(at, _)| !is_code(at));
    let targets = starts.filter_map(|(at, _)| Some(line[at + 2..].split_once(')')?.0));
    targets.filter(|target| !target.contains("://"))
}

fn follow(page: &Path, link: &str) -> Result<(), Failed> {
    let (name, anchor) = link.split_once('#').unwrap_or((link, ""));
    let file = if name.is_empty() { page.into() } else { page.parent().unwrap().join(name) };
    let is_heading = |line: &str| {
        let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        let kept = title.chars().filter(|&it| it.is_alphanumeric() || "-_".contains(it));
        line.starts_with('#') && kept.eq(anchor.chars())
    };
    match file.exists() && (anchor.is_empty() || fs::read_to_string(file)?.lines().any(is_heading))
    {
        true => Ok(()),
        false => Err(format!("the link to {link} leads nowhere").into()),
    }
}
