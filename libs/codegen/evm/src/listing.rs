//! The finished code of a function, before it has names and text.

use ct_ir::{Block, FunctionId, Location, Value};

use crate::code::{Code, Label};
use crate::operand::Operand;

pub(crate) struct Listing {
    pub function: FunctionId,
    pub lines: Vec<Line>,
    /// The value that the notes call `return`.
    pub return_address: Option<Value>,
}

pub(crate) enum Line {
    Label {
        label: Label,
        /// The stack at the label. The top is last.
        stack: Vec<Operand>,
        /// Whether unknown words may lie below those.
        has_more_below: bool,
    },
    Code {
        code: Vec<Code>,
        /// The stack after the code, if that is worth showing.
        stack: Option<Vec<Operand>>,
    },
    /// The targets of the `switch` that ends a block.
    JumpTable { block: Block, targets: Vec<Label> },
    /// The code that follows comes from here.
    Source(Location),
}
