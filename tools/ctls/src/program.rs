//! What the front end makes of a document and of the files that it loads.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ct_driver::{Language, Settings};
use ct_source::editing::Editing;
use ct_source::files::{Disk, Files, Search};
use ct_source::lex::Token;
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources, Span};
use lsp_types::Uri;

use crate::document::Document;
use crate::positions::{BYTE_ORDER_MARK, Positions, Unit};
use crate::view::View;
use crate::workspace::Draft;
use crate::{supplied, uri};

/// What the command line says of all programs.
pub struct Setup {
    pub settings: Settings,
    pub library_folders: Vec<PathBuf>,
}

pub struct Program {
    /// The document from which it was loaded.
    pub root: Uri,
    pub language: &'static Language,
    pub editing: &'static Editing,
    pub index: SymbolIndex,
    pub diagnostics: Diagnostics,
    sources: Sources,
    /// One for each of the sources.
    file_infos: Vec<FileInfo>,
    /// The identity of every file that was looked for, whether it was found or not.
    sought: Vec<PathBuf>,
}

/// What the editor needs of a source file.
pub struct FileInfo {
    pub uri: Option<Uri>,
    pub identity: Option<PathBuf>,
    pub positions: Positions,
    pub tokens: OnceCell<Vec<Token>>,
}

/// The files as the editor sees them: an open one is its buffer, saved or not.
struct Buffers<'a> {
    /// The identity and the text of each.
    open: Vec<(&'a Path, &'a str)>,
    sought: Mutex<Vec<PathBuf>>,
}

impl Buffers<'_> {
    fn text(&self, identity: &Path) -> Option<&str> {
        self.open.iter().find(|buffer| buffer.0 == identity).map(|buffer| buffer.1)
    }
}

impl Files for Buffers<'_> {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        let identity = uri::identity(path);
        self.sought.lock().unwrap_or_else(PoisonError::into_inner).push(identity.clone());
        (self.text(&identity).is_some() || path.exists()).then_some(identity)
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.text(&uri::identity(path)).map_or_else(|| Disk.read(path), |text| Ok(text.into()))
    }
}

impl Program {
    /// Analyses `root`. The `drafts` hide the files that they stand for.
    pub fn new(
        root: &Document,
        documents: &[Document],
        drafts: &[Draft],
        setup: &Setup,
        unit: Unit,
    ) -> Self {
        // The root is first, in case another document is the same file by another name.
        let documents = || [root].into_iter().chain(documents);
        let drafted = drafts.iter().map(|draft| (draft.identity, draft.text.as_str()));
        let open = drafted.chain(documents().map(|it| (it.identity.as_path(), it.text.as_str())));
        let buffers = Buffers { open: open.collect(), sought: Mutex::default() };

        // A supplied library is checked as one, since it may use what programs may not.
        let library = supplied::original_of(&root.identity);
        let is_supplied = library.is_some();
        let (name, text) = match library {
            Some(library) => (root.path.join("user"), root.language.program_that_loads(&library)),
            None => (root.path.clone(), buffers.text(&root.identity).unwrap_or_default().into()),
        };
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let name = name.to_string_lossy();
        let index = match sources.add(&name, text.into()) {
            Ok(file) => {
                let folders = if is_supplied { &[][..] } else { &setup.library_folders };
                let (search, settings) = (Search { files: &buffers, folders }, &setup.settings);
                ct_driver::analyse(
                    root.language,
                    &mut sources,
                    &file,
                    settings,
                    search,
                    &mut diagnostics,
                )
            }
            Err(why) => {
                diagnostics.push(Diagnostic::unplaced(why.to_string()));
                _ = sources.add(&name, Vec::new());
                SymbolIndex::default()
            }
        };

        let mut sought = buffers.sought.into_inner().unwrap_or_else(PoisonError::into_inner);
        let info = |(number, file): (usize, &SourceFile)| {
            let path = match number {
                0 => (!is_supplied).then(|| root.identity.clone()),
                _ if supplied::is_supplied(file) => supplied::path_of_copy(file),
                _ => Some(file.name().into()),
            };
            let identity = path.as_deref().map(uri::identity);
            let document = documents().find(|it| Some(&it.identity) == identity.as_ref());
            let has_mark = document.is_some_and(|it| it.text.starts_with(BYTE_ORDER_MARK));
            let uri =
                document.map(|it| it.uri.clone()).or_else(|| uri::of_path(identity.as_ref()?));
            sought.extend(identity.clone());
            FileInfo {
                uri,
                identity,
                positions: Positions::new(file, unit, has_mark),
                tokens: OnceCell::new(),
            }
        };
        let file_infos = sources.files().enumerate().map(info).collect();
        let (root, language) = (root.uri.clone(), root.language);
        let first_file = sources.files().next().expect("the root has been added");
        let editing = language.editing_of(first_file);
        Self { root, language, editing, index, diagnostics, sources, file_infos, sought }
    }

    pub fn depends_on(&self, identity: &Path) -> bool {
        self.sought.iter().any(|sought| sought == identity)
    }

    /// One for each file; the root's is first.
    pub fn views(&self) -> impl Iterator<Item = View<'_>> {
        self.sources.files().zip(&self.file_infos).map(|(file, info)| View {
            program: self,
            file,
            info,
        })
    }

    pub fn view(&self, uri: &Uri) -> Option<View<'_>> {
        self.views().find(|view| view.info.uri.as_ref() == Some(uri))
    }

    pub fn view_of(&self, span: Span) -> View<'_> {
        self.views().find(|view| view.holds(span)).expect("a span lies in a file of its program")
    }
}
