//! `--depfile`: the Make rule that lists what the output depends on.

use std::path::{Path, PathBuf};

use ct_source::text::code;

use crate::{Failure, Input, Output};

#[derive(clap::Args)]
pub struct DepfileOptions {
    /// Also write a Make rule that lists the files which the output depends on
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
    /// The target of that rule [default: OUT]
    #[arg(long, value_name = "NAME", requires = "depfile")]
    depfile_target: Option<PathBuf>,
}

/// The rule, if one is asked for, as far as it is known before the tool does its work.
pub struct Depfile(Option<(Output, String)>);

impl DepfileOptions {
    /// Without a file for the output, the rule is for one named like the input, as in a pipe.
    pub fn start(
        &self,
        input: &Input,
        output: &Output,
        extension: &str,
    ) -> Result<Depfile, Failure> {
        let Some(path) = &self.depfile else { return Ok(Depfile(None)) };
        let usage = |message: &str| Failure::Usage(message.into());
        let source = (input.path.as_deref())
            .ok_or_else(|| usage("`--depfile` needs a source file, not standard input"))?;
        let place = Output::new(Some(path), input)?;
        if place.collides_with(output) {
            return Err(usage("`--depfile` names the same place as the output; choose another"));
        }
        let target = match (&self.depfile_target, output) {
            (Some(path), _) | (None, Output::File(path)) => make_word(path),
            (None, Output::Stdout) => make_word(&source.with_extension(extension)),
        };
        Ok(Depfile(Some((place, format!("{}: {}", as_target(&target?), make_word(source)?)))))
    }
}

impl Depfile {
    /// Has `write` write the output, and writes the rule too: both, or neither. `read` has the
    /// further files that the tool has read, which neither may replace. Each gets an empty rule, so
    /// that Make goes on if it is deleted.
    pub fn finish(
        self,
        output: &Output,
        read: &[PathBuf],
        write: impl FnOnce(&Output) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        read.iter().try_for_each(|path| output.spare(path))?;
        let Some((place, mut rule)) = self.0 else { return write(output) };
        let mut empty_rules = String::new();
        for path in read {
            place.spare(path)?;
            let word = make_word(path)?;
            rule += &format!(" {word}");
            empty_rules += &format!("{}:\n", as_target(&word));
        }
        rule += &format!("\n{empty_rules}");
        let pending = place.prepare(rule.as_bytes())?;
        write(output)?;
        pending.commit()
    }
}

/// The word as it must stand before a colon.
fn as_target(word: &str) -> String {
    // A `%` makes a pattern only of a target; elsewhere Make would keep the backslash.
    let mut target = word.replace('%', r"\%");
    // `&:` would start a rule of grouped targets.
    if target.ends_with('&') {
        target.push(' ');
    }
    target
}

fn make_word(path: &Path) -> Result<String, Failure> {
    let text = path.to_string_lossy();
    let refusal = || Failure::Usage(format!("a Make rule cannot name the file {}", code(&text)));
    // To Make, `~` is a home folder and `a(b)` a member of an archive. It drops a space at the end of
    // a line even after a backslash.
    if path.to_str().is_none() || text.starts_with('~') || text.ends_with([')', ' ']) {
        return Err(refusal());
    }
    let escape = |character: char| match character {
        '$' => Ok("$$".into()),
        ' ' | '#' | ':' | '*' | '?' | '[' => Ok(format!("\\{character}")),
        _ if character.is_control() || ";=|\\".contains(character) => Err(refusal()),
        _ => Ok(character.to_string()),
    };
    text.chars().map(escape).collect()
}
