//! Reading IR text: the location at the end of a line, such as `at 3 in callee at "main.lil":20`.

use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Parsed, expect};
use ct_source::{SourceFile, Span};
use winnow::prelude::*;

use crate::{FileId, InlinedCall, Location, Module, SourcePosition, StringId};

/// Which locations the code gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LocationMode {
    /// Those that the text gives after `at`.
    AsWritten,
    /// The lines of the text itself, for functions too.
    OwnLines,
}

/// The location of the line of IR text on which `span` starts.
pub(super) fn own_line(module: &mut Module, text: &SourceFile, span: Span) -> Location {
    let file = module.locations.add_file(text.name());
    module.locations.add(SourcePosition { file, line: text.line_number(span), inlined: None })
}

/// One `at` of a location.
struct Frame {
    file: FileId,
    line: u32,
    /// The function that the line belongs to, if it has been inlined.
    callee: Option<StringId>,
}

/// location = ('at' frame)*, where only a frame with a callee can be followed by another
pub(super) fn location(input: &mut Input, module: &mut Module) -> Parsed<Location> {
    let mut frames = Vec::new();
    while input.eat("at") {
        let frame = frame(input, module)?;
        let is_outermost = frame.callee.is_none();
        frames.push(frame);
        if is_outermost {
            break;
        }
    }
    // A position refers to the call around it, so the outermost is made first.
    let mut location = Location::UNKNOWN;
    while let Some(Frame { file, line, callee }) = frames.pop() {
        let inlined = callee.map(|callee| InlinedCall { callee, call: location });
        location = module.locations.add(SourcePosition { file, line, inlined });
    }
    Ok(location)
}

/// frame = (string ':')? line ('in' name)?
fn frame(input: &mut Input, module: &mut Module) -> Parsed<Frame> {
    let file = if input.next().kind == Kind::String {
        let name = parse::string(input)?;
        expect(":").parse_next(input)?;
        module.locations.add_file(&name)
    } else if module.locations.files().next().is_some() {
        FileId::new(0)
    } else {
        let help = "a bare line number needs a `source \"FILE\"` declaration above it";
        return Err(input.fail(input.expected("a file name").help(help)));
    };
    let line = parse::integer(input)?;
    let mut callee = None;
    if input.eat("in") {
        let (name, _) = parse::bare_or_quoted(input, "a function")?;
        callee = Some(module.intern(&name));
    }
    Ok(Frame { file, line, callee })
}
