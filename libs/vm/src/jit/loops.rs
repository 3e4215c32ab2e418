//! On-stack replacement: compiling one loop of a method that the interpreter is running.
//!
//! The loop becomes a function of its own. It reads the live locals and the operands from *transfer
//! cells*, which the IR sees as globals. Wherever it leaves the loop, it writes what has changed and is
//! still live to other cells, and returns the number of that exit. The interpreter goes on from there.
//!
//! ```text
//! head: load_local i; load_local n              %i = global.get in_0;  %n = global.get in_1
//!       lt_i64; jz done                       head(%k = %i):
//!       ...                            =>       branch %k < %n, body, done
//!       jmp head                              body:  ...
//! done:                                       done:  global.set out_0, %k;  return 0
//! ```
//!
//! The function is entered only at the top of its outermost loop. So the passes find the same nest of
//! loops as in the whole method, and the size of the rest of the method does not matter.
//!
//! The cells for inputs are no roots, since nothing is allocated between filling them and the first
//! instructions of the function. Those for outputs are, because making one `big` output may move another.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use ct_cil::{Instruction, MethodId, Object, Opcode, Proof, Type};
use ct_ir::{
    Builder, Function, FunctionId, Global, GlobalId, Linkage, Op, Signature, Terminator, Value,
    Variable,
};
use rustc_hash::FxHashMap;

use super::assumptions::Assumption;
use super::fiber::Entry;
use super::lift::{Lifter, ir_type};
use super::program::Program;
use crate::Trap;
use crate::heap::Roots;
use crate::liveness::{Access, Liveness, local_access};
use crate::runtime::Runtime;
use crate::word::Word;

/// The exits of a loop times the values that each may pass. It keeps their code in proportion.
const MAX_TRANSFERS: usize = 1 << 16;

pub(super) struct CompiledLoop {
    pub entry: Entry,
    pub transfers: Transfers,
    pub assumptions: Assumptions,
}

/// What is assumed of each local, if anything is.
pub(super) type Assumptions = Vec<(usize, Assumption)>;

impl CompiledLoop {
    pub fn accepts(&self, registers: &[Word]) -> bool {
        self.assumptions.iter().all(|&(local, assumption)| assumption.holds_for(registers[local]))
    }
}

impl Roots for [CompiledLoop] {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        for CompiledLoop { transfers, .. } in self {
            for &cell in &transfers.root_cells {
                transfers.cells[cell].update(&mut *replace);
            }
        }
    }
}

/// How values pass between the interpreter's registers and a compiled loop.
pub(super) struct Transfers {
    /// They are boxed, since native code holds their addresses.
    cells: Box<[Cell<Word>]>,
    /// The global of the first cell. The others follow it.
    first_global: usize,
    inputs: Vec<Transfer>,
    /// The registers with references that the loop replaces. While it runs, they must not keep the
    /// old objects alive.
    cleared: Vec<usize>,
    exits: Vec<Exit>,
    /// The cells for outputs that may point into the heap. They are zero except during an exit.
    root_cells: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Transfer {
    register: usize,
    cell: usize,
}

struct Exit {
    /// Where the interpreter goes on. If this is `None`, the method returns its first register.
    offset: Option<u32>,
    outputs: Vec<Transfer>,
}

impl Transfers {
    pub fn addresses(&self) -> impl Iterator<Item = (GlobalId, usize)> {
        let globals = (self.first_global..).map(GlobalId::new);
        globals.zip(self.cells.iter().map(|cell| cell.as_ptr() as usize))
    }

    pub fn take_inputs(&self, registers: &mut [Word]) {
        for input in &self.inputs {
            self.cells[input.cell].set(registers[input.register]);
        }
        for &register in &self.cleared {
            registers[register] = 0;
        }
    }

    /// Gives the code offset of the exit, or `None` if the method returns.
    pub fn give_outputs(&self, exit: usize, registers: &mut [Word]) -> Option<u32> {
        let exit = &self.exits[exit];
        for output in &exit.outputs {
            registers[output.register] = self.cells[output.cell].take();
        }
        exit.offset
    }
}

/// The code of a loop, and the locals that pass into and out of it.
pub(super) struct Plan {
    method: MethodId,
    header: u32,
    instructions: Vec<Instruction>,
    input_locals: Vec<usize>,
    written_locals: BTreeSet<usize>,
    /// The locals to hand back at each code offset by which the loop is left.
    output_locals: BTreeMap<u32, Vec<usize>>,
}

impl Plan {
    pub fn new(
        object: &Object,
        proof: &Proof,
        method: MethodId,
        offsets: Range<u32>,
        liveness: &mut Liveness,
    ) -> Result<Self, Trap> {
        let mut instructions = Vec::new();
        let mut used_locals = BTreeSet::new();
        let mut written_locals = BTreeSet::new();
        let mut exits = BTreeSet::new();
        let mut offset = offsets.start;
        while offset < offsets.end {
            let instruction = object.instruction(method, offset).expect("it is within the method");
            offset = instruction.end();
            if proof.depth(instruction.offset).is_none() {
                continue;
            }
            if let Some((local, access)) = local_access(instruction) {
                used_locals.insert(local);
                if access == Access::Write {
                    written_locals.insert(local);
                }
            }
            // The last instruction is a jump, so no other can run past the end.
            if instruction.target().is_some() {
                exits.extend(instruction.successors().filter(|next| !offsets.contains(next)));
            }
            instructions.push(instruction);
        }

        let depth_at = |offset| proof.depth(offset).expect("a reachable jump leads there");
        let mut transfer_count = depth_at(offsets.start);
        for &exit in &exits {
            transfer_count += written_locals.len() + depth_at(exit);
        }
        if transfer_count > MAX_TRANSFERS {
            return Err(Trap::CannotCompile("too many values leave the loop".into()));
        }

        let mut live_among = |locals: &BTreeSet<usize>, offset| -> Vec<usize> {
            locals.iter().copied().filter(|&local| liveness.is_live(local, offset)).collect()
        };
        let input_locals = live_among(&used_locals, offsets.start);
        let mut output_locals = BTreeMap::new();
        for exit in exits {
            output_locals.insert(exit, live_among(&written_locals, exit));
        }
        let header = offsets.start;
        Ok(Self { method, header, instructions, input_locals, written_locals, output_locals })
    }

    /// What can be assumed of the inputs, given the registers that the interpreter has at present.
    pub fn assumptions(&self, object: &Object, registers: &[Word]) -> Assumptions {
        let local_types = object.method_type(self.method).locals;
        let mut assumptions = Vec::new();
        for &local in &self.input_locals {
            if let Some(assumption) = Assumption::of(local_types[local], registers[local]) {
                assumptions.push((local, assumption));
            }
        }
        assumptions
    }

    /// Adds the loop's function to the program.
    pub fn lift(
        &self,
        assumptions: &Assumptions,
        name: &str,
        proof: &Proof,
        runtime: &mut Runtime,
        program: &mut Program,
    ) -> (FunctionId, Transfers) {
        let object = runtime.object;
        let module = &mut program.module;
        program.strings.add_all(&self.instructions, module, runtime);
        let signature = Signature { params: Vec::new(), result: ct_ir::Type::I64 };
        let id = module.functions.push(Function::new(name.into(), signature, Linkage::Internal));
        let first_global = module.globals.len();
        let ir = Builder::new(module, id);
        let local_types = object.method_type(self.method).locals;
        let mut lifter = LoopLifter {
            lifter: Lifter::new(ir, object, proof, self.method, &program.strings),
            proof,
            local_types,
            first_global,
            output_globals: FxHashMap::default(),
            exits: Vec::new(),
        };
        let inputs = lifter.read_inputs(self);
        lifter.reveal(assumptions);
        lifter.body(self, proof.result(self.method));
        let LoopLifter { lifter, exits, output_globals, .. } = lifter;
        lifter.ir.finish();

        let is_root = |&local: &usize| object.declarations().is_collected(local_types[local]);
        let cleared = self.written_locals.iter().copied().filter(is_root).collect();
        let cells = vec![Cell::new(0); module.globals.len() - first_global].into();
        let mut root_cells = Vec::new();
        for ((_, ty), global) in output_globals {
            if object.declarations().is_collected(ty) {
                root_cells.push(global.index() - first_global);
            }
        }
        (id, Transfers { cells, first_global, inputs, cleared, exits, root_cells })
    }
}

struct LoopLifter<'a> {
    lifter: Lifter<'a>,
    proof: &'a Proof,
    local_types: &'a [Type],
    first_global: usize,
    /// All exits share the global for a register, as far as they agree on its type.
    output_globals: FxHashMap<(usize, Type), GlobalId>,
    exits: Vec<Exit>,
}

/// A register of the interpreter, and the variable that stands for it in the IR.
struct Slot {
    register: usize,
    ty: Type,
    variable: Variable,
}

impl LoopLifter<'_> {
    fn read_inputs(&mut self, plan: &Plan) -> Vec<Transfer> {
        let mut inputs = Vec::new();
        for Slot { register, ty, variable } in self.slots(&plan.input_locals, plan.header) {
            let global = self.new_global("in", register, ty);
            let value = self.lifter.ir.push(Op::GlobalGet(global), &[], ir_type(ty));
            self.lifter.ir.set(variable, value);
            inputs.push(Transfer { register, cell: global.index() - self.first_global });
        }
        inputs
    }

    fn reveal(&mut self, assumptions: &Assumptions) {
        for &(local, assumption) in assumptions {
            let variable = self.lifter.local_variable(local);
            let given = self.lifter.ir.get(variable);
            let revealed = assumption.reveal(&mut self.lifter.ir, given);
            self.lifter.ir.set(variable, revealed);
        }
    }

    fn body(&mut self, plan: &Plan, result_type: Option<Type>) {
        self.lifter.declare_blocks(&plan.instructions);
        for &instruction in &plan.instructions {
            if instruction.opcode != Opcode::Ret {
                self.lifter.instruction(instruction);
                continue;
            }
            let mut outputs = Vec::new();
            if let Some(result) = self.lifter.take_result_at(instruction.offset)
                && let Some(ty) = result_type
            {
                outputs.push(self.write_output(0, ty, result));
            }
            self.leave(Exit { offset: None, outputs });
        }
        for (&offset, locals) in &plan.output_locals {
            let block = self.lifter.block_at(offset);
            self.lifter.ir.enter(block);
            let mut outputs = Vec::new();
            for Slot { register, ty, variable } in self.slots(locals, offset) {
                let value = self.lifter.ir.get(variable);
                outputs.push(self.write_output(register, ty, value));
            }
            self.leave(Exit { offset: Some(offset), outputs });
        }
    }

    /// The slots of some locals, and of all the operands at a code offset.
    fn slots(&mut self, locals: &[usize], offset: u32) -> Vec<Slot> {
        let mut slots = Vec::new();
        for &local in locals {
            let variable = self.lifter.local_variable(local);
            slots.push(Slot { register: local, ty: self.local_types[local], variable });
        }
        let mut depth = self.proof.depth(offset).expect("a reachable jump leads there");
        for ty in self.proof.stack(offset) {
            depth -= 1;
            let variable = self.lifter.stack_variable(depth, ty);
            slots.push(Slot { register: self.local_types.len() + depth, ty, variable });
        }
        slots
    }

    fn write_output(&mut self, register: usize, ty: Type, value: Value) -> Transfer {
        let global = match self.output_globals.get(&(register, ty)) {
            Some(&global) => global,
            None => self.new_global("out", register, ty),
        };
        self.output_globals.insert((register, ty), global);
        self.lifter.ir.push(Op::GlobalSet(global), &[value], ct_ir::Type::Void);
        Transfer { register, cell: global.index() - self.first_global }
    }

    fn new_global(&mut self, direction: &str, register: usize, ty: Type) -> GlobalId {
        let name = format!("{direction}_{register}");
        self.lifter.ir.module().globals.push(Global { name, ty: ir_type(ty) })
    }

    fn leave(&mut self, exit: Exit) {
        let number = self.lifter.ir.int(ct_ir::Type::I64, self.exits.len() as i64);
        self.lifter.ir.terminate(Terminator::Return(Some(number)));
        self.exits.push(exit);
    }
}
