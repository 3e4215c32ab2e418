//! Laying out an object from the pieces that the assembler reads: constants, methods, labels and
//! sections. The result is read back and verified like any other file.

use std::borrow::Cow;

use ct_source::parse::Name;
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;
use crate::debug::{self, DebugBuilder, Position};
use crate::layout::{Layout, Section};
use crate::{
    Declarations, Fault, Instruction, Method, MethodType, Object, Opcode, OperandKind, Proof, Type,
    Version, type_section,
};

type Outcome<T = ()> = Result<T, Box<Diagnostic>>;

/// An operand as written.
#[derive(Clone)]
pub(super) enum Reference<'a> {
    Number(i64),
    Text(Cow<'a, str>, Span),
}

pub(super) struct Local<'a> {
    pub name: Name<'a>,
    pub ty: Type,
}

pub(super) struct MethodHeader<'a> {
    pub name: Reference<'a>,
    pub args: Vec<Local<'a>>,
    pub result: Option<Type>,
    pub index: Option<u32>,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Build<'a> {
    pub version: Version,
    pub is_unverified: bool,
    pub debug: DebugBuilder,
    constants: String,
    constant_offsets: FxHashMap<Box<str>, u32>,
    code: Vec<u8>,
    /// The offset and the source of each piece of code, for the verifier's faults.
    spans: Vec<(u32, Span)>,
    methods: Vec<Draft>,
    /// The position in `methods` of the first of each name.
    method_names: FxHashMap<Cow<'a, str>, usize>,
    /// The methods whose `.method` line has an error. A call of one is no further error.
    broken_methods: FxHashSet<Cow<'a, str>>,
    calls: Vec<Fixup<'a>>,
    sections: Vec<Section>,
    area: Area<'a>,
    /// Found when a method ends, which is no line's fault.
    late_errors: Diagnostics,
}

/// A method in the order of the text.
struct Draft {
    record: Method,
    locals: Vec<Type>,
    result: Option<Type>,
    index: usize,
    span: Span,
}

/// An operand to fill in once its name is defined.
struct Fixup<'a> {
    operand_at: usize,
    name: Cow<'a, str>,
    span: Span,
}

/// Where the next bytes go.
#[derive(Default)]
enum Area<'a> {
    #[default]
    Nowhere,
    Method(Box<Scope<'a>>),
    /// After a `.method` line with an error. What follows is only parsed.
    BrokenMethod,
    Gap,
    Section,
}

#[derive(Default)]
struct Scope<'a> {
    locals: FxHashMap<&'a str, (usize, Span)>,
    labels: FxHashMap<&'a str, (usize, Span)>,
    jumps: Vec<Fixup<'a>>,
    position: Option<Position>,
}

impl<'a> Build<'a> {
    /// Appends a constant, even if there is an equal one.
    pub fn add_constant(&mut self, text: &str) -> u32 {
        let offset = self.constants.len() as u32;
        self.constants.extend([text, "\0"]);
        self.constant_offsets.entry(text.into()).or_insert(offset);
        offset
    }

    /// The offset of a constant, which is added if it is new.
    fn constant(&mut self, reference: &Reference) -> u32 {
        match reference {
            Reference::Number(offset) => *offset as u32,
            Reference::Text(text, _) => match self.constant_offsets.get(text.as_ref()) {
                Some(&offset) => offset,
                None => self.add_constant(text),
            },
        }
    }

    pub fn start_method(
        &mut self,
        MethodHeader { name, args, result, index, span }: MethodHeader<'a>,
    ) -> Outcome {
        self.enter(Area::Method(Box::default()));
        let name_offset = self.constant(&name);
        let code_offset = self.code.len() as u32;
        let record =
            Method { name_offset, arg_count: args.len() as u16, code_offset, ..Method::default() };
        let position = self.methods.len();
        let placed = index.map_or(position, |index| index as usize);
        self.methods.push(Draft { record, locals: Vec::new(), result, index: placed, span });
        let added = self.add_locals(args, span);
        if let Reference::Text(name, span) = name {
            let first = *self.method_names.entry(name.clone()).or_insert(position);
            // Methods that are placed by index are called by index, so they may share a name.
            if first != position && index.is_none() {
                let what = format!("the method {}", code(&name));
                return Err(Diagnostic::defined_twice(what, span, self.methods[first].span).into());
            }
        }
        added
    }

    pub fn start_broken_method(&mut self, name: Option<Reference<'a>>) {
        if let Some(Reference::Text(name, _)) = name {
            self.broken_methods.insert(name);
        }
        self.enter(Area::BrokenMethod);
    }

    pub fn start_gap(&mut self) {
        self.enter(Area::Gap);
    }

    pub fn start_section(&mut self, tag: [u8; 4]) {
        self.enter(Area::Section);
        self.sections.push(Section { tag, payload: Vec::new() });
    }

    /// Leaves the present area. If that is a method, its labels are all known, so its jumps are filled in.
    fn enter(&mut self, area: Area<'a>) {
        let Area::Method(scope) = std::mem::replace(&mut self.area, area) else { return };
        let Draft { record, locals, .. } = self.methods.last_mut().expect("a method was open");
        record.code_length = self.code.len() as u32 - record.code_offset;
        record.local_count = locals.len() as u16;
        for Fixup { operand_at, name, span } in scope.jumps {
            match scope.labels.get(&*name) {
                Some(&(target, label)) if target == self.code.len() => {
                    let message = format!("no instruction follows the label {}", code(&name));
                    let error = Diagnostic::error(span, message).related(label, "defined here");
                    self.late_errors.push(error.help("to leave the method there, add `ret`"));
                }
                Some(&(target, _)) => patch(&mut self.code, operand_at, target),
                None => self.late_errors.push_with(|| {
                    Diagnostic::error(span, format!("this method has no label {}", code(&name)))
                        .suggest(&name, scope.labels.keys().copied())
                }),
            }
        }
    }

    pub fn add_locals(&mut self, locals: Vec<Local<'a>>, span: Span) -> Outcome {
        let Some(scope) = self.area.method(span)? else { return Ok(()) };
        let types = &mut self.methods.last_mut().expect("a method is open").locals;
        for Local { name, ty } in locals {
            if types.len() == usize::from(u16::MAX) {
                let message = format!("a method has at most {} locals", u16::MAX);
                return Err(Diagnostic::error(name.span, message).into());
            }
            define(&mut scope.locals, "the local", name, types.len())?;
            types.push(ty);
        }
        Ok(())
    }

    pub fn label(&mut self, name: Name<'a>) -> Outcome {
        let Some(scope) = self.area.method(name.span)? else { return Ok(()) };
        define(&mut scope.labels, "the label", name, self.code.len())
    }

    pub fn set_position(&mut self, position: Position, span: Span) -> Outcome {
        if let Some(scope) = self.area.method(span)? {
            scope.position = Some(position);
        }
        Ok(())
    }

    pub fn bytes(&mut self, bytes: &[u8], span: Span) -> Outcome {
        match (&self.area, self.sections.last_mut()) {
            (Area::Section, Some(section)) => section.payload.extend(bytes),
            (Area::Gap, _) => self.code.extend(bytes),
            _ => {
                if self.area.method(span)?.is_some() && !bytes.is_empty() {
                    self.note_source(span);
                    self.code.extend(bytes);
                }
            }
        }
        Ok(())
    }

    pub fn instruction(
        &mut self,
        mut opcode: Opcode,
        operand: Reference<'a>,
        upper_half: u32,
        span: Span,
    ) -> Outcome {
        let Some(scope) = self.area.method(span)? else { return Ok(()) };
        // Before a fixup is noted, which needs the instruction to be there.
        require(opcode, self.version, span)?;
        let operand_at = self.code.len() + 1;
        let number = match (opcode.operand(), operand) {
            (_, Reference::Number(number)) => number,
            (OperandKind::Local | OperandKind::WideLocal, Reference::Text(name, span)) => {
                scope.local_index(&name, span)? as i64
            }
            (OperandKind::Target, Reference::Text(name, span)) => {
                scope.jumps.push(Fixup { operand_at, name, span });
                0
            }
            (OperandKind::Method | OperandKind::MethodAs, Reference::Text(name, span)) => {
                self.calls.push(Fixup { operand_at, name, span });
                0
            }
            (_, constant) => self.constant(&constant).into(),
        };
        if opcode.operand() == OperandKind::Local && number > u8::MAX.into() {
            opcode =
                if opcode == Opcode::LoadLocal { Opcode::LoadLocalW } else { Opcode::StoreLocalW };
            require(opcode, self.version, span)?;
        }
        self.note_source(span);
        Instruction::encode(opcode, number | i64::from(upper_half) << 32, &mut self.code);
        Ok(())
    }

    fn note_source(&mut self, span: Span) {
        let offset = self.code.len() as u32;
        self.spans.push((offset, span));
        if let Area::Method(scope) = &self.area {
            self.debug.mark(offset, scope.position);
        }
    }

    pub fn finish(
        mut self,
        declarations: &Declarations,
        options: Options,
        diagnostics: &mut Diagnostics,
    ) -> Option<Vec<u8>> {
        self.enter(Area::Nowhere);
        diagnostics.append(std::mem::take(&mut self.late_errors));
        self.resolve_calls(diagnostics);
        self.methods.sort_by_key(|method| method.index);
        // A method that was lost to an error would leave a hole among the indexes.
        if !diagnostics.has_errors() {
            self.check_indexes(diagnostics);
        }
        if diagnostics.has_errors() {
            return None;
        }
        let layout = self.layout(declarations, options);
        let bytes = layout.write();
        self.verify(&layout, &bytes, diagnostics);
        (!diagnostics.has_errors()).then_some(bytes)
    }

    /// The methods must be sorted by their indexes.
    fn check_indexes(&self, diagnostics: &mut Diagnostics) {
        for (position, method) in self.methods.iter().enumerate() {
            if method.index != position {
                let last = self.methods.len() - 1;
                let message = format!("the indexes of the methods must be 0 to {last}, once each");
                diagnostics.push(Diagnostic::error(method.span, message));
                return;
            }
        }
    }

    /// Loads the finished file as `ctvm` would, and reports what is wrong with it.
    fn verify(&self, layout: &Layout, bytes: &[u8], diagnostics: &mut Diagnostics) {
        let object = match Object::read(bytes) {
            Ok(object) => object,
            Err(fault) => {
                diagnostics.push(self.at_source(layout, fault));
                return;
            }
        };
        if self.is_unverified {
            return;
        }
        let Err(fault) = Proof::new(&object) else { return };
        let mut diagnostic = self.at_source(layout, fault);
        if self.version == Version::V1 {
            diagnostic.severity = ct_source::Severity::Warning;
            diagnostic = diagnostic.help(
                "version 1 checks this at run time, so the file will be interpreted; \
                 `.cil 1 unverified` says that this is meant",
            );
        }
        diagnostics.push(diagnostic);
    }

    fn resolve_calls(&mut self, diagnostics: &mut Diagnostics) {
        for Fixup { operand_at, name, span } in &self.calls {
            match self.method_names.get(name) {
                Some(&position) => patch(&mut self.code, *operand_at, self.methods[position].index),
                None if self.broken_methods.contains(name) => {}
                None => diagnostics.push_with(|| {
                    Diagnostic::error(*span, format!("there is no method {}", code(name)))
                        .suggest(name, self.method_names.keys().map(|known| &**known))
                }),
            }
        }
    }

    fn layout(&mut self, declarations: &Declarations, options: Options) -> Layout {
        let mut sections = Vec::new();
        if self.version > Version::V1 {
            let types = self.methods.iter().map(|Draft { record, locals, result, .. }| {
                MethodType { locals, arg_count: record.arg_count.into(), result: *result }
            });
            let payload = type_section::encode(types, declarations);
            sections.push(Section { tag: type_section::TAG, payload });
        }
        if let Some(payload) = std::mem::take(&mut self.debug).finish() {
            sections.push(Section { tag: debug::TAG, payload });
        }
        sections.append(&mut self.sections);
        if options.strip {
            sections.retain(|section| section.tag != debug::TAG);
        }
        let constants = std::mem::take(&mut self.constants);
        let code = std::mem::take(&mut self.code);
        let methods = self.methods.iter().map(|method| method.record).collect();
        Layout { version: self.version, constants, methods, code, sections }
    }

    /// Points a fault of the finished file at the text that made it.
    fn at_source(&self, layout: &Layout, fault: Fault) -> Diagnostic {
        let record_end = |position: &usize| layout.method_at(position + 1);
        let span = match fault.site {
            Some(site) if layout.methods[site.method].code_length == 0 => {
                Some(self.methods[site.method].span)
            }
            Some(site) => {
                self.spans.iter().rfind(|(start, _)| *start <= site.offset).map(|&(_, span)| span)
            }
            None => (0..self.methods.len())
                .find(|at| fault.offset < record_end(at))
                .map(|at| self.methods[at].span),
        };
        match span {
            Some(span) => Diagnostic::error(span, fault.message),
            None => Diagnostic::unplaced(fault.message),
        }
    }
}

impl Scope<'_> {
    fn local_index(&self, name: &str, span: Span) -> Outcome<usize> {
        if let Some(&(index, _)) = self.locals.get(name) {
            return Ok(index);
        }
        let error = Diagnostic::error(span, format!("there is no local {}", code(name)))
            .help("declare it above with `.local`");
        Err(error.suggest(name, self.locals.keys().copied()).into())
    }
}

impl<'a> Area<'a> {
    /// The open method; `None` if it is a broken one.
    fn method(&mut self, span: Span) -> Outcome<Option<&mut Scope<'a>>> {
        match self {
            Self::Method(scope) => Ok(Some(scope)),
            Self::BrokenMethod => Ok(None),
            _ => {
                // One such error is enough.
                *self = Self::BrokenMethod;
                let error = Diagnostic::error(span, "this belongs in a method");
                Err(error.help("start one above it, as in `.method main()`").into())
            }
        }
    }
}

fn define<'a>(
    names: &mut FxHashMap<&'a str, (usize, Span)>,
    what: &str,
    name: Name<'a>,
    number: usize,
) -> Outcome {
    let (_, first) = *names.entry(name.text).or_insert((number, name.span));
    if first == name.span {
        return Ok(());
    }
    Err(Diagnostic::defined_twice(format!("{what} {}", code(name.text)), name.span, first).into())
}

fn require(opcode: Opcode, version: Version, span: Span) -> Outcome {
    let since = opcode.since();
    if since <= version {
        return Ok(());
    }
    let message = format!("this needs `{}`, which is not in version {version}", opcode.mnemonic());
    Err(Diagnostic::error(span, message).help(format!("start the file with `.cil {since}`")).into())
}

fn patch(code: &mut [u8], at: usize, operand: usize) {
    code[at..at + 4].copy_from_slice(&(operand as u32).to_le_bytes());
}
