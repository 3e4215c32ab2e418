//! The stack check. It follows the depth of the stack through finished code, along every jump
//! whose target is pushed right before it, and warns of:
//!
//! - an instruction that finds too few values, or leaves too many for the EVM;
//! - paths that meet with unequal depths, unless they are about to revert;
//! - a note such as `[a, b]` that does not hold;
//! - a jump to something that is no `JUMPDEST`.
//!
//! A label with a note is a starting point of its own. That covers subroutines, and the places
//! that they return to.

use ct_source::text::count;
use ct_source::{Diagnostic, Diagnostics, Severity, Span};
use rustc_hash::FxHashMap;

use super::ast::StackNote;
use super::layout::{LaidOut, Source};
use crate::offsets::Offsets;
use crate::{Instruction, MAX_STACK_DEPTH, Opcode, instructions};

/// Checks a whole program.
pub(super) fn check(program: &LaidOut, diagnostics: &mut Diagnostics) {
    follow(program, CheckedCode::Program, diagnostics);
}

/// Checks code that other code surrounds. Gives the depth with which it runs off its end, if it does.
pub(super) fn check_inline(block: &LaidOut, diagnostics: &mut Diagnostics) -> Option<usize> {
    follow(block, CheckedCode::Inline, diagnostics)
}

#[derive(Clone, Copy, PartialEq)]
enum CheckedCode {
    Program,
    /// The code around it relies on the outcome. So each finding is an error, and so is a path that
    /// cannot be followed.
    Inline,
}

fn follow(
    LaidOut { code, sources, .. }: &LaidOut,
    extent: CheckedCode,
    diagnostics: &mut Diagnostics,
) -> Option<usize> {
    let (mut spans, mut notes) = (Vec::new(), FxHashMap::default());
    for &(offset, source) in sources {
        match source {
            Source::Instruction(span) => spans.push((offset, span)),
            Source::Note(note, span) => _ = notes.insert(offset, (note, span)),
        }
    }
    let at = |&(offset, _): &(usize, Span)| Instruction::at(code, offset);
    let is_direct =
        |push: &Instruction| code.get(push.end()).is_some_and(|&next| Opcode(next).is_jump());
    let kept =
        spans.iter().filter_map(at).filter(|push| !is_direct(push)).filter_map(offset_pushed);
    let kept_addresses = Offsets::within(code, kept);
    let is_noted_label =
        |label: &Instruction| label.opcode == Opcode::JUMPDEST && notes.contains_key(&label.end());
    let noted = spans
        .iter()
        .filter_map(at)
        .filter(is_noted_label)
        .map(|label| (label.offset, notes[&label.end()].0.depth));
    let mut pending: Vec<(usize, usize)> = noted.rev().collect();

    let destinations = Offsets::destinations(code);
    let arrivals = FxHashMap::default();
    let mut checker = Checker {
        code,
        extent,
        diagnostics,
        spans,
        notes,
        destinations,
        kept_addresses,
        arrivals,
        computed_jump: None,
        final_depth: None,
    };
    if let Some(&(_, first)) = checker.spans.first() {
        let depth = checker
            .notes
            .get(&0)
            .filter(|_| extent == CheckedCode::Program)
            .map_or(0, |(note, _)| note.depth);
        pending.extend(checker.arrive(0, depth, first, false));
    }
    while let Some((start, depth)) = pending.pop() {
        checker.run(start, depth, &mut pending);
    }
    if extent == CheckedCode::Inline {
        checker.report_unfollowed();
    }
    checker.final_depth
}

struct Checker<'a> {
    code: &'a [u8],
    extent: CheckedCode,
    diagnostics: &'a mut Diagnostics,
    /// By offset. What has none is data.
    spans: Vec<(usize, Span)>,
    /// By the end of the instruction that each follows.
    notes: FxHashMap<usize, (StackNote, Span)>,
    destinations: Offsets,
    /// What is pushed other than for the jump right after it.
    kept_addresses: Offsets,
    /// The depth with which each block was first reached, and from where.
    arrivals: FxHashMap<usize, (usize, Span)>,
    /// The first jump whose target is not known.
    computed_jump: Option<Span>,
    final_depth: Option<usize>,
}

impl Checker<'_> {
    /// Follows one block, and queues those that it reaches first.
    fn run(
        &mut self,
        start: usize,
        mut depth: usize,
        pending: &mut Vec<(usize, usize)>,
    ) -> Option<()> {
        let mut target = None;
        let first = self.spans.partition_point(|&(offset, _)| offset < start);
        for (index, instruction) in (first..).zip(instructions(self.code, start)) {
            let Some(&(_, span)) =
                self.spans.get(index).filter(|(offset, _)| *offset == instruction.offset)
            else {
                let &(_, last) =
                    self.spans[..index].last().filter(|_| self.extent == CheckedCode::Inline)?;
                return self.warn(runs_into_data(last));
            };
            let (opcode, end) = (instruction.opcode, instruction.end());
            let info = opcode.info()?;
            let Some(below) = depth.checked_sub(info.pops) else {
                let message = format!(
                    "`{opcode}` needs {}, but the stack has {depth}",
                    count(info.pops, "value")
                );
                return self.warn(Diagnostic::warning(span, format!("stack underflow: {message}")));
            };
            depth = below + info.pushes;
            if depth > MAX_STACK_DEPTH {
                return self.warn(Diagnostic::warning(
                    span,
                    format!("stack overflow: the EVM holds {MAX_STACK_DEPTH} values"),
                ));
            }
            if let Some(&(note, at)) = self.notes.get(&end).filter(|(note, _)| !holds(*note, depth))
            {
                return self.warn(Diagnostic::warning(
                    at,
                    format!("this lists {}, but the stack has {depth}", listed(note)),
                ));
            }
            match target.filter(|_| opcode.is_jump()) {
                Some(target) if self.destinations.contains(target) => {
                    let is_call = opcode == Opcode::JUMP
                        && self.destinations.contains(end)
                        && self.kept_addresses.contains(end);
                    pending.extend(self.arrive(target, depth, span, is_call));
                }
                Some(target) => {
                    let message =
                        format!("this jumps to offset {target}, where there is no `JUMPDEST`");
                    self.warn(
                        Diagnostic::warning(span, message).help("jump to a label, written `name:`"),
                    );
                }
                None if opcode.is_jump() => _ = self.computed_jump.get_or_insert(span),
                None => {}
            }
            target = offset_pushed(instruction);
            if !opcode.falls_through() {
                return None;
            }
            if self.destinations.contains(end) {
                pending.extend(self.arrive(end, depth, span, false));
                return None;
            }
        }
        self.final_depth = Some(depth);
        None
    }

    /// Gives the block and its depth, if it is yet to be followed.
    fn arrive(
        &mut self,
        block: usize,
        depth: usize,
        from: Span,
        is_call: bool,
    ) -> Option<(usize, usize)> {
        if let Some(&(note, at)) =
            self.notes.get(&(block + 1)).filter(|_| self.destinations.contains(block))
        {
            if !holds(note, depth) {
                let warning = Diagnostic::warning(
                    from,
                    format!("this reaches a label with {} on the stack", count(depth, "value")),
                );
                self.warn(warning.related(at, format!("it expects {}", listed(note))));
            }
            return None;
        }
        let Some(&(first_depth, first)) = self.arrivals.get(&block) else {
            self.arrivals.insert(block, (depth, from));
            return Some((block, depth));
        };
        if depth != first_depth && !is_call && !self.reverts(block, depth) {
            let warning = Diagnostic::warning(
                self.span_at(block)?,
                "paths meet here with unequal stack depths",
            )
            .related(first, format!("{} from here", count(first_depth, "value")))
            .related(from, format!("{} from here", count(depth, "value")));
            self.warn(warning.help(
                "if that is meant, list what the code needs after the label, as in `[..., x]`",
            ));
        }
        None
    }

    /// Reports a label that a computed jump may lead to with a stack that nothing tells.
    fn report_unfollowed(&mut self) -> Option<()> {
        let jump = self.computed_jump?;
        let &(_, label) = self.spans.iter().find(|&&(offset, _)| {
            self.destinations.contains(offset)
                && !self.arrivals.contains_key(&offset)
                && !self.notes.contains_key(&(offset + 1))
        })?;
        let error = Diagnostic::error(label, "the depth of the stack at this label is not known")
            .related(jump, "this may jump there");
        self.warn(error.help("list the stack after the label, as in `[]` or `[a, b]`"))
    }

    /// Whether a short block goes straight to an error, on what the stack has.
    fn reverts(&self, block: usize, mut depth: usize) -> bool {
        const SHORT: usize = 32;
        for Instruction { opcode, .. } in instructions(self.code, block).take(SHORT) {
            match opcode.info().and_then(|info| Some(depth.checked_sub(info.pops)? + info.pushes)) {
                Some(_) if matches!(opcode, Opcode::REVERT | Opcode::INVALID) => return true,
                Some(after) if opcode.falls_through() && !opcode.is_jump() => depth = after,
                _ => break,
            }
        }
        false
    }

    fn span_at(&self, offset: usize) -> Option<Span> {
        self.spans
            .binary_search_by_key(&offset, |&(start, _)| start)
            .ok()
            .map(|index| self.spans[index].1)
    }

    fn warn(&mut self, warning: Diagnostic) -> Option<()> {
        self.diagnostics.push(match self.extent {
            CheckedCode::Program => warning,
            CheckedCode::Inline => Diagnostic { severity: Severity::Error, ..warning },
        });
        None
    }
}

pub(super) fn runs_into_data(span: Span) -> Diagnostic {
    Diagnostic::error(span, "from here, control runs into data")
        .help("jump over the data, to a label after it")
}

fn offset_pushed(instruction: Instruction) -> Option<usize> {
    instruction.pushed().map(|value| value.saturating_to())
}

fn holds(note: StackNote, depth: usize) -> bool {
    depth == note.depth || note.has_more_below && depth > note.depth
}

fn listed(note: StackNote) -> String {
    format!("{}{}", if note.has_more_below { "at least " } else { "" }, count(note.depth, "value"))
}
