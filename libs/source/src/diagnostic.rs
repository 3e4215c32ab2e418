//! Errors and warnings as data. [`crate::render`] turns them into text.

use crate::text::nearest;
use crate::{Span, limits};

/// One error or warning: what was found, where, and what to try.
#[derive(Clone, Debug)]
#[must_use]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The place at fault. A problem of the whole input has none.
    pub primary: Option<Label>,
    pub related: Vec<Label>,
    pub help: Option<String>,
    pub fix: Option<Fix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// An edit that a tool may apply without asking.
#[derive(Clone, Debug)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { primary: Some(Label { span, message: String::new() }), ..Self::unplaced(message) }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// An error that belongs to no one place.
    pub fn unplaced(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            primary: None,
            related: Vec::new(),
            help: None,
            fix: None,
        }
    }

    pub fn unplaced_warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::unplaced(message) }
    }

    /// The error for a second definition of one name.
    pub fn defined_twice(what: impl std::fmt::Display, second: Span, first: Span) -> Self {
        Self::error(second, format!("{what} is defined twice")).related(first, "first defined here")
    }

    /// The error for a call with too few or too many arguments.
    pub fn wrong_argument_count(call: Span, callee: &str, takes: usize, given: usize) -> Self {
        let (callee, takes) = (crate::text::code(callee), crate::text::count(takes, "argument"));
        Self::error(call, format!("{callee} takes {takes}, but this call gives {given}"))
    }

    /// Words to show under the place at fault.
    pub fn label(mut self, message: impl Into<String>) -> Self {
        if let Some(primary) = &mut self.primary {
            primary.message = message.into();
        }
        self
    }

    pub fn related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Label { span, message: message.into() });
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn fix(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.fix = Some(Fix { span, replacement: replacement.into() });
        self
    }

    /// Offers the candidate nearest to `name` in its place, if one is near. That replaces any help.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match (nearest(name, candidates), &self.primary) {
            (Some(near), Some(Label { span, .. })) => {
                let span = *span;
                self.help(format!("did you mean {}?", crate::text::code(near))).fix(span, near)
            }
            _ => self,
        }
    }
}

/// The diagnostics of one run, up to [`limits::DIAGNOSTICS`] of each severity.
#[derive(Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let count = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        if *count <= limits::DIAGNOSTICS {
            self.list.push(diagnostic);
        }
    }

    /// Adds an error that is costly to word, unless it would be dropped anyway.
    pub fn push_with(&mut self, error: impl FnOnce() -> Diagnostic) {
        if self.errors < limits::DIAGNOSTICS { self.push(error()) } else { self.errors += 1 }
    }

    pub fn append(&mut self, other: Diagnostics) {
        let dropped_errors = other.errors.saturating_sub(limits::DIAGNOSTICS);
        for diagnostic in other.list {
            self.push(diagnostic);
        }
        self.errors += dropped_errors;
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether errors were dropped for being too many.
    pub fn overflowed(&self) -> bool {
        self.errors > limits::DIAGNOSTICS
    }

    /// The diagnostics in source order, whichever stage found them.
    pub fn sorted(&self) -> Vec<&Diagnostic> {
        let mut sorted: Vec<_> = self.list.iter().collect();
        sorted.sort_by_key(|diagnostic| diagnostic.primary.as_ref().map(|at| at.span.before()));
        sorted
    }
}
