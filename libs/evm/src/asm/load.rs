//! Reads a file with all that it includes. Each file is read once, however often it is included.

use std::path::{Path, PathBuf};

use ct_source::files::{Disk, Files};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources, Span, limits};
use rustc_hash::FxHashMap;

use super::ast::{Block, File};
use super::parse::parse;

pub(super) struct Unit {
    pub main: File,
    files: Vec<Block>,
    /// From the place of an `.include` to its file.
    includes: FxHashMap<Span, usize>,
}

impl Unit {
    /// A unit that includes nothing.
    pub fn alone(main: File) -> Self {
        Self { main, files: Vec::new(), includes: FxHashMap::default() }
    }

    pub fn included(&self, directive: Span) -> &Block {
        &self.files[self.includes[&directive]]
    }
}

pub(super) fn load(
    sources: &mut Sources,
    file: &SourceFile,
    folder: &Path,
    diagnostics: &mut Diagnostics,
) -> Option<Unit> {
    let (files, includes, mut by_path): (_, _, FxHashMap<_, _>) = Default::default();
    by_path.extend(Disk.identify(Path::new(file.name())).map(|path| (path, None)));
    let mut loader = Loader { sources, diagnostics, files, includes, by_path };
    let main = loader.file(file, folder, 0);
    let Loader { files, includes, .. } = loader;
    // A header shows that an empty program is meant; otherwise an earlier stage has likely failed.
    if main.statements.is_empty() && !main.has_header && !diagnostics.has_errors() {
        diagnostics.push(Diagnostic::unplaced("there is nothing to assemble: the input is empty"));
    }
    (!diagnostics.has_errors()).then_some(Unit { main, files, includes })
}

struct Loader<'a> {
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
    files: Vec<Block>,
    includes: FxHashMap<Span, usize>,
    /// `None` while the file is being loaded.
    by_path: FxHashMap<PathBuf, Option<usize>>,
}

impl Loader<'_> {
    fn file(&mut self, source: &SourceFile, folder: &Path, depth: usize) -> File {
        let (file, includes) = parse(source, self.diagnostics);
        for (span, name) in includes {
            match self.include(&folder.join(&name), depth + 1) {
                Ok(number) => _ = self.includes.insert(span, number),
                Err(why) => self.diagnostics.push(Diagnostic::error(
                    span,
                    format!("cannot include {}: {why}", code(&name)),
                )),
            }
        }
        file
    }

    fn include(&mut self, path: &Path, depth: usize) -> Result<usize, String> {
        // Reading says why a file has no identity.
        let identity = Disk.identify(path).unwrap_or_else(|| path.into());
        if let Some(known) = self.by_path.get(&identity) {
            return known
                .ok_or_else(|| "it is being included already, so this would never end".into());
        }
        if depth > limits::NESTING {
            return Err(format!("includes nest more than {} deep", limits::NESTING));
        }
        let bytes = Disk.read(path)?;
        let source =
            self.sources.add(&path.to_string_lossy(), bytes).map_err(|error| error.to_string())?;
        self.by_path.insert(identity.clone(), None);
        let file = self.file(&source, path.parent().unwrap_or(Path::new("")), depth);
        self.by_path.insert(identity, Some(self.files.len()));
        self.files.push(file.statements);
        Ok(self.files.len() - 1)
    }
}
