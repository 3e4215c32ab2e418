//! Walks the statements, runs macros and includes, and emits bytes with holes for what depends on labels.

use ct_source::text::{code, count};
use ct_source::{Diagnostic, Diagnostics, Span, limits};

use super::ast::{Expression, Name, Statement, StatementKind};
use super::layout::{Hole, LaidOut, UnresolvedCode, least_width};
use super::load::Unit;
use super::scopes::{Definition, ScopeId, Scopes};
use super::size::size_warning;
use super::value::{Value, least_bytes, padded};
use super::{foreign, stack};
use crate::{Fork, Opcode};

/// How much work macros, includes and named data may add to what the text itself holds. A
/// statement or an operand counts 1, and so do each 16 bytes.
const MAX_GROWTH: usize = 10_000_000;

pub(super) struct Expansion {
    pub laid_out: LaidOut,
    /// Each `.program` that is not inside another.
    pub programs: Vec<Program>,
}

pub(super) struct Program {
    pub name: String,
    pub code: Vec<u8>,
}

/// `text_bytes` is the size of the unit's source.
pub(super) fn expand<'a>(
    unit: &'a Unit,
    text_of: &'a dyn Fn(Span) -> &'a str,
    text_bytes: usize,
    fork: Fork,
    diagnostics: &mut Diagnostics,
) -> Option<Expansion> {
    let fuel = MAX_GROWTH + 2 * text_bytes;
    let (scopes, drafts, calls) = Default::default();
    let mut expander = Expander {
        unit,
        text_of: &|span| text_of(span),
        fork,
        diagnostics,
        scopes,
        drafts,
        calls,
        depth: 0,
        fuel: Some(fuel),
        programs: Vec::new(),
    };
    let laid_out = expander.program(&unit.main.statements, None)?;
    Some(Expansion { laid_out, programs: expander.programs })
}

pub(super) struct Expander<'a> {
    unit: &'a Unit,
    text_of: &'a dyn Fn(Span) -> &'a str,
    fork: Fork,
    diagnostics: &'a mut Diagnostics,
    pub scopes: Scopes<'a>,
    /// The programs being assembled, outermost first.
    pub drafts: Vec<UnresolvedCode>,
    /// The calls of the macros being expanded.
    calls: Vec<Span>,
    depth: usize,
    /// `None` once a limit has been passed, after which nothing more is done or said.
    fuel: Option<usize>,
    programs: Vec<Program>,
}

impl<'a> Expander<'a> {
    fn program(&mut self, statements: &'a [Statement], parent: Option<ScopeId>) -> Option<LaidOut> {
        self.drafts.push(UnresolvedCode::new(self.unit.main.is_checked));
        let scope = self.scopes.open(parent);
        self.block(statements, scope);
        let draft = self.drafts.pop().expect("pushed above");
        if self.diagnostics.has_errors() {
            return None;
        }
        draft.lay_out(self.diagnostics)
    }

    /// Expands the statements of a scope that has just been opened, and closes it.
    fn block(&mut self, statements: &'a [Statement], scope: ScopeId) {
        self.declare(statements, scope);
        self.emit(statements, scope);
        self.scopes.close();
    }

    /// A name may be used above its definition, so all are entered first.
    fn declare(&mut self, statements: &'a [Statement], scope: ScopeId) {
        for Statement { kind, span } in statements {
            let program = self.drafts.len() - 1;
            let mut label = |is_sized: bool| {
                let draft = &mut self.drafts[program];
                Definition::Label {
                    program,
                    start: draft.new_label(),
                    end: is_sized.then(|| draft.new_label()),
                }
            };
            let (name, definition) = match kind {
                StatementKind::Label(name) | StatementKind::Mark(name) => (*name, label(false)),
                StatementKind::Bytes(Some(name), _) | StatementKind::Program(name, _) => {
                    (*name, label(true))
                }
                StatementKind::Constant(name, value) => (*name, Definition::Pending(value)),
                StatementKind::Macro(definition) => {
                    (definition.name, Definition::Macro(definition))
                }
                StatementKind::Include => {
                    let included = self.unit.included(*span);
                    self.deeper(*span, included.len(), |this| this.declare(included, scope));
                    continue;
                }
                _ => continue,
            };
            self.define(scope, name, definition);
        }
    }

    fn define(&mut self, scope: ScopeId, name: Name, definition: Definition<'a>) {
        let (text, has_place) = (self.text(name), matches!(definition, Definition::Label { .. }));
        match self.scopes.define(scope, text, name, definition) {
            Ok(()) => {}
            Err(first) if first != name => {
                self.report(Diagnostic::defined_twice(code(text), name, first))
            }
            // A file of constants and macros may come in by several ways.
            Err(_) if !has_place => {}
            Err(_) => {
                let error = Diagnostic::error(
                    name,
                    format!("{} is defined twice, as its file is included twice", code(text)),
                );
                self.report(
                    error.help("to give each copy its own labels, put each `.include` in braces"),
                );
            }
        }
    }

    fn emit(&mut self, statements: &'a [Statement], scope: ScopeId) {
        for statement in statements {
            if self.fuel.is_some() && !self.diagnostics.overflowed() {
                self.statement(statement, scope);
            }
        }
    }

    /// `None` means that an error was reported.
    fn statement(&mut self, Statement { kind, span }: &'a Statement, scope: ScopeId) -> Option<()> {
        let span = *span;
        match kind {
            StatementKind::Instruction(opcode) => self.instruction(*opcode, span),
            StatementKind::AfterJump(opcode) => {
                if self.scopes.find(scope, self.text(span)).is_some() {
                    let message = format!(
                        "{} is both an instruction and a name of yours",
                        code(self.text(span))
                    );
                    self.report(
                        Diagnostic::error(span, message)
                            .help("to jump to it, `PUSH` it first; or choose another name"),
                    );
                }
                self.instruction(*opcode, span);
            }
            StatementKind::Push(width, value) => {
                self.push(width.map(usize::from), value, scope, span)?
            }
            // A listing defines no names, so in one this is a bare jump and then a byte.
            StatementKind::Jump(opcode, target)
                if let Some(byte) = foreign::listed_byte(self.text(target.span))
                    && self.scopes.visible(scope).next().is_none() =>
            {
                self.instruction(*opcode, span);
                self.bytes(&[byte], span)?;
            }
            StatementKind::Jump(opcode, target) => {
                self.push(None, target, scope, span)?;
                self.instruction(*opcode, span);
            }
            StatementKind::Label(name) => {
                let (start, _) = self.labels_of(*name, scope)?;
                self.draft().place_destination(start, span);
            }
            StatementKind::Mark(name) => self.placed(Some(*name), scope, |_| Some(()))?,
            StatementKind::Function(name) => {
                self.spend(name.as_deref().map_or(0, str::len) / 16, span)?;
                self.draft().start_function(name.as_deref().map(String::from));
            }
            StatementKind::Stack(note) => self.draft().note(*note, span),
            StatementKind::Bytes(name, values) => {
                if let (None, Some(label)) = (name, self.draft().open_destination()) {
                    let warning = Diagnostic::warning(
                        label,
                        "this label makes a `JUMPDEST`, which comes before the data",
                    );
                    self.report(warning.help("to name data, write `.data NAME …`"));
                }
                self.placed(*name, scope, |this| {
                    values.iter().try_for_each(|value| this.data(value, scope))
                })?;
            }
            StatementKind::Byte(byte) => self.bytes(&[*byte], span)?,
            StatementKind::Offset(offset) => self.draft().state_offset(*offset, span),
            // Needed or not, its errors are shown, and those below it find it ready.
            StatementKind::Constant(name, _) => _ = self.named(*name, scope),
            StatementKind::Macro(_) => {}
            StatementKind::Invoke(name, args) => self.invoke(*name, args, scope, span)?,
            StatementKind::Include => {
                let included = self.unit.included(span);
                self.deeper(span, included.len(), |this| this.emit(included, scope))?;
            }
            StatementKind::Scope(body) => self.deeper(span, body.len(), |this| {
                let inner = this.scopes.open(Some(scope));
                this.block(body, inner);
            })?,
            StatementKind::Program(name, body) => {
                let laid_out =
                    self.deeper(span, body.len(), |this| this.program(body, Some(scope)))??;
                stack::check(&laid_out, self.diagnostics);
                let LaidOut { code, functions, .. } = laid_out;
                let at_name = |message| Diagnostic::warning(*name, message);
                if let Some(warning) = size_warning(code.len(), false, &functions, at_name) {
                    self.report(warning);
                }
                // Its bytes belong to its own functions, and not to the one before it.
                self.draft().start_function(None);
                self.placed(Some(*name), scope, |this| this.bytes(&code, span))?;
                self.draft().add_nested_functions(functions);
                if self.drafts.len() == 1 {
                    self.programs.push(Program { name: self.text(*name).into(), code });
                }
            }
        }
        Some(())
    }

    fn instruction(&mut self, opcode: Opcode, span: Span) {
        if let Some(info) = opcode.info().filter(|info| info.since > self.fork) {
            let message =
                format!("`{opcode}` came with {}, but the fork here is {}", info.since, self.fork);
            self.report(Diagnostic::error(span, message));
        }
        self.draft().instruction(opcode, &[], span);
    }

    fn push(
        &mut self,
        width: Option<usize>,
        operand: &'a Expression,
        scope: ScopeId,
        span: Span,
    ) -> Option<()> {
        let least = least_width(self.fork);
        let value = self.evaluate(operand, scope)?;
        if let Value::LabelDependent(late) = value {
            let hole = Hole {
                term: self.own_term(late, operand.span)?,
                width: width.unwrap_or(least),
                may_grow: width.is_none(),
                span: operand.span,
            };
            self.draft().instruction(Opcode::push(hole.width), &[], span);
            self.draft().hole(hole);
            return Some(());
        }
        let number = self.number(value, operand.span)?;
        let width =
            width.map_or_else(|| least_bytes(&number).map(|bytes| bytes.len().max(least)), Ok);
        let bytes = self.reported(width.and_then(|width| padded(&number, width)), operand.span)?;
        self.draft().instruction(Opcode::push(bytes.len()), &bytes, span);
        Some(())
    }

    fn data(&mut self, item: &'a Expression, scope: ScopeId) -> Option<()> {
        let (span, help) =
            (item.span, "write hex digits in pairs, or give a width with `bytes(WIDTH, VALUE)`");
        match self.evaluate(item, scope)? {
            Value::Bytes(bytes) => self.bytes(&bytes, span),
            Value::LabelDependent(late) if let Some(width) = late.width => {
                let hole = Hole { term: self.own_term(late, span)?, width, may_grow: false, span };
                self.draft().hole(hole);
                Some(())
            }
            // An odd number of hex digits is never padded in silence.
            Value::Number(number)
                if let Ok(byte) = u8::try_from(&number)
                    && !self.text(span).starts_with("0x") =>
            {
                self.bytes(&[byte], span)
            }
            _ => self.fail(
                Diagnostic::error(span, "it is not clear how many bytes this should take")
                    .help(help),
            ),
        }
    }

    fn bytes(&mut self, bytes: &[u8], span: Span) -> Option<()> {
        self.spend(bytes.len() / 16, span)?;
        self.draft().data(bytes);
        Some(())
    }

    /// Emits something between the labels of its name, if it has one.
    fn placed(
        &mut self,
        name: Option<Name>,
        scope: ScopeId,
        emit: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let Some(name) = name else { return emit(self) };
        let (start, end) = self.labels_of(name, scope)?;
        self.draft().place(start);
        emit(self)?;
        end.into_iter().for_each(|end| self.draft().place(end));
        Some(())
    }

    /// `None` if the name was defined twice, and means something else.
    fn labels_of(&self, name: Name, scope: ScopeId) -> Option<(usize, Option<usize>)> {
        match self.scopes.find(scope, self.text(name))? {
            (Definition::Label { start, end, .. }, _) => Some((start, end)),
            _ => None,
        }
    }

    fn invoke(
        &mut self,
        name: Name,
        args: &'a [Expression],
        scope: ScopeId,
        span: Span,
    ) -> Option<()> {
        if let [byte] = args
            && self.text(name) == foreign::UNKNOWN_BYTE
            && self.scopes.find(scope, foreign::UNKNOWN_BYTE).is_none()
        {
            return self.data(byte, scope);
        }
        let (Definition::Macro(definition), home) = self.find(name, scope, "macro")? else {
            return self.fail(Diagnostic::error(
                name,
                format!("{} is not a macro", code(self.text(name))),
            ));
        };
        if definition.params.len() != args.len() {
            let error = Diagnostic::wrong_argument_count(
                span,
                self.text(name),
                definition.params.len(),
                args.len(),
            );
            return self.fail(error.related(definition.name, "defined here"));
        }
        let values: Vec<_> = args.iter().map(|arg| self.evaluate(arg, scope)).collect();
        self.deeper(span, definition.body.len(), |this| {
            // The body sees the names around its definition, not those around the call.
            let inner = this.scopes.open(Some(home));
            this.calls.push(span);
            for (&param, value) in definition.params.iter().zip(values) {
                this.define(inner, param, Definition::Value(value));
            }
            this.block(&definition.body, inner);
            this.calls.pop();
        })
    }

    pub fn find(
        &mut self,
        name: Name,
        scope: ScopeId,
        what: &str,
    ) -> Option<(Definition<'a>, ScopeId)> {
        let text = self.text(name);
        self.scopes.find(scope, text).or_else(|| {
            let error = Diagnostic::error(name, format!("there is no {what} {}", code(text)));
            let is_worth_wording = !self.diagnostics.overflowed();
            self.fail(if is_worth_wording {
                error.suggest(text, self.scopes.visible(scope))
            } else {
                error
            })
        })
    }

    /// Does `work` one level further in, at the cost of `steps`.
    pub fn deeper<T>(
        &mut self,
        span: Span,
        steps: usize,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        self.spend(steps + 1, span)?;
        if self.depth > limits::NESTING {
            let message = format!(
                "macros, constants and brackets nest more than {} deep here",
                limits::NESTING
            );
            return self.give_up(
                Diagnostic::error(span, message)
                    .help("a macro cannot call itself, since nothing would stop it"),
            );
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        Some(result)
    }

    pub fn spend(&mut self, steps: usize, span: Span) -> Option<()> {
        match self.fuel?.checked_sub(steps) {
            Some(left) => self.fuel.replace(left).map(drop),
            None => {
                let message =
                    format!("the expansion grows past the limit of {}", count(MAX_GROWTH, "step"));
                self.give_up(Diagnostic::error(
                    self.calls.first().copied().unwrap_or(span),
                    message,
                ))
            }
        }
    }

    fn give_up<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        self.fuel = None;
        None
    }

    pub fn reported<T>(&mut self, outcome: Result<T, String>, span: Span) -> Option<T> {
        outcome.map_or_else(|why| self.fail(Diagnostic::error(span, why)), Some)
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let is_at =
            |call: &&Span| diagnostic.primary.as_ref().is_some_and(|label| label.span == **call);
        match self.calls.first().filter(|call| !is_at(call)) {
            _ if self.fuel.is_none() => {}
            Some(&call) => {
                self.diagnostics.push(diagnostic.related(call, "in the expansion of this"))
            }
            None => self.diagnostics.push(diagnostic),
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        (self.text_of)(span)
    }

    fn draft(&mut self) -> &mut UnresolvedCode {
        self.drafts.last_mut().expect("a program is open")
    }
}
