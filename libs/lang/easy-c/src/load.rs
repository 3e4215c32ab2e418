//! Finds the files of a program. Each is read once, however often and by whatever path it is named.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ct_source::files::Search;
use ct_source::lex::Token;
use ct_source::parse::Name;
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics, Encoding, SourceFile, Sources};
use rustc_hash::FxHashSet;

use crate::{ast, lex, parse, supplied};

/// One file, as tokens.
pub struct Unit {
    file: Arc<SourceFile>,
    tokens: Vec<Token>,
    is_supplied: bool,
}

impl Unit {
    pub fn new(file: &Arc<SourceFile>, diagnostics: &mut Diagnostics) -> Self {
        Self { file: Arc::clone(file), tokens: lex::tokens(file, diagnostics), is_supplied: false }
    }

    pub fn parse(&self, diagnostics: &mut Diagnostics) -> ast::File<'_> {
        let declarations = parse::declarations(&self.tokens, &self.file, diagnostics);
        ast::File { declarations, is_supplied: self.is_supplied }
    }
}

/// `main`, the library that every program has, and all that these name. They join `sources`.
pub fn load(
    main: &Arc<SourceFile>,
    sources: &mut Sources,
    search: Search,
    diagnostics: &mut Diagnostics,
) -> Vec<Unit> {
    let units = vec![Unit::new(main, diagnostics)];
    let identities = search.files.identify(Path::new(main.name())).into_iter().collect();
    let supplied = FxHashSet::default();
    let mut loader = Loader { sources, search, diagnostics, units, identities, supplied };
    loader.supply(supplied::PUBLIC[0]);
    let mut done = 0;
    while let Some(Unit { file, tokens, is_supplied }) = loader.units.get(done) {
        let (file, is_supplied) = (Arc::clone(file), *is_supplied);
        for (keyword, operand) in parse::directives(tokens, &file) {
            if is_supplied {
                loader.supply(operand.text);
            } else if let Err(error) = loader.follow(keyword.text, operand, &file) {
                loader.diagnostics.push(*error);
            }
        }
        done += 1;
    }
    loader.units
}

struct Loader<'l> {
    sources: &'l mut Sources,
    search: Search<'l>,
    diagnostics: &'l mut Diagnostics,
    units: Vec<Unit>,
    identities: FxHashSet<PathBuf>,
    supplied: FxHashSet<&'static str>,
}

impl Loader<'_> {
    fn follow(
        &mut self,
        keyword: &str,
        Name { text, span }: Name,
        importer: &SourceFile,
    ) -> Result<(), Box<Diagnostic>> {
        let (stem, is_needed) = match text.strip_suffix(".ezc") {
            Some(stem) => (stem, true),
            // `require X` means `X.c`, which an `X.ezc` would have been compiled to.
            None if keyword != "include" && !text.contains('.') => (text, keyword == "library"),
            None => return Ok(()),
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
            self.supply(stem);
        } else if is_needed {
            let tried = joined(paths.map(|path| code(&path.to_string_lossy())));
            let error = Diagnostic::error(span, format!("cannot find {}", code(&name)))
                .help(format!("looked for {tried}; name another folder with `-I`"));
            return Err(error.suggest(text, supplied::PUBLIC).into());
        }
        Ok(())
    }

    fn read(&mut self, identity: PathBuf, path: &Path) -> Result<(), String> {
        if self.identities.insert(identity) {
            self.add(&path.to_string_lossy(), self.search.files.read(path)?, false)?;
        }
        Ok(())
    }

    fn supply(&mut self, name: &str) {
        let (name, text) = supplied::file(name).expect("supplied files name only each other");
        if self.supplied.insert(name)
            && let Err(why) = self.add(&format!("<supplied>/{name}.ezc"), text.into(), true)
        {
            self.diagnostics.push(Diagnostic::unplaced(why));
        }
    }

    fn add(&mut self, name: &str, bytes: Vec<u8>, is_supplied: bool) -> Result<(), String> {
        let added = self.sources.add_as(name, bytes, Encoding::Utf8OrLatin9);
        let file = added.map_err(|why| why.to_string())?;
        self.units.push(Unit { is_supplied, ..Unit::new(&file, self.diagnostics) });
        Ok(())
    }
}
