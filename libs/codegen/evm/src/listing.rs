//! The code of a function, before it has names and text.

use ct_ir::{Block, FunctionId, Location, Value};
use index_vec::{IndexVec, index_vec};

use crate::code::{Code, Immediate, Label, LocalLabel};
use crate::frequency::Frequency;

pub(crate) struct Listing {
    pub function: FunctionId,
    pub items: Vec<Item>,
    /// The value that the notes call `return`.
    pub return_address: Option<Value>,
    /// The first label that has not been handed out.
    pub next_label: LocalLabel,
}

#[derive(Clone)]
pub(crate) enum Item {
    Label {
        label: Label,
        /// The stack at the label.
        note: Note,
        /// Whether unknown words may lie below those of the note.
        has_more_below: bool,
    },
    Code(Code),
    /// Ends a line of the text, with a note of the stack if that is worth showing.
    LineEnd(Option<Note>),
    /// The targets of the `switch` that ends a block.
    JumpTable {
        block: Block,
        targets: Vec<Label>,
    },
    /// The code that follows comes from here.
    Source(Location),
    /// The code that follows runs this often.
    Frequency(Frequency),
}

/// What each slot of the stack holds. The top is last.
pub(crate) type Note = Vec<NoteEntry>;

#[derive(Clone, Copy)]
pub(crate) enum NoteEntry {
    Value(Value),
    /// What the last call has returned.
    Result,
    Unnamed,
}

/// The labels that something can jump to. Any other is left out of the text, since its `JUMPDEST`
/// would cost gas.
pub(crate) struct NeededLabels {
    locals: IndexVec<LocalLabel, bool>,
    is_called: bool,
}

impl NeededLabels {
    pub fn contains(&self, label: Label) -> bool {
        match label {
            Label::Local(local) => self.locals[local],
            _ => self.is_called,
        }
    }

    fn insert(&mut self, label: Label) {
        if let Label::Local(local) = label {
            self.locals[local] = true;
        }
    }
}

impl Listing {
    pub fn new_label(&mut self) -> Label {
        self.next_label += 1;
        Label::Local(self.next_label - 1)
    }

    pub fn needed_labels(&self) -> NeededLabels {
        let locals = index_vec![false; self.next_label.index()];
        let mut needed = NeededLabels { locals, is_called: self.return_address.is_some() };
        for item in &self.items {
            match item {
                Item::Code(Code::Push(Immediate::Label(label))) => needed.insert(*label),
                Item::JumpTable { targets, .. } => {
                    for &target in targets {
                        needed.insert(target);
                    }
                }
                _ => {}
            }
        }
        needed
    }
}

/// The gas that some code is estimated to take in a call.
pub(crate) fn estimated_gas(items: &[Item]) -> u64 {
    let mut count = 0;
    let mut gas = 0_u64;
    for item in items {
        match item {
            Item::Frequency(frequency) => count = frequency.count(),
            Item::Code(code) => gas = gas.saturating_add(count.saturating_mul(code.gas().into())),
            _ => {}
        }
    }
    gas
}
