//! Text that was copied from the source of a web page, which spells some signs as entities.

use crate::text::code;
use crate::{Diagnostic, Severity, Sources};

const ENTITIES: [(&str, &str); 7] = [
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&amp;", "&"),
    ("&quot;", "\""),
    ("&apos;", "'"),
    ("&#39;", "'"),
    ("&nbsp;", " "),
];

/// A better error than this one, if it is at an entity. No lexer can tell, since `a &lt;` is good
/// code in a language that has `&` and `;`.
pub(crate) fn cause(error: &Diagnostic, sources: &Sources) -> Option<Diagnostic> {
    let span = error.primary.as_ref().filter(|_| error.severity == Severity::Error)?.span;
    let file = sources.file_of(span);
    let text = file.text().as_bytes();
    let at = file.range(span).start;
    ENTITIES.into_iter().find_map(|(entity, sign)| {
        let mut starts = at.saturating_sub(entity.len() - 1)..=at;
        let start = starts.find(|&start| text[start..].starts_with(entity.as_bytes()))?;
        let span = file.span(start..start + entity.len());
        let message = format!("{} is how a web page spells {}", code(entity), code(sign));
        let help = "copy the text as the browser shows it, or type the sign itself";
        Some(Diagnostic::error(span, message).help(help).fix(span, sign))
    })
}
