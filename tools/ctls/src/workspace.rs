//! The open documents, and the programs that they are part of.
//!
//! A library may use names from files that it does not load itself. So a document that another
//! open one loads is seen as part of that program, and is analysed alone only if none does.

use std::path::Path;

use lsp_types::*;

use crate::document::Document;
use crate::positions::Unit;
use crate::program::{Program, Setup};
use crate::uri;
use crate::view::View;

pub struct Workspace {
    setup: Setup,
    unit: Unit,
    documents: Vec<Document>,
    programs: Vec<Program>,
    /// The roots of the programs that were dropped since the last refresh; `None` if all is fresh.
    stale: Option<Vec<Uri>>,
}

impl Workspace {
    pub fn new(setup: Setup, unit: Unit) -> Self {
        Self { setup, unit, documents: Vec::new(), programs: Vec::new(), stale: None }
    }

    pub fn open(&mut self, params: DidOpenTextDocumentParams) {
        self.forget(&params.text_document.uri);
        self.documents.extend(Document::new(params.text_document).inspect(|document| {
            Self::invalidate(&mut self.programs, &mut self.stale, &document.identity)
        }));
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        if let Some(document) = self.documents.iter_mut().find(|document| document.uri == uri) {
            params.content_changes.into_iter().for_each(|change| document.edit(change, self.unit));
            document.version = version;
            Self::invalidate(&mut self.programs, &mut self.stale, &document.identity);
        }
    }

    pub fn close(&mut self, params: DidCloseTextDocumentParams) {
        self.forget(&params.text_document.uri);
    }

    pub fn reread(&mut self, params: DidChangeWatchedFilesParams) {
        for change in params.changes {
            let identity = uri::identity(&uri::to_path(&change.uri));
            Self::invalidate(&mut self.programs, &mut self.stale, &identity);
        }
    }

    /// Has every file that is not open read again, since not every editor tells of changes on disk.
    pub fn reread_all(&mut self) {
        let roots = self.programs.drain(..).map(|program| program.root);
        self.stale.get_or_insert_default().extend(roots);
    }

    fn forget(&mut self, uri: &Uri) {
        for document in self.documents.extract_if(.., |document| document.uri == *uri) {
            Self::invalidate(&mut self.programs, &mut self.stale, &document.identity);
        }
    }

    fn invalidate(programs: &mut Vec<Program>, stale: &mut Option<Vec<Uri>>, identity: &Path) {
        let dropped = programs.extract_if(.., |program| program.depends_on(identity));
        stale.get_or_insert_default().extend(dropped.map(|program| program.root));
    }

    /// Brings the programs up to date. False if they were.
    pub fn refresh(&mut self) -> bool {
        let Some(roots) = self.stale.take() else { return false };
        // Former roots go first, which spares their libraries an analysis of their own.
        let (former, others): (Vec<_>, Vec<_>) =
            self.documents.iter().partition(|document| roots.contains(&document.uri));
        for root in former.into_iter().chain(others) {
            if self.views(&root.uri).is_empty() {
                let program = Program::new(root, &self.documents, &[], &self.setup, self.unit);
                let is_left_out = |document: &&Document| program.view(&document.uri).is_none();
                let left_out: Vec<_> = self.documents.iter().filter(is_left_out).collect();
                self.programs.retain(|old| left_out.iter().any(|it| old.view(&it.uri).is_some()));
                self.programs.push(program);
            }
        }
        true
    }

    pub fn programs(&self) -> &[Program] {
        &self.programs
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.iter().find(|document| document.uri == *uri)
    }

    /// An open document, as part of each program that has it.
    pub fn views(&self, uri: &Uri) -> Vec<View<'_>> {
        if self.document(uri).is_none() {
            return Vec::new();
        }
        self.programs.iter().filter_map(|program| program.view(uri)).collect()
    }

    /// A program as it would be if some of its files had other text.
    pub fn redraft(&self, program: &Program, drafts: &[Draft]) -> Option<Program> {
        let root = self.document(&program.root)?;
        Some(Program::new(root, &self.documents, drafts, &self.setup, self.unit))
    }
}

/// Text that stands in for that of a file, open or not.
pub struct Draft<'a> {
    pub identity: &'a Path,
    pub text: String,
}

impl<'a> Draft<'a> {
    pub fn of(view: View<'a>, text: String) -> Option<Self> {
        Some(Self { identity: view.info.identity.as_deref()?, text })
    }
}
