//! Reading IR text: the names of a function's values or blocks, which may be used before they are
//! defined.

use ct_source::parse::{Cursor, Input, Name, Parsed, REPORTED};
use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

pub(super) struct LocalNames<'a, T> {
    /// What a message calls the things that are named.
    noun: &'static str,
    entries: FxHashMap<&'a str, Entry<T>>,
}

struct Entry<T> {
    meaning: T,
    /// The definition, or the first use while there is none.
    span: Span,
    is_defined: bool,
}

impl<'a, T: Copy> LocalNames<'a, T> {
    pub fn new(noun: &'static str) -> Self {
        Self { noun, entries: FxHashMap::default() }
    }

    /// The meaning of a name. If the name is new, `make` supplies it.
    pub fn mention(&mut self, name: Name<'a>, make: impl FnOnce() -> T) -> T {
        self.entry(name, make).meaning
    }

    /// The same for the one place that defines the name.
    pub fn define(
        &mut self,
        input: &mut Input,
        name: Name<'a>,
        make: impl FnOnce() -> T,
    ) -> Parsed<T> {
        let entry = self.entry(name, make);
        if entry.is_defined {
            input.report(Diagnostic::defined_twice(code(name.text), name.span, entry.span));
            return Err(REPORTED);
        }
        entry.span = name.span;
        entry.is_defined = true;
        Ok(entry.meaning)
    }

    pub fn report_undefined(&self, input: &mut Input) {
        for (name, entry) in &self.entries {
            if !entry.is_defined {
                let message = format!("there is no {} {}", self.noun, code(name));
                input.report(Diagnostic::error(entry.span, message));
            }
        }
    }

    fn entry(&mut self, name: Name<'a>, make: impl FnOnce() -> T) -> &mut Entry<T> {
        let new_entry = || Entry { meaning: make(), span: name.span, is_defined: false };
        self.entries.entry(name.text).or_insert_with(new_entry)
    }
}
