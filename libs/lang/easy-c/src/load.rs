//! Finds the files of a program. Each is read once, however often and by whatever path it is named.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ct_source::files::{SUPPLIED, Search};
use ct_source::lex::{Kind, Token};
use ct_source::parse::Name;
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics, Encoding, SourceFile, Sources, Span};
use rustc_hash::FxHashMap;

use crate::scalar::Scalar;
use crate::{ast, lex, parse, supplied};

/// One file, as tokens.
pub struct Unit {
    file: Arc<SourceFile>,
    tokens: Vec<Token>,
    is_supplied: bool,
    named_at: Vec<Span>,
}

impl Unit {
    pub fn new(file: &Arc<SourceFile>, diagnostics: &mut Diagnostics) -> Self {
        let tokens = lex::tokens(file, diagnostics);
        Self { file: Arc::clone(file), tokens, is_supplied: false, named_at: Vec::new() }
    }

    fn empty(file: &Arc<SourceFile>) -> Self {
        let tokens = vec![Token { kind: Kind::End, span: file.span(0..0) }];
        Self { file: Arc::clone(file), tokens, is_supplied: false, named_at: Vec::new() }
    }

    pub fn parse(&self, diagnostics: &mut Diagnostics) -> ast::File<'_> {
        let declarations = parse::declarations(&self.tokens, &self.file, diagnostics);
        let start = Name { text: self.file.name(), span: self.file.span(0..0) };
        ast::File { declarations, is_supplied: self.is_supplied, start, named_at: &self.named_at }
    }
}

/// `main`, the library that every program has, and all that these name. They join `sources`.
pub fn load(
    main: &Arc<SourceFile>,
    sources: &mut Sources,
    search: Search,
    diagnostics: &mut Diagnostics,
) -> Vec<Unit> {
    let first = if is_original_library(main) {
        let message = "this file stands for the supplied `Easy_C`, so it is not checked";
        diagnostics.push(Diagnostic::warning(main.span(0..0), message));
        Unit::empty(main)
    } else {
        Unit::new(main, diagnostics)
    };
    let units = vec![first];
    let identity = search.files.identify(Path::new(main.name()));
    let identities = identity.into_iter().map(|identity| (identity, Some(0))).collect();
    let supplied = FxHashMap::default();
    let mut loader = Loader { sources, search, diagnostics, units, identities, supplied };
    loader.supply(supplied::PUBLIC[0]);
    let mut done = 0;
    while let Some(Unit { file, tokens, is_supplied, .. }) = loader.units.get(done) {
        let (file, is_supplied) = (Arc::clone(file), *is_supplied);
        for (keyword, operand) in parse::directives(tokens, &file) {
            let loaded = match is_supplied {
                true => Ok(loader.supply(operand.text)),
                false => loader.follow(keyword.text, operand, &file),
            };
            match loaded {
                Ok(Some(unit)) => loader.units[unit].named_at.push(operand.span),
                Ok(None) => {}
                Err(error) => loader.diagnostics.push(*error),
            }
        }
        done += 1;
    }
    loader.units
}

/// Whether this is the original compiler's `Easy_C.ezc`, which real programs keep beside them. It
/// declares the built-in types as made in C, so the supplied library has to take its place.
fn is_original_library(file: &SourceFile) -> bool {
    if !Path::new(file.name()).ends_with("Easy_C.ezc") {
        return false;
    }
    let unreported = &mut Diagnostics::default();
    let tokens = lex::tokens(file, unreported);
    parse::declarations(&tokens, file, unreported).iter().any(|declaration| {
        let ast::Declaration::Define(define) = declaration else { return false };
        let name = define.head.name.text;
        let is_built_in = matches!(name, "String" | "Array") || Scalar::is_named(name);
        let is_external = |clause: &ast::Clause| matches!(clause.kind, ast::ClauseKind::External);
        is_built_in && define.clauses.iter().any(is_external)
    })
}

struct Loader<'l> {
    sources: &'l mut Sources,
    search: Search<'l>,
    diagnostics: &'l mut Diagnostics,
    units: Vec<Unit>,
    identities: FxHashMap<PathBuf, Loaded>,
    supplied: FxHashMap<&'static str, Loaded>,
}

/// The number of a file's unit, if it has got one.
type Loaded = Option<usize>;

impl Loader<'_> {
    fn follow(
        &mut self,
        keyword: &str,
        Name { text, span }: Name,
        importer: &SourceFile,
    ) -> Result<Loaded, Box<Diagnostic>> {
        let (stem, is_needed) = match text.strip_suffix(".ezc") {
            Some(stem) => (stem, true),
            // `require X` means `X.c`, which an `X.ezc` would have been compiled to.
            None if keyword != "include" && !text.contains('.') => (text, keyword == "library"),
            None => return Ok(None),
        };
        let name = format!("{stem}.ezc");
        let main = Arc::clone(&self.units[0].file);
        let [beside, home] =
            [importer, &main].map(|file| Path::new(file.name()).parent().unwrap_or(Path::new("")));
        let last_resort = (home != beside && !supplied::PUBLIC.contains(&stem)).then_some(home);
        let listed = self.search.folders.iter().map(PathBuf::as_path);
        let folders = [beside].into_iter().chain(listed).chain(last_resort);
        let paths = folders.map(|folder| folder.join(&name));
        let found = paths.clone().find_map(|path| Some((self.search.files.identify(&path)?, path)));
        if let Some((identity, path)) = found {
            return self.read(identity, &path).map_err(|why| {
                let message = format!("cannot load {}: {why}", code(&path.to_string_lossy()));
                Diagnostic::error(span, message).into()
            });
        }
        if supplied::PUBLIC.contains(&stem) {
            return Ok(self.supply(stem));
        } else if is_needed {
            let tried = joined(paths.map(|path| code(&path.to_string_lossy())));
            let error = Diagnostic::error(span, format!("cannot find {}", code(&name)))
                .help(format!("looked for {tried}; name another folder with `-I`"));
            return Err(error.suggest(text, supplied::PUBLIC).into());
        }
        Ok(None)
    }

    fn read(&mut self, identity: PathBuf, path: &Path) -> Result<Loaded, String> {
        if let Some(&known) = self.identities.get(&identity) {
            return Ok(known);
        }
        let bytes = self.search.files.read(path);
        let unit = bytes.and_then(|bytes| self.add(&path.to_string_lossy(), bytes, false));
        self.identities.insert(identity, unit.clone().unwrap_or_default());
        unit
    }

    fn supply(&mut self, name: &str) -> Loaded {
        let (name, text) = supplied::file(name).expect("supplied files name only each other");
        if !self.supplied.contains_key(name) {
            let unit = self.add(&format!("{SUPPLIED}/{name}.ezc"), text.into(), true);
            let unit = unit.map_err(|why| self.diagnostics.push(Diagnostic::unplaced(why)));
            self.supplied.insert(name, unit.unwrap_or_default());
        }
        self.supplied[name]
    }

    fn add(&mut self, name: &str, bytes: Vec<u8>, is_supplied: bool) -> Result<Loaded, String> {
        let added = self.sources.add_as(name, bytes, Encoding::Utf8OrLatin9);
        let file = added.map_err(|why| why.to_string())?;
        if !is_supplied && is_original_library(&file) {
            return Ok(self.supply(supplied::PUBLIC[0]));
        }
        self.units.push(Unit { is_supplied, ..Unit::new(&file, self.diagnostics) });
        Ok(Some(self.units.len() - 1))
    }
}
