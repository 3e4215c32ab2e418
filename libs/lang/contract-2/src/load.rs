//! Finds the files of a program. Each is read once, however often and by whatever path it is imported.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ct_source::files::{SUPPLIED, Search};
use ct_source::lex::{Lexer, Token};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources, Span};
use rustc_hash::FxHashMap;

use crate::{ast, parse, standard};

/// One file, as tokens.
pub struct Unit {
    file: Arc<SourceFile>,
    tokens: Vec<Token>,
    imports: Vec<(String, Span)>,
    /// The path in each import of this file.
    imported_at: Vec<Span>,
}

impl Unit {
    pub fn new(file: &Arc<SourceFile>, diagnostics: &mut Diagnostics) -> Self {
        let tokens = Lexer::new(file, &parse::LEXICON).tokens(diagnostics);
        let imports = parse::header(file, &tokens, diagnostics).imports;
        Self { file: Arc::clone(file), tokens, imports, imported_at: Vec::new() }
    }

    pub fn parse(&self, diagnostics: &mut Diagnostics) -> ast::File<'_> {
        let file = parse::file(&self.file, &self.tokens, diagnostics);
        ast::File { imported_at: self.imported_at.clone(), ..file }
    }
}

/// `main`, and then all that it imports, however indirectly. They are added to `sources`.
pub fn load(
    main: &Arc<SourceFile>,
    sources: &mut Sources,
    search: Search,
    diagnostics: &mut Diagnostics,
) -> Vec<Unit> {
    let mut loader = Loader { sources, search, loaded: FxHashMap::default() };
    if let Some(identity) = search.files.identify(Path::new(main.name())) {
        loader.loaded.insert(identity, 0);
    }
    let mut units = vec![Unit::new(main, diagnostics)];
    let mut done = 0;
    while done < units.len() {
        let importer = Arc::clone(&units[done].file);
        for (path, span) in units[done].imports.clone() {
            match loader.import(&path, span, &importer) {
                Ok(Import::New { identity, file }) => {
                    loader.loaded.insert(identity, units.len());
                    units.push(Unit { imported_at: vec![span], ..Unit::new(&file, diagnostics) });
                }
                Ok(Import::Known(unit)) => units[unit].imported_at.push(span),
                Err(error) => diagnostics.push(*error),
            }
        }
        done += 1;
    }
    units
}

struct Loader<'l> {
    sources: &'l mut Sources,
    search: Search<'l>,
    /// The number of each unit so far, by the identity of its file.
    loaded: FxHashMap<PathBuf, usize>,
}

enum Import {
    New {
        identity: PathBuf,
        file: Arc<SourceFile>,
    },
    /// The unit of this number, which has been loaded before.
    Known(usize),
}

type Imported = Result<Import, Box<Diagnostic>>;

impl Loader<'_> {
    fn import(&mut self, path: &str, span: Span, importer: &SourceFile) -> Imported {
        if path.starts_with("std/") {
            return self.import_standard(path, span);
        }
        let beside = Path::new(importer.name()).parent().unwrap_or(Path::new(""));
        let folders = [beside].into_iter().chain(self.search.folders.iter().map(PathBuf::as_path));
        let candidates: Vec<PathBuf> = folders.map(|folder| folder.join(path)).collect();
        for candidate in &candidates {
            let Some(identity) = self.search.files.identify(candidate) else { continue };
            if let Some(&unit) = self.loaded.get(&identity) {
                return Ok(Import::Known(unit));
            }
            let name = candidate.to_string_lossy();
            let bytes = self.search.files.read(candidate);
            let file = bytes
                .and_then(|bytes| self.sources.add(&name, bytes).map_err(|why| why.to_string()));
            let refuse =
                |why| Diagnostic::error(span, format!("cannot load {}: {why}", code(&name))).into();
            return file.map(|file| Import::New { identity, file }).map_err(refuse);
        }
        let tried = joined(candidates.iter().map(|candidate| code(&candidate.to_string_lossy())));
        let help = format!("looked for {tried}; name another folder with `-I`");
        Err(Diagnostic::error(span, format!("cannot find {}", code(path))).help(help).into())
    }

    fn import_standard(&mut self, path: &str, span: Span) -> Imported {
        let Some(&(_, text)) = standard::FILES.iter().find(|(name, _)| *name == path) else {
            let names = joined(standard::FILES.iter().map(|(name, _)| code(name)));
            let error =
                Diagnostic::error(span, format!("the standard library has no {}", code(path)));
            return Err(error.help(format!("it has {names}")).into());
        };
        let name = format!("{SUPPLIED}/{path}");
        let identity = PathBuf::from(&name);
        if let Some(&unit) = self.loaded.get(&identity) {
            return Ok(Import::Known(unit));
        }
        let file = self.sources.add(&name, text.into()).expect("the library is text");
        Ok(Import::New { identity, file })
    }
}
