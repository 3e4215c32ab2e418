//! Gives labels their offsets. A push of a label widens when the label moves, which moves other
//! labels. Starting from the least widths and only growing finds the shortest layout.

use ct_source::{Diagnostic, Diagnostics, Span};
use dashu_int::IBig;

use super::ast::{StackNote, StatedOffset};
use super::size::FunctionSizes;
use super::value::{Operator, least_bytes, padded};
use crate::{Fork, Opcode};

/// A program before its holes are filled.
#[derive(Default)]
pub(super) struct UnresolvedCode {
    bytes: Vec<u8>,
    /// Each with the number of `bytes` before it.
    holes: Vec<(usize, Hole)>,
    /// A term refers only to earlier ones.
    terms: Vec<Term>,
    labels: Vec<CodePosition>,
    /// The `JUMPDEST` that a label has just made, which further labels and an explicit one share.
    open_destination: Option<(CodePosition, Span)>,
    stated_offsets: Vec<(CodePosition, StatedOffset, Span)>,
    /// Where each stretch of a function starts. `None` starts one that is in no function.
    function_starts: Vec<(CodePosition, Option<String>)>,
    /// The functions of the programs that have been placed here.
    nested_functions: FunctionSizes,
    /// What the stack check needs; `None` if there is to be none.
    sources: Option<Vec<(CodePosition, Source)>>,
}

pub(super) struct Hole {
    pub term: usize,
    pub width: usize,
    /// If so, the byte before it is its push.
    pub may_grow: bool,
    pub span: Span,
}

pub(super) enum Term {
    Number(IBig),
    Label(usize),
    Apply(Operator, [usize; 2], Span),
}

/// A point in a draft: how many bytes and holes lie before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct CodePosition {
    bytes: u32,
    holes: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Instruction(Span),
    /// It speaks of the stack after the instruction before it.
    Note(StackNote, Span),
}

pub(super) struct LaidOut {
    pub code: Vec<u8>,
    /// By rising offset; empty if the code is not to be checked.
    pub sources: Vec<(usize, Source)>,
    pub functions: FunctionSizes,
}

impl LaidOut {
    /// Whether the first byte of code that is to be checked is no instruction.
    pub fn starts_with_data(&self) -> bool {
        let first =
            self.sources.iter().find(|(_, source)| matches!(source, Source::Instruction(_)));
        first.map_or(self.code.len(), |&(offset, _)| offset) > 0
    }
}

/// `PUSH0` came late.
pub(super) fn least_width(fork: Fork) -> usize {
    usize::from(Opcode::PUSH0.info().is_some_and(|info| fork < info.since))
}

pub(super) fn width_of(offset: usize) -> usize {
    (usize::BITS - offset.leading_zeros()).div_ceil(8) as usize
}

impl UnresolvedCode {
    pub fn new(is_checked: bool) -> Self {
        Self { sources: is_checked.then(Vec::new), ..Self::default() }
    }

    pub fn new_label(&mut self) -> usize {
        self.labels.push(CodePosition::default());
        self.labels.len() - 1
    }

    pub fn term(&mut self, term: Term) -> usize {
        self.terms.push(term);
        self.terms.len() - 1
    }

    /// Puts a label here, with no code.
    pub fn place(&mut self, label: usize) {
        self.open_destination = None;
        self.labels[label] = self.here();
    }

    /// Puts a label here, on a `JUMPDEST`.
    pub fn place_destination(&mut self, label: usize, span: Span) {
        let destination = self.open_destination.unwrap_or_else(|| {
            let position = self.here();
            self.instruction(Opcode::JUMPDEST, &[], span);
            (position, span)
        });
        (self.labels[label], self.open_destination) = (destination.0, Some(destination));
    }

    /// The label that was placed last, if nothing has followed it.
    pub fn open_destination(&self) -> Option<Span> {
        self.open_destination.map(|(_, span)| span)
    }

    pub fn instruction(&mut self, opcode: Opcode, immediate: &[u8], span: Span) {
        if let Some((destination, _)) = self.open_destination.take()
            && opcode == Opcode::JUMPDEST
        {
            // The label has made this instruction, so an offset between them means the label's.
            let here = self.here();
            if let Some((position, ..)) = self.stated_offsets.last_mut()
                && *position == here
            {
                *position = destination;
            }
            return;
        }
        self.source(Source::Instruction(span));
        self.bytes.push(opcode.0);
        self.bytes.extend(immediate);
    }

    pub fn data(&mut self, bytes: &[u8]) {
        self.open_destination = None;
        self.bytes.extend(bytes);
    }

    pub fn hole(&mut self, hole: Hole) {
        self.open_destination = None;
        self.holes.push((self.bytes.len(), hole));
    }

    pub fn state_offset(&mut self, offset: StatedOffset, span: Span) {
        self.stated_offsets.push((self.here(), offset, span));
    }

    pub fn note(&mut self, note: StackNote, span: Span) {
        self.source(Source::Note(note, span));
    }

    pub fn start_function(&mut self, name: Option<String>) {
        self.function_starts.push((self.here(), name));
    }

    pub fn add_nested_functions(&mut self, functions: FunctionSizes) {
        self.nested_functions.add_all(functions);
    }

    fn source(&mut self, source: Source) {
        let here = self.here();
        self.sources.iter_mut().for_each(|sources| sources.push((here, source)));
    }

    fn here(&self) -> CodePosition {
        CodePosition { bytes: self.bytes.len() as u32, holes: self.holes.len() as u32 }
    }

    pub fn lay_out(mut self, diagnostics: &mut Diagnostics) -> Option<LaidOut> {
        let mut widths = Widths::new(self.holes.iter().map(|(_, hole)| hole.width));
        let values = loop {
            self.widen_label_pushes(&mut widths);
            let values = self.values(&widths);
            if !self.widen_computed_pushes(&values, &mut widths) {
                break values;
            }
        };

        self.check_stated_offsets(&widths, diagnostics);

        let (mut code, mut copied) = (Vec::new(), 0);
        for (at, Hole { term, width, may_grow, span }) in &self.holes {
            code.extend(&self.bytes[copied..*at]);
            copied = *at;
            if let (true, Some(push)) = (may_grow, code.last_mut()) {
                *push = Opcode::push(*width).0;
            }
            match values[*term]
                .clone()
                .and_then(|value| padded(&value, *width).map_err(|why| (why, *span)))
            {
                Ok(bytes) => code.extend(bytes),
                Err((why, span)) => diagnostics.push(Diagnostic::error(span, why)),
            }
        }
        code.extend(&self.bytes[copied..]);
        if diagnostics.has_errors() {
            return None;
        }

        let mut functions = self.nested_functions;
        let mut end = code.len();
        for (position, name) in self.function_starts.into_iter().rev() {
            let start = widths.offset(position);
            if let Some(name) = name {
                functions.add(name, end - start);
            }
            end = start;
        }
        let sources = self
            .sources
            .into_iter()
            .flatten()
            .map(|(position, source)| (widths.offset(position), source));
        Some(LaidOut { code, sources: sources.collect(), functions })
    }

    /// All must be right in one base. Only the first wrong one is reported, as it moves the rest.
    fn check_stated_offsets(&self, widths: &Widths, diagnostics: &mut Diagnostics) {
        let count_right = |reading: fn(StatedOffset) -> Option<u32>| {
            let is_right = |&&(position, stated, _): &&(CodePosition, StatedOffset, Span)| {
                reading(stated).is_some_and(|offset| offset as usize == widths.offset(position))
            };
            self.stated_offsets.iter().take_while(is_right).count()
        };
        let right_in_hex = count_right(|stated| Some(stated.hex));
        let right_in_decimal = count_right(|stated| stated.decimal);
        let first_wrong = right_in_hex.max(right_in_decimal);
        let Some(&(position, _, span)) = self.stated_offsets.get(first_wrong) else { return };
        let offset = widths.offset(position);
        let offset = if right_in_decimal > right_in_hex {
            offset.to_string()
        } else {
            format!("{offset:#x}")
        };
        let error = Diagnostic::error(span, format!("the offset here is {offset}"));
        diagnostics.push(error.help(
            "code above was added, lost or resized, so jumps to numbers may go astray; \
             if that is meant, remove the offsets",
        ));
    }

    /// Labels only move up, so those past a boundary such as 256 are a growing tail of them. Each
    /// crosses each boundary once, however long the chain of pushes that widen one another.
    fn widen_label_pushes(&mut self, widths: &mut Widths) {
        let pushed = self.holes.iter().enumerate().filter_map(|(index, (_, hole))| {
            match self.terms[hole.term] {
                Term::Label(label) if hole.may_grow => Some((self.labels[label], index)),
                _ => None,
            }
        });
        let mut pushes = Vec::from_iter(pushed);
        pushes.sort_unstable();
        let mut not_yet_past = [pushes.len(); size_of::<u32>()];
        loop {
            let before = not_yet_past;
            for (width, count) in not_yet_past.iter_mut().enumerate() {
                while let Some(&(label, index)) = pushes[..*count].last()
                    && width_of(widths.offset(label)) > width
                {
                    *count -= 1;
                    widths.grow(index, &mut self.holes[index].1, width + 1);
                }
            }
            if before == not_yet_past {
                return;
            }
        }
    }

    /// A value that is negative now may not stay so, and therefore has to wait for the others.
    fn widen_computed_pushes(&mut self, values: &[Computed], widths: &mut Widths) -> bool {
        [false, true].into_iter().any(|is_negative| {
            let mut has_grown = false;
            for (index, (_, hole)) in
                self.holes.iter_mut().enumerate().filter(|(_, (_, hole))| hole.may_grow)
            {
                if let Ok(value) = &values[hole.term]
                    && (*value < IBig::ZERO) == is_negative
                    && let Ok(bytes) = least_bytes(value)
                {
                    has_grown |= widths.grow(index, hole, bytes.len());
                }
            }
            has_grown
        })
    }

    fn values(&self, widths: &Widths) -> Vec<Computed> {
        let mut values: Vec<Computed> = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            values.push(match term {
                Term::Number(number) => Ok(number.clone()),
                Term::Label(label) => Ok(widths.offset(self.labels[*label]).into()),
                Term::Apply(operator, [a, b], span) => match (&values[*a], &values[*b]) {
                    (Ok(a), Ok(b)) => operator.apply(a, b).map_err(|why| (why, *span)),
                    (Err(error), _) | (_, Err(error)) => Err(error.clone()),
                },
            });
        }
        values
    }
}

/// An error counts only if it is still there when the layout has settled.
type Computed = Result<IBig, (String, Span)>;

/// The widths of the holes, summed in a Fenwick tree.
struct Widths(Vec<usize>);

impl Widths {
    fn new(widths: impl ExactSizeIterator<Item = usize>) -> Self {
        let mut tree = Self(vec![0; widths.len() + 1]);
        widths.enumerate().for_each(|(index, width)| tree.add(index, width));
        tree
    }

    /// Makes a hole at least `width` wide; true if it was not.
    fn grow(&mut self, index: usize, hole: &mut Hole, width: usize) -> bool {
        let growth = width.saturating_sub(hole.width);
        hole.width += growth;
        self.add(index, growth);
        growth > 0
    }

    fn add(&mut self, index: usize, amount: usize) {
        let mut node = index + 1;
        while amount > 0 && node < self.0.len() {
            self.0[node] += amount;
            node += 1 << node.trailing_zeros();
        }
    }

    fn offset(&self, position: CodePosition) -> usize {
        let nodes = std::iter::successors(Some(position.holes as usize), |node| {
            node.checked_sub(1).map(|less| node & less)
        });
        position.bytes as usize + nodes.map(|node| self.0[node]).sum::<usize>()
    }
}
