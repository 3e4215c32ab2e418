//! Diagnostics as text for people, through codespan, or as JSON lines for programs.

use std::ops::Range;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use serde_json::{Value, json};

use crate::text::{is_unprintable, printable, printable_json};
use crate::{Diagnostic, Diagnostics, Label, Severity, Sources, Span, limits, pasted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Coloured,
    Json,
}

impl Style {
    pub fn human(coloured: bool) -> Self {
        if coloured { Self::Coloured } else { Self::Plain }
    }
}

impl Diagnostics {
    /// All diagnostics in source order, ready for standard error.
    pub fn render(&self, sources: &Sources, style: Style) -> String {
        let overflow = self.overflowed().then(|| {
            Diagnostic::unplaced(format!("stopping after {} errors", limits::DIAGNOSTICS))
        });
        let render = |diagnostic| match style {
            Style::Plain => human(diagnostic, sources, Buffer::no_color()),
            Style::Coloured => human(diagnostic, sources, Buffer::ansi()),
            Style::Json => printable_json(format!("{}\n", json(diagnostic, sources))),
        };
        let explained = |it: &Diagnostic| pasted::cause(it, sources).unwrap_or_else(|| it.clone());
        let mut all = Vec::from_iter(self.sorted().into_iter().map(explained).chain(overflow));
        // One entity may have caused several errors.
        let place = |it: &Diagnostic| it.primary.as_ref().map(|label| label.span);
        all.dedup_by(|one, other| one.message == other.message && place(one) == place(other));
        all.iter().map(render).collect()
    }
}

fn human(diagnostic: &Diagnostic, sources: &Sources, mut buffer: Buffer) -> String {
    let mut excerpts = Excerpts::default();
    let primary = diagnostic.primary.iter().map(|label| (codespan::LabelStyle::Primary, label));
    let related = diagnostic.related.iter().map(|label| (codespan::LabelStyle::Secondary, label));
    let labels = primary.chain(related).map(|(style, label)| excerpts.add(sources, style, label));
    let severity = match diagnostic.severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
    };
    let report = codespan::Diagnostic::new(severity)
        .with_message(&diagnostic.message)
        .with_labels(labels.collect())
        .with_notes(diagnostic.help.iter().map(|help| format!("help: {help}")).collect());
    term::emit_to_write_style(&mut buffer, &term::Config::default(), &excerpts, &report)
        .expect("every label lies in its excerpt, and a buffer takes every write");
    String::from_utf8_lossy(buffer.as_slice()).into_owned()
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let place = |span: Span| {
        let file = sources.file_of(span);
        let start = file.position(span);
        let end = file.position(span.after());
        json!({
            "file": file.name(), "line": start.line, "column": start.column,
            "end_line": end.line, "end_column": end.column,
        })
    };
    let with = |mut object: Value, key: &str, value: &str| {
        object[key] = value.into();
        object
    };
    let severity = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
    let mut object = match &diagnostic.primary {
        Some(label) => with(place(label.span), "label", &label.message),
        None => json!({}),
    };
    object["severity"] = severity.into();
    object["message"] = diagnostic.message.as_str().into();
    object["related"] = (diagnostic.related.iter())
        .map(|label| with(place(label.span), "label", &label.message))
        .collect();
    object["help"] = diagnostic.help.as_deref().into();
    object["fix"] = (diagnostic.fix.as_ref())
        .map(|fix| with(place(fix.span), "replacement", &fix.replacement))
        .into();
    object
}

/// What codespan sees in place of the files: only the labelled lines, clipped and made safe to
/// print, with their real line and column numbers.
#[derive(Default)]
struct Excerpts {
    file_names: Vec<String>,
    text: String,
    lines: Vec<Excerpt>,
}

struct Excerpt {
    file: usize,
    line: u32,
    /// The part of the file that is shown, and the column at which it starts.
    window: Range<usize>,
    first_column: usize,
    /// Where its copy is in [`Excerpts::text`].
    copy: Range<usize>,
}

impl Excerpts {
    /// Indexes of lines that are not neighbours lie this far apart, so that codespan marks the gap.
    const GAP: usize = 3;

    fn add(
        &mut self,
        sources: &Sources,
        style: codespan::LabelStyle,
        label: &Label,
    ) -> codespan::Label<usize> {
        let source = sources.file_of(label.span);
        let range = source.range(label.span);
        let line = source.line_number(label.span);
        let name = printable(source.name()).into_owned();
        let shown_on_line =
            |excerpt: &&Excerpt| self.file_names[excerpt.file] == name && excerpt.line == line;
        let shown = self.lines.iter().filter(shown_on_line);
        let holds_label =
            |excerpt: &&Excerpt| (excerpt.window.start..=excerpt.window.end).contains(&range.start);
        if !shown.clone().any(|excerpt| holds_label(&excerpt)) {
            // A second window on one long line is shown as if it were another file.
            let same_file = self.file_names.iter().position(|known| *known == name);
            let file = same_file.filter(|_| shown.count() == 0).unwrap_or_else(|| {
                self.file_names.push(name.clone());
                self.file_names.len() - 1
            });
            let window = window(source.text(), source.line_range(line), range.start);
            let first_column = source.position(source.span(window.clone())).column as usize;
            let start = self.text.len();
            self.text.extend(source.text()[window.clone()].chars().map(masked));
            self.lines.push(Excerpt {
                file,
                line,
                window,
                first_column,
                copy: start..self.text.len(),
            });
            self.text.push('\n');
        }
        let excerpt = (self.lines.iter())
            .filter(|excerpt| self.file_names[excerpt.file] == name && excerpt.line == line)
            .find(holds_label)
            .expect("just added");
        let moved =
            |at: usize| at.min(excerpt.window.end) - excerpt.window.start + excerpt.copy.start;
        codespan::Label::new(style, excerpt.file, moved(range.start)..moved(range.end))
            .with_message(&label.message)
    }

    fn line(&self, file: usize, index: usize) -> Result<&Excerpt, Error> {
        (self.lines.iter())
            .find(|excerpt| excerpt.file == file && self.index_of(excerpt) == index)
            .ok_or(Error::LineTooLarge { given: index, max: 0 })
    }

    fn index_of(&self, excerpt: &Excerpt) -> usize {
        let follows =
            |earlier: &&Excerpt| earlier.file == excerpt.file && earlier.line + 1 == excerpt.line;
        match self.lines.iter().find(follows) {
            Some(earlier) => self.index_of(earlier) + 1,
            None => excerpt.line as usize * Self::GAP,
        }
    }
}

/// The whole line, or the part of a long one around `at`.
fn window(text: &str, line: Range<usize>, at: usize) -> Range<usize> {
    if line.len() <= limits::ECHOED_LINE_BYTES {
        return line;
    }
    let half = limits::ECHOED_LINE_BYTES / 2;
    text.ceil_char_boundary(at.saturating_sub(half).max(line.start))
        ..text.floor_char_boundary((at + half).min(line.end))
}

/// Hides a character that a terminal would obey behind one of the same length in bytes.
fn masked(character: char) -> char {
    match character.len_utf8() {
        _ if character == '\t' || !is_unprintable(character) => character,
        1 => '?',
        2 => '¿',
        _ => char::REPLACEMENT_CHARACTER,
    }
}

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, file: usize) -> Result<&'a str, Error> {
        Ok(&self.file_names[file])
    }

    fn source(&'a self, _: usize) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, _: usize, offset: usize) -> Result<usize, Error> {
        let excerpt = self.lines.iter().find(|excerpt| offset <= excerpt.copy.end);
        excerpt.map(|excerpt| self.index_of(excerpt)).ok_or(Error::FileMissing)
    }

    fn line_number(&'a self, file: usize, index: usize) -> Result<usize, Error> {
        Ok(self.line(file, index)?.line as usize)
    }

    fn column_number(&'a self, file: usize, index: usize, offset: usize) -> Result<usize, Error> {
        let excerpt = self.line(file, index)?;
        Ok(excerpt.first_column + self.text[excerpt.copy.start..offset].chars().count())
    }

    fn line_range(&'a self, file: usize, index: usize) -> Result<Range<usize>, Error> {
        let copy = &self.line(file, index)?.copy;
        Ok(copy.start..copy.end + 1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn rendered(text: &str, primary: Range<usize>, related: Range<usize>) -> String {
        let mut sources = Sources::default();
        let file = sources.add("f", text.into()).unwrap();
        let mut diagnostics = Diagnostics::default();
        diagnostics
            .push(Diagnostic::error(file.span(primary), "m").related(file.span(related), "r"));
        diagnostics.render(&sources, Style::Plain)
    }

    #[test]
    fn a_long_line_is_clipped_but_keeps_its_column() {
        let text = rendered(&"é".repeat(500_000), 600_000..900_000, 0..2);
        assert!(text.contains("f:1:300001") && text.len() < 1_500, "{text}");
    }

    #[test]
    fn terminal_escapes_are_not_echoed() {
        assert!(rendered("a \u{1b}[2J b", 0..1, 7..8).contains("a ?[2J b"));
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() })]

        #[test]
        fn any_two_labels_name_the_right_place(
            text in "([aé\t\u{85}]{0,3}\n|é{100}){0,8}",
            cuts in proptest::array::uniform4(0..700usize),
        ) {
            let range = |a: usize, b: usize| {
                text.floor_char_boundary(a.min(b))..text.floor_char_boundary(a.max(b))
            };
            let primary = range(cuts[0], cuts[1]);
            let before: Vec<_> = text[..primary.start].split('\n').collect();
            let place = format!("f:{}:{}\n", before.len(), before[before.len() - 1].chars().count() + 1);
            prop_assert!(rendered(&text, primary, range(cuts[2], cuts[3])).contains(&place));
        }
    }
}
