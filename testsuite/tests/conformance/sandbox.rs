//! A scratch folder in which shell commands run, with the tools first on the path.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fmt};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures");
pub const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// Far more than any process needs, so this ends only what would never end.
const CPU_SECONDS: u32 = 120;
const CAPPED_MEMORY_KIB: u32 = 2 << 20;
const SIGNS_OF_A_CRASH: [&str; 6] = [
    "panicked at",
    "overflowed its stack",
    "Segmentation fault",
    "Illegal instruction",
    "memory allocation of",
    "CPU time limit exceeded",
];

pub struct Sandbox {
    folder: tempfile::TempDir,
    search_path: OsString,
    /// Shell commands that go before each command.
    caps: String,
}

/// All that a command did which a user would see.
#[derive(PartialEq)]
pub struct Outcome {
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    pub status: i32,
}

impl Sandbox {
    pub fn new(tools: &Path) -> io::Result<Self> {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let folders = [tools.to_path_buf()].into_iter().chain(env::split_paths(&inherited));
        Ok(Self {
            folder: tempfile::tempdir()?,
            search_path: env::join_paths(folders).map_err(io::Error::other)?,
            caps: format!("ulimit -S -t {CPU_SECONDS};"),
        })
    }

    /// Limits the address space of every process.
    pub fn cap_memory(&mut self) {
        self.caps += &format!("ulimit -S -v {CAPPED_MEMORY_KIB};");
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The names of the regular files that end in `.cil` or `.evm`.
    pub fn objects(&self) -> io::Result<Vec<String>> {
        let names = self
            .folder
            .path()
            .read_dir()?
            .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
        let names: Vec<String> = names.collect::<io::Result<_>>()?;
        Ok(names
            .into_iter()
            .filter(|name| {
                (name.ends_with(".cil") || name.ends_with(".evm")) && self.path(name).is_file()
            })
            .collect())
    }

    /// A panic or a signal is never something to record, so it is an error here.
    pub fn run(&self, command: &str, stdin: &str) -> io::Result<Outcome> {
        let mut input: File = tempfile::tempfile()?;
        input.write_all(stdin.as_bytes())?;
        input.rewind()?;
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("{}{command}", self.caps)])
            .current_dir(&self.folder)
            .stdin(input);
        shell.env("PATH", &self.search_path).env("LC_ALL", "C").env("FIXTURES", FIXTURES);
        // A case that runs Make is not to inherit from `make test`.
        shell.env("ROOT", ROOT).env_remove("MAKEFLAGS").env_remove("MAKELEVEL");
        let output = shell.output()?;
        let messages = String::from_utf8_lossy(&output.stderr);
        let has_crashed = SIGNS_OF_A_CRASH.iter().any(|sign| messages.contains(sign));
        match output.status.code() {
            Some(status) if !has_crashed => {
                Ok(Outcome { stdout: output.stdout, stderr: output.stderr, status })
            }
            _ => Err(io::Error::other(format!(
                "`{command}` crashed ({}):\n{messages}",
                output.status
            ))),
        }
    }
}

impl Outcome {
    /// Drops what depends on the code that was generated: gas and offsets.
    pub fn without_gas(mut self) -> Self {
        let text = String::from_utf8_lossy(&self.stderr);
        let lines = text
            .split_inclusive('\n')
            .filter(|line| !line.starts_with("gas  ") && !line.starts_with("note  "));
        let without_offset = |line: &str| {
            let (before, rest) =
                line.split_once(" at pc ").filter(|_| line.starts_with("error: "))?;
            Some(format!("{before}{}", rest.split_once(')')?.1))
        };
        self.stderr = lines
            .map(|line| without_offset(line).unwrap_or(line.into()))
            .collect::<String>()
            .into();
        self
    }

    /// Whether both print the same, and both fail or neither does. A chain has no exit status.
    pub fn prints_like(&self, other: &Self) -> bool {
        const RUN_TIME_ERROR: i32 = 70;
        self.stdout == other.stdout
            && self.status == if other.status == RUN_TIME_ERROR { RUN_TIME_ERROR } else { 0 }
    }

    pub fn printed(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    pub fn is_silent_success(&self) -> bool {
        self.status == 0 && self.stdout.is_empty() && self.stderr.is_empty()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (heading, bytes) in [("", &self.stdout), ("--- stderr\n", &self.stderr)] {
            if let Some(&last) = bytes.last() {
                let ending = if last == b'\n' { "" } else { "\n--- no final newline\n" };
                write!(f, "{heading}{}{ending}", String::from_utf8_lossy(bytes))?;
            }
        }
        if self.status == 0 { Ok(()) } else { writeln!(f, "--- exit {}", self.status) }
    }
}
