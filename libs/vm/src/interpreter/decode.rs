//! Code as the interpreter runs it. A method is decoded when it is first called.

use ct_cil::{Host, Instruction, MethodId, Object, Opcode, OperandKind};

use crate::runtime::Runtime;
use crate::word::{self, Word};

/// An instruction whose operand is ready to use: a constant is its word, a target is the index of
/// a step, and a host function is its place in [`Host::ALL`].
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub opcode: Opcode,
    pub offset: u32,
    pub operand: Word,
}

pub(super) struct Code {
    pub steps: Vec<Step>,
    starts: Vec<Option<usize>>,
}

impl Code {
    pub fn new(object: &Object) -> Self {
        Self { steps: Vec::new(), starts: vec![None; object.methods().len()] }
    }

    /// The index of the first step of a method.
    #[inline]
    pub fn start_of(&mut self, method: MethodId, runtime: &mut Runtime) -> usize {
        self.starts[method].unwrap_or_else(|| self.decode(method, runtime))
    }

    #[cold]
    fn decode(&mut self, method: MethodId, runtime: &mut Runtime) -> usize {
        let (object, start) = (runtime.object, self.steps.len());
        let instructions = Vec::from_iter(object.instructions(method));
        for &Instruction { offset, opcode, operand } in &instructions {
            let operand = match opcode.operand() {
                OperandKind::I32 => word::from_i32(operand as i32),
                OperandKind::String => runtime.string(operand as u32),
                OperandKind::Target => {
                    (start + instructions.partition_point(|at| i64::from(at.offset) < operand))
                        as Word
                }
                // The verifier lets a function be unknown only where it cannot be reached.
                OperandKind::Host => {
                    let host = object.host(operand as u32);
                    Host::ALL.iter().position(|&known| Some(known) == host).unwrap_or_default()
                        as Word
                }
                _ => operand as Word,
            };
            self.steps.push(Step { opcode, offset, operand });
        }
        // An invalid step whose operand is no byte marks the end of the method.
        let offset =
            instructions.last().map_or(object.methods()[method].code_offset, |last| last.offset);
        self.steps.push(Step { opcode: Opcode::Invalid, offset, operand: Word::MAX });
        *self.starts[method].insert(start)
    }
}
