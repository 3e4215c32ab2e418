//! One case: the steps that its file asks for, and the transcript of carrying them out.

use std::fs;
use std::path::Path;

use libtest_mimic::Failed;

use crate::sandbox::{Outcome, Sandbox};

const LEVELS: [&str; 2] = ["-O0", "-O2"];
/// Few cases run for long enough to get hot, so `auto` is forced to compile.
const ENGINES: [&str; 3] = ["--engine interp", "--engine jit", "--engine auto --tier-up always"];
const STRESS: &str = "--gc-stress";

pub struct Case {
    sandbox: Sandbox,
    /// The name of the file, which is copied into the sandbox.
    name: String,
    /// From `ctc: FLAGS`.
    flags: String,
    /// Whether it is Contract or Little, and lacks the line `cil only: REASON`.
    runs_on_both_targets: bool,
    /// Whether it can use the collected heap, and lacks the line `no stress: REASON`.
    stresses_collector: bool,
    steps: Vec<Step>,
    /// Whether it lies in a folder named `errors`, where nothing may get as far as running.
    must_be_refused: bool,
}

enum Step {
    /// `ctvm: ARGUMENTS`, with the text of the `stdin:` lines before it.
    Run { arguments: String, stdin: String },
    /// `$ COMMAND`
    Shell(String),
}

impl Case {
    pub fn read(path: &Path, tools: &Path) -> Result<Self, Failed> {
        let (mut sandbox, name) =
            (Sandbox::new(tools)?, path.file_name().unwrap().to_str().unwrap().to_string());
        if name.ends_with(".sh") && path.parent().unwrap().ends_with("limits") {
            sandbox.cap_memory();
        }
        let bytes = fs::read(path)?;
        fs::write(sandbox.path(&name), &bytes)?;
        for entry in path.parent().unwrap().read_dir()? {
            let entry = entry?;
            if name.ends_with(".ezc") && is_library(&entry.path()) {
                fs::copy(entry.path(), sandbox.path(&entry.file_name().to_string_lossy()))?;
            }
        }
        let text = String::from_utf8_lossy(&bytes);
        if let Some(stem) = name.strip_suffix(".bytes") {
            let digits = text
                .lines()
                .flat_map(|line| line.split(';').next())
                .flat_map(str::split_whitespace);
            fs::write(
                sandbox.path(&format!("{stem}.cil")),
                hex::decode(digits.collect::<String>())?,
            )?;
        }
        let steps = if name.ends_with(".sh") { commands(&text) } else { directives(&text) };
        let must_be_refused = path.parent().unwrap().ends_with("errors");
        let flags: String =
            comments(&text).filter_map(|comment| comment.strip_prefix("ctc:")).collect();
        let is_plain_program =
            (name.ends_with(".ct") || name.ends_with(".lil")) && !flags.contains("--int big");
        let runs_on_both_targets =
            is_plain_program && !comments(&text).any(|comment| comment.starts_with("cil only:"));
        let stresses_collector =
            !is_plain_program && !comments(&text).any(|comment| comment.starts_with("no stress:"));
        Ok(Self {
            sandbox,
            name,
            flags,
            runs_on_both_targets,
            stresses_collector,
            steps,
            must_be_refused,
        })
    }

    pub fn transcript(&self) -> Result<String, Failed> {
        let mut transcript = String::new();
        let mut objects = Vec::new();
        if self.steps.iter().any(|step| matches!(step, Step::Run { .. })) {
            let built;
            (objects, built) = self.build()?;
            if (built.status != 0) != self.must_be_refused {
                return Err(format!(
                    "a case is refused if and only if it is in `errors`:\n{built}"
                )
                .into());
            }
            if !built.is_silent_success() {
                transcript += &format!("$ build {}\n{built}", self.name);
            }
            if self.must_be_refused {
                return Ok(transcript);
            }
        }
        for step in &self.steps {
            transcript += &match step {
                Step::Shell(command) => format!("$ {command}\n{}", self.sandbox.run(command, "")?),
                Step::Run { arguments, stdin } => {
                    let shown = format!("$ ctvm {arguments}");
                    format!("{}\n{}", shown.trim_end(), self.run(&objects, arguments, stdin)?)
                }
            };
        }
        self.check_round_trips()?;
        Ok(transcript)
    }

    fn run(&self, objects: &[String], arguments: &str, stdin: &str) -> Result<Outcome, Failed> {
        if self.is_for_a_chain() {
            // Each level keeps a world of its own from step to step.
            return self.agreed(
                objects.iter().map(|code| format!("ctvm {code} --state {code}.json {arguments}")),
                stdin,
            );
        }
        let modes = if self.stresses_collector { &["", STRESS][..] } else { &[""] };
        let mut commands = Vec::new();
        for (object, engine) in objects.iter().flat_map(|it| ENGINES.map(|engine| (it, engine))) {
            commands.extend(
                modes.iter().map(|mode| format!("ctvm {engine} {mode} {object} {arguments}")),
            );
        }
        let outcome = self.agreed(commands, stdin)?;
        if self.runs_on_both_targets && arguments.is_empty() {
            let words = stdin.split_whitespace().collect::<Vec<_>>().join(",");
            let data = if words.is_empty() { words } else { format!("--data={words}") };
            for level in LEVELS {
                let build =
                    format!("ctc {level} --target evm {} 2> /dev/null | ctas -o on.evm", self.name);
                let on_chain =
                    self.sandbox.run(&format!("{build} && ctvm -q on.evm {data}"), "")?;
                if !on_chain.prints_like(&outcome) {
                    return Err(format!(
                        "on CIL:\n{outcome}\nbut on the EVM, at {level}:\n{on_chain}"
                    )
                    .into());
                }
            }
        }
        Ok(outcome)
    }

    fn is_for_a_chain(&self) -> bool {
        self.name.ends_with(".cll")
            || self.name.ends_with(".mu")
            || self.flags.contains("--target evm")
    }

    /// Makes the objects to run: one for each level of optimisation, if the case is source code.
    fn build(&self) -> Result<(Vec<String>, Outcome), Failed> {
        let name = &self.name;
        let (stem, extension) = name.rsplit_once('.').unwrap();
        let object = format!("{stem}.cil");
        let (objects, commands): (Vec<_>, Vec<_>) = match extension {
            "bytes" => {
                [(object.clone(), format!("ctobjdump {object} -o /dev/null"))].into_iter().unzip()
            }
            "s" => [(object.clone(), format!("ctas {name} -o {object}"))].into_iter().unzip(),
            _ => {
                let (flags, target) =
                    (&self.flags, if self.is_for_a_chain() { "evm" } else { "cil" });
                let built = LEVELS.map(|level| {
                    let (text, object) =
                        (format!("{stem}{level}.s"), format!("{stem}{level}.{target}"));
                    (
                        object.clone(),
                        format!("ctc {level}{flags} {name} -o {text} && ctas {text} -o {object}"),
                    )
                });
                built.into_iter().unzip()
            }
        };
        let outcome = self.agreed(commands, "")?;
        if outcome.status == 0 && !matches!(extension, "bytes" | "s") {
            self.check_ir_reads_back()?;
        }
        Ok((objects, outcome))
    }

    /// The outcome that all the commands must share.
    fn agreed(
        &self,
        commands: impl IntoIterator<Item = String>,
        stdin: &str,
    ) -> Result<Outcome, Failed> {
        let mut commands = commands.into_iter();
        let first = commands.next().unwrap();
        let outcome = self.sandbox.run(&first, stdin)?.without_gas();
        for command in commands {
            let other = self.sandbox.run(&command, stdin)?.without_gas();
            if other != outcome {
                return Err(
                    format!("these differ:\n$ {first}\n{outcome}\n$ {command}\n{other}").into()
                );
            }
        }
        Ok(outcome)
    }

    fn check_ir_reads_back(&self) -> Result<(), Failed> {
        LEVELS.iter().try_for_each(|level| {
            let write = format!(
                "ctc {level}{} --emit ir {} -o written.ir 2>/dev/null",
                self.flags, self.name
            );
            self.require(&format!("{write} && ctc --emit ast written.ir | cmp - written.ir"))
        })
    }

    /// Every object that the case has left, and that is not refused, must survive `ctdis | ctas`.
    fn check_round_trips(&self) -> Result<(), Failed> {
        self.sandbox.objects()?.iter().try_for_each(|object| {
            let is_refused = format!("! ctobjdump '{object}' -o /dev/null 2>/dev/null");
            self.require(&format!(
                "{is_refused} || ctdis '{object}' | ctas 2>/dev/null | cmp - '{object}'"
            ))
        })
    }

    fn require(&self, command: &str) -> Result<(), Failed> {
        let outcome = self.sandbox.run(command, "")?;
        if outcome.is_silent_success() {
            Ok(())
        } else {
            Err(format!("$ {command}\n{outcome}").into())
        }
    }
}

/// An Easy-C file whose name starts with a capital is no case, but a library for those beside it.
pub fn is_library(path: &Path) -> bool {
    let name = path.file_name().unwrap().to_string_lossy();
    name.ends_with(".ezc") && name.starts_with(char::is_uppercase)
}

/// Each line of a script that is neither blank nor a comment. A final `\` joins two lines.
fn commands(script: &str) -> Vec<Step> {
    let mut commands: Vec<String> = Vec::new();
    for line in script.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match commands.last_mut().filter(|open| open.ends_with('\\')) {
            Some(open) => *open += &format!("\n{line}"),
            None => commands.push(line.into()),
        }
    }
    commands.into_iter().map(Step::Shell).collect()
}

fn comments(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .filter_map(|line| ["// ", "; ", "# "].iter().find_map(|marker| line.strip_prefix(marker)))
}

/// The steps in a file's comments. A file that names none is run once.
fn directives(text: &str) -> Vec<Step> {
    let (mut steps, mut stdin) = (Vec::new(), String::new());
    for comment in comments(text) {
        if let Some(command) = comment.strip_prefix("$ ") {
            steps.push(Step::Shell(command.into()));
        } else if let Some(line) = comment.strip_prefix("stdin:") {
            stdin += &format!("{}\n", line.trim_start());
        } else if let Some(arguments) = comment.strip_prefix("ctvm:") {
            steps.push(Step::Run {
                arguments: arguments.trim().into(),
                stdin: std::mem::take(&mut stdin),
            });
        }
    }
    if steps.is_empty() || !stdin.is_empty() {
        steps.push(Step::Run { arguments: String::new(), stdin });
    }
    steps
}
