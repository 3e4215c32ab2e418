//! `--error-format`: how a tool that reads text reports what is wrong with it.

use ct_source::{Diagnostic, Diagnostics, Sources, Style};

use crate::{Failure, REFUSED, to_stderr, wants_colour};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum ErrorFormat {
    Human,
    /// One JSON object a line
    Json,
}

impl ErrorFormat {
    pub fn report(self, diagnostics: &Diagnostics, sources: &Sources) {
        let style = match self {
            Self::Human => Style::human(wants_colour()),
            Self::Json => Style::Json,
        };
        to_stderr(&diagnostics.render(sources, style));
    }

    /// A program that reads the errors must get those without a place in the same form.
    pub fn restate(self, failure: Failure) -> Failure {
        match (self, failure) {
            (Self::Json, Failure::Refused(message)) => {
                let mut diagnostics = Diagnostics::default();
                diagnostics.push(Diagnostic::unplaced(message));
                self.report(&diagnostics, &Sources::default());
                Failure::Exit(REFUSED)
            }
            (_, failure) => failure,
        }
    }
}
