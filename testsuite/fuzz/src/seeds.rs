//! Inputs to start from: the files of the test suite, and what they compile to.

use std::fs;
use std::path::{Path, PathBuf};

use ct_driver::{Emit, Language};

use crate::{Target, text};

/// Larger inputs slow the search more than they help it.
const MOST_BYTES: usize = 12_000;

impl Target {
    pub fn seeds(self) -> Vec<Vec<u8>> {
        let for_cil = || [read("s"), compiled(ct_driver::Target::Cil, Emit::Assembly)].concat();
        let for_evm = || [read("s"), compiled(ct_driver::Target::Evm, Emit::Assembly)].concat();
        let objects = || for_cil().into_iter().filter_map(|assembly| text::cil(&assembly).ok());
        let mut seeds = match self {
            Self::Source(language) if language.name == "ir" => {
                let lowered = [ct_driver::Target::Cil, ct_driver::Target::Evm]
                    .map(|target| compiled(target, Emit::Ir));
                [read("ir"), lowered.concat()].concat()
            }
            Self::Source(language) => read(language.extension),
            Self::Contract2 => read("ct").iter().filter_map(|file| after_version(file)).collect(),
            Self::CilAssembly => for_cil().into_iter().filter(|text| is_cil(text)).collect(),
            Self::EvmAssembly => for_evm().into_iter().filter(|text| !is_cil(text)).collect(),
            Self::Object => {
                let code = for_evm().into_iter().filter_map(|assembly| text::evm(&assembly).ok());
                objects().chain(code).chain(read("hex")).collect()
            }
            Self::Artifact => [read("json"), read("txt"), read("bin")].concat(),
            Self::State => [read("json"), read("jsonl")].concat(),
            Self::Run => for_cil().iter().filter_map(|assembly| bare(assembly)).collect(),
        };
        seeds.retain(|seed| seed.len() <= MOST_BYTES);
        seeds
    }
}

fn after_version(file: &[u8]) -> Option<Vec<u8>> {
    let (_, rest) = str::from_utf8(file).ok()?.split_once(text::VERSION_2)?;
    Some(rest.into())
}

fn is_cil(assembly: &[u8]) -> bool {
    ct_format::is_cil_assembly(&String::from_utf8_lossy(assembly))
}

/// Good assembly, without its source lines and indentation.
fn bare(assembly: &[u8]) -> Option<Vec<u8>> {
    let lines = str::from_utf8(assembly).ok()?.lines().map(str::trim);
    let is_debug =
        |line: &str| [".file", ".line", ".inlined"].iter().any(|it| line.starts_with(it));
    let bare = Vec::from_iter(lines.filter(|line| !is_debug(line))).join("\n").into_bytes();
    text::cil(&bare).is_ok().then_some(bare)
}

fn compiled(target: ct_driver::Target, emit: Emit) -> Vec<Vec<u8>> {
    let compile = |path: PathBuf| {
        let language = Language::of(&path).filter(|it| it.targets.contains(&target))?;
        text::compile(language, &fs::read(path).ok()?, target, true, emit).ok()
    };
    files().into_iter().filter_map(compile).map(String::into_bytes).collect()
}

fn read(extension: &str) -> Vec<Vec<u8>> {
    let paths = files().into_iter().filter(|path| path.extension() == Some(extension.as_ref()));
    paths.map(|path| fs::read(path).expect("a file of the suite")).collect()
}

fn files() -> Vec<PathBuf> {
    let suite = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut pending =
        Vec::from(["cases", "examples", "fixtures", "bench"].map(|it| suite.join(it)));
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.flatten().map(|entry| entry.path())),
            Err(_) => files.push(path),
        }
    }
    files.sort();
    files
}
