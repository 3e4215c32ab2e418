//! `--depfile`: the Make rule that lists what the output depends on.

use std::path::{Path, PathBuf};

use ct_cli::{Failure, Input, Output, Pending};
use ct_source::text::code;

pub struct Depfile {
    place: Output,
    rule: String,
}

impl Depfile {
    /// The rule is for the `-o` file, or else for the object named like the source, as in a pipe.
    pub fn new(
        path: &Path,
        input: &Input,
        output: &Output,
        extension: &str,
    ) -> Result<Self, Failure> {
        let usage = |message: &str| Failure::Usage(message.into());
        let source = (input.path.as_deref())
            .ok_or_else(|| usage("`--depfile` needs a source file, not standard input"))?;
        let place = Output::new(Some(path), input)?;
        if place.collides_with(output) {
            return Err(usage("`--depfile` names the same place as the output; choose another"));
        }
        let target = match output {
            Output::File(path) => make_word(path),
            Output::Stdout => make_word(&source.with_extension(extension)),
        };
        let rule = format!("{}: {}", as_target(&target?), make_word(source)?);
        Ok(Self { place, rule })
    }

    /// Ends the rule. Each library also gets an empty one, so that Make goes on if it is deleted.
    pub fn with(mut self, libraries: &[PathBuf]) -> Result<Self, Failure> {
        let mut empty_rules = String::new();
        for library in libraries {
            self.place.spare(library)?;
            let word = make_word(library)?;
            self.rule += &format!(" {word}");
            empty_rules += &format!("{}:\n", as_target(&word));
        }
        self.rule += &format!("\n{empty_rules}");
        Ok(self)
    }

    pub fn prepare(&self) -> Result<Pending<'_>, Failure> {
        self.place.prepare(self.rule.as_bytes())
    }
}

/// A `%` makes a pattern only of a target; elsewhere Make would keep the backslash.
fn as_target(word: &str) -> String {
    word.replace('%', r"\%")
}

fn make_word(path: &Path) -> Result<String, Failure> {
    let text = path.to_string_lossy();
    let refusal = || Failure::Usage(format!("a Make rule cannot name the file {}", code(&text)));
    // To Make, `~` is a home folder and `a(b)` a member of an archive.
    if path.to_str().is_none() || text.starts_with('~') || text.ends_with(')') {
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
