//! What a back end takes, and how it refuses the rest.
//!
//! The IR has more than any one target offers. A back end states its share once, as a [`Support`], and
//! checks a module against that before it selects any instruction.

use ct_source::text::code;
use ct_source::{Diagnostic, Sources, Span};
use rustc_hash::FxHashSet;

use crate::{Family, Function, Location, Module, Node, Op, Stage, Type};

pub struct Support {
    /// How a message goes on after "cannot be compiled", such as "to CIL".
    pub phrase: &'static str,
    pub families: &'static [Family],
    /// Whether a value may have this type.
    pub has_type: fn(Type) -> bool,
    /// The exceptions within those families and types. It gets an operation, the type of its first
    /// operand, or else of its result, and the type of its result.
    pub lacks: fn(Op, Type, Type) -> bool,
}

impl Support {
    /// Refuses all that the target does not have, once for each reason in each function. It does not
    /// look into nested modules.
    pub fn check(&self, module: &Module) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        for function in module.functions.iter().filter(|function| function.has_body()) {
            let mut reasons = FxHashSet::default();
            for (location, reason) in self.faults(module, function) {
                if reasons.insert(reason.clone()) {
                    refusals.push(self.refuse(module, function, location, &reason));
                }
            }
        }
        refusals
    }

    /// A refusal of something in `function`, for a reason that only the back end can find.
    pub fn refuse(
        &self,
        module: &Module,
        function: &Function,
        location: Location,
        reason: &str,
    ) -> Refusal {
        let message =
            format!("{} cannot be compiled {}: {reason}", code(&function.name), self.phrase);
        Refusal::new(module, function, location, message)
    }

    fn faults(&self, module: &Module, function: &Function) -> Vec<(Location, String)> {
        let mut faults = Vec::new();
        let missing = |ty: Type| format!("there is no type {}", code(module.type_name(ty)));
        for data in &function.blocks {
            for &value in &data.instructions {
                let node = &function[value];
                if let Some(reason) = self.operation_fault(module, function, node) {
                    faults.push((node.location, reason));
                }
            }
            for used in data.terminator.uses() {
                if !self.has(function[used].ty) {
                    faults.push((data.location, missing(function[used].ty)));
                }
            }
        }
        // A parameter that nothing uses is no fault by itself, since a target may be able to ignore it.
        faults
    }

    fn operation_fault(&self, module: &Module, function: &Function, node: &Node) -> Option<String> {
        let name = || code(node.op.name());
        if node.op.stage() == Stage::NativeLowering {
            return Some(format!("{} is unchecked, so only the JIT may use it", name()));
        }
        if !self.families.contains(&node.op.family()) {
            return Some(format!("there is no {}", name()));
        }
        let mut types = node.args.iter().map(|&arg| function[arg].ty).chain([node.ty]);
        let first = node.args.first().map_or(node.ty, |&arg| function[arg].ty);
        let at_fault = match types.find(|&ty| !self.has(ty)) {
            Some(missing) => missing,
            None if (self.lacks)(node.op, first, node.ty) => first,
            None => return None,
        };
        Some(format!("there is no {} on {}", name(), code(module.type_name(at_fault))))
    }

    fn has(&self, ty: Type) -> bool {
        ty == Type::Void || (self.has_type)(ty)
    }
}

/// Why a module cannot be compiled, and the lines that are to blame.
#[derive(Debug)]
pub struct Refusal {
    message: String,
    help: Option<String>,
    /// Files and lines, the best first. The text of a file may not be at hand.
    lines: Vec<(String, u32)>,
}

impl Refusal {
    /// A refusal at `location`, or else at the declaration of `function`.
    pub fn new(module: &Module, function: &Function, location: Location, message: String) -> Self {
        let locations = &module.locations;
        let positions = locations.frames(location).chain(locations.frames(function.location));
        let lines =
            positions.map(|it| (locations.file_name(it.file).to_string(), it.line)).collect();
        Self { message, help: None, lines }
    }

    /// A refusal of the program as a whole.
    pub fn of_program(message: String) -> Self {
        Self { message, help: None, lines: Vec::new() }
    }

    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// The error to report. It underlines the first of the lines that `sources` has.
    pub fn to_diagnostic(&self, sources: &Sources) -> Diagnostic {
        let span = self.lines.iter().find_map(|(file, line)| span_of_line(sources, file, *line));
        let error = match span {
            Some(span) => Diagnostic::error(span, self.message.clone()),
            None => Diagnostic::unplaced(self.message.clone()),
        };
        match &self.help {
            Some(help) => error.help(help.clone()),
            None => error,
        }
    }
}

/// The text of a line without the blanks around it.
fn span_of_line(sources: &Sources, file_name: &str, line: u32) -> Option<Span> {
    let file = sources.files().find(|file| file.name() == file_name)?;
    file.line(line)?;
    let range = file.line_range(line);
    let text = &file.text()[range.clone()];
    let start = range.start + text.len() - text.trim_start().len();
    Some(file.span(start..start + text.trim().len()))
}
