//! What a back end takes, and how it refuses the rest.
//!
//! The IR has more than any one target offers. A back end states its share once, as a [`Support`], and
//! checks a module against that before it selects any instruction.

use ct_source::text::code;
use ct_source::{Diagnostic, Sources, Span};
use rustc_hash::FxHashSet;

use crate::{
    Family, Function, GlobalId, HeapTypeId, Location, Module, Node, Op, SourcePosition, Stage,
    Terminator, Type,
};

pub struct Support {
    /// How a message goes on after "cannot be compiled", such as "to CIL".
    pub phrase: &'static str,
    /// `halt` and `switch` count as members of [`Family::Chain`].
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
        // Inlining copies a fault, and every copy has the same message.
        let mut messages = FxHashSet::default();
        for function in &module.functions {
            let mut report = |location: Location, reason: String| {
                let message = self.message(author(module, function, location), &reason);
                if messages.insert(message.clone()) {
                    refusals.push(Refusal::new(module, function, location, message));
                }
            };
            // A parameter that nothing uses is no fault by itself, since a target may be able to
            // ignore it.
            for block in &function.blocks {
                for &value in &block.instructions {
                    let node = &function[value];
                    if let Some(reason) = self.instruction_fault(module, function, node) {
                        report(node.location, reason);
                    }
                }
                if let Some(reason) = self.terminator_fault(module, function, &block.terminator) {
                    report(block.location, reason);
                }
            }
        }
        refusals
    }

    /// Whether the target has a type. Every target has `void`.
    #[inline]
    pub fn has(&self, ty: Type) -> bool {
        ty == Type::Void || (self.has_type)(ty)
    }

    /// The reason for refusing a type.
    pub fn no_type(&self, module: &Module, ty: Type) -> String {
        format!("there is no type {}", code(module.type_name(ty)))
    }

    /// A refusal of something in `function`, for a reason that only the back end can find.
    pub fn refuse(
        &self,
        module: &Module,
        function: &Function,
        location: Location,
        reason: &str,
    ) -> Refusal {
        let message = self.message(author(module, function, location), reason);
        Refusal::new(module, function, location, message)
    }

    pub fn refuse_heap_type(&self, module: &Module, id: HeapTypeId, reason: &str) -> Refusal {
        let message = self.message(&module.heap_types[id].name, reason);
        Refusal::of_declaration(module, Declaration::HeapType(id), message)
    }

    pub fn refuse_global(&self, module: &Module, id: GlobalId, reason: &str) -> Refusal {
        let message = self.message(&module.globals[id].name, reason);
        Refusal::of_declaration(module, Declaration::Global(id), message)
    }

    fn message(&self, name: &str, reason: &str) -> String {
        format!("{} cannot be compiled {}: {reason}", code(name), self.phrase)
    }

    #[inline]
    fn instruction_fault(
        &self,
        module: &Module,
        function: &Function,
        node: &Node,
    ) -> Option<String> {
        let name = || code(node.op.name());
        if node.op.stage() == Stage::NativeLowering {
            return Some(format!("{} is unchecked, so only the JIT may use it", name()));
        }
        if !self.families.contains(&node.op.family()) {
            return Some(format!("there is no {}", name()));
        }

        let not_on = |ty: Type| format!("there is no {} on {}", name(), code(module.type_name(ty)));
        for &arg in &node.args {
            if !self.has(function[arg].ty) {
                return Some(not_on(function[arg].ty));
            }
        }
        if !self.has(node.ty) {
            return Some(not_on(node.ty));
        }
        let first = node.args.first().map_or(node.ty, |&arg| function[arg].ty);
        if (self.lacks)(node.op, first, node.ty) {
            return Some(not_on(first));
        }
        None
    }

    fn terminator_fault(
        &self,
        module: &Module,
        function: &Function,
        terminator: &Terminator,
    ) -> Option<String> {
        match terminator {
            _ if self.families.contains(&Family::Chain) => {}
            Terminator::Halt(_) => return Some("there is no `halt`".into()),
            Terminator::Switch(..) => return Some("there is no `switch`".into()),
            _ => {}
        }
        let at_fault = terminator.uses().find(|&used| !self.has(function[used].ty))?;
        Some(self.no_type(module, function[at_fault].ty))
    }
}

/// The name of the function in which the code at `location` was written, before any inlining.
fn author<'m>(module: &'m Module, function: &'m Function, location: Location) -> &'m str {
    match module.locations.position(location) {
        Some(SourcePosition { inlined: Some(call), .. }) => module.string(call.callee),
        _ => &function.name,
    }
}

/// Why a module cannot be compiled, and the lines that are to blame.
#[derive(Debug)]
pub struct Refusal {
    message: String,
    help: Option<String>,
    /// The best comes first. The text of a file may not be at hand, and then the next must do.
    lines: Vec<Line>,
    /// What is refused, if that is not code.
    pub(crate) declaration: Option<Declaration>,
}

#[derive(Debug)]
struct Line {
    file_name: String,
    number: u32,
}

/// A part of a module that has no [`Location`] of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Declaration {
    HeapType(HeapTypeId),
    Global(GlobalId),
}

impl Refusal {
    /// A refusal at `location`, or else at the declaration of `function`.
    pub fn new(module: &Module, function: &Function, location: Location, message: String) -> Self {
        let mut refusal = Self { message, help: None, lines: Vec::new(), declaration: None };
        refusal.add_lines(module, location);
        refusal.add_lines(module, function.location);
        refusal
    }

    /// A refusal at the first use of a declaration, or else at the first function.
    fn of_declaration(module: &Module, declaration: Declaration, message: String) -> Self {
        let mut refusal =
            Self { message, help: None, lines: Vec::new(), declaration: Some(declaration) };
        if let Some(location) = first_use(module, declaration) {
            refusal.add_lines(module, location);
        }
        let mut declared_at = module.functions.iter().map(|function| function.location);
        if let Some(location) = declared_at.find(|&location| is_in_source(module, location)) {
            refusal.add_lines(module, location);
        }
        refusal
    }

    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// The error to report. It underlines the first of the lines that `sources` has.
    pub fn to_diagnostic(&self, sources: &Sources) -> Diagnostic {
        let error = match self.lines.iter().find_map(|line| line.span(sources)) {
            Some(span) => Diagnostic::error(span, self.message.clone()),
            None => Diagnostic::unplaced(self.message.clone()),
        };
        match &self.help {
            Some(help) => error.help(help.clone()),
            None => error,
        }
    }

    /// Blames this line before any other.
    pub(crate) fn prefer_line(&mut self, file_name: &str, number: u32) {
        self.lines.insert(0, Line { file_name: file_name.into(), number });
    }

    fn add_lines(&mut self, module: &Module, location: Location) {
        for position in module.locations.frames(location) {
            let file_name = module.locations.file_name(position.file).to_string();
            self.lines.push(Line { file_name, number: position.line });
        }
    }
}

impl Line {
    /// The text of the line without the blanks around it.
    fn span(&self, sources: &Sources) -> Option<Span> {
        let file = sources.files().find(|file| file.name() == self.file_name)?;
        let text = file.line(self.number)?;
        let indentation = text.len() - text.trim_start().len();
        let start = file.line_range(self.number).start + indentation;
        Some(file.span(start..start + text.trim().len()))
    }
}

/// The first instruction of the source that names a global, or gives a reference to a heap type.
fn first_use(module: &Module, declaration: Declaration) -> Option<Location> {
    for function in &module.functions {
        for value in function.instructions() {
            let node = &function[value];
            let is_use = match declaration {
                Declaration::HeapType(id) => node.ty == Type::Ref(id),
                Declaration::Global(id) => {
                    [Op::GlobalGet(id), Op::GlobalSet(id)].contains(&node.op)
                }
            };
            if is_use && is_in_source(module, node.location) {
                return Some(node.location);
            }
        }
    }
    None
}

fn is_in_source(module: &Module, location: Location) -> bool {
    let position = module.locations.position(location);
    position.is_some_and(|position| position.line != SourcePosition::INTERNAL_LINE)
}
