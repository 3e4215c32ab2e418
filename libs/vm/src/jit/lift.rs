//! Verified bytecode back to IR. The line of a location is here a code offset.

use ct_cil::{Host, Instruction, MethodId, Object, Opcode, Proof, Type};
use ct_ir::{
    Binary, Block, Builder, Builtin, Comparison, Constant, Conversion, FileId, Function,
    FunctionId, Linkage, Module, Signature, StringId, Terminator, Value, Variable,
};
use rustc_hash::FxHashMap;

use crate::runtime::Runtime;
use crate::word::Word;

/// A module without bodies: the methods under their own numbers, then the host functions.
pub(super) fn declare(object: &Object, proof: &Proof) -> Module {
    let mut module = Module::default();
    module.locations.add_file("code");
    let methods = object
        .method_ids()
        .map(|id| (object.method_type(id).args(), proof.result(id), Linkage::Exported));
    let hosts = Host::ALL.iter().map(|host| (host.params(), host.result(), Linkage::External));
    for (params, result, linkage) in methods.chain(hosts) {
        let params = params.iter().copied().map(ir_type).collect();
        let signature = Signature { params, result: result.map_or(ct_ir::Type::Void, ir_type) };
        module.functions.push(Function::new(String::new(), signature, linkage));
    }
    module
}

/// The host function that a function of [`declare`] stands for.
pub(super) fn host(module: &Module, function: FunctionId) -> Option<Host> {
    Some(Host::ALL[function.index().checked_sub(module.functions.len() - Host::ALL.len())?])
}

/// The strings that lifted code mentions, under both of their names.
#[derive(Default)]
pub(super) struct Strings {
    ids: FxHashMap<u32, StringId>,
    pub words: FxHashMap<StringId, Word>,
}

/// Gives a method its body.
pub(super) fn lift(
    runtime: &mut Runtime,
    proof: &Proof,
    method: MethodId,
    module: &mut Module,
    strings: &mut Strings,
) {
    let object = runtime.object;
    for load in object.instructions(method).filter(|load| load.opcode == Opcode::LdcStr) {
        let offset = load.operand as u32;
        let id =
            *strings.ids.entry(offset).or_insert_with(|| module.intern(object.constant(offset)));
        strings.words.insert(id, runtime.string(offset));
    }
    let mut ir = Builder::new(module, FunctionId::new(method));
    let types = object.method_type(method).locals;
    let locals: Vec<Variable> = types.iter().map(|&ty| ir.new_variable(ir_type(ty))).collect();
    for (&local, param) in locals.iter().zip(ir.params()) {
        ir.set(local, param);
    }
    let reachable = || {
        object.instructions(method).filter(|instruction| proof.depth(instruction.offset).is_some())
    };
    let mut starts: Vec<u32> = reachable()
        .filter(|jump| jump.target().is_some())
        .flat_map(Instruction::successors)
        .collect();
    starts.sort_unstable();
    starts.dedup();
    let blocks = starts.into_iter().map(|offset| (offset, ir.new_block())).collect();
    let (pushed, slots) = Default::default();
    let mut lifter =
        Lifter { ir, object, proof, method, strings, locals, blocks, pushed, slots, offset: 0 };
    reachable().for_each(|instruction| lifter.instruction(instruction));
    lifter.ir.finish();
}

fn ir_type(ty: Type) -> ct_ir::Type {
    match ty {
        Type::Any => ct_ir::Type::Any,
        Type::Bool => ct_ir::Type::Bool,
        Type::I64 => ct_ir::Type::I64,
        Type::Array => ct_ir::Type::Array,
    }
}

struct Lifter<'a> {
    ir: Builder<'a>,
    object: &'a Object,
    proof: &'a Proof,
    method: MethodId,
    strings: &'a Strings,
    locals: Vec<Variable>,
    blocks: FxHashMap<u32, Block>,
    /// The top of the operand stack, as far as this block has pushed it. A value may have a
    /// narrower type than the verifier knows of.
    pushed: Vec<Value>,
    /// Operands that cross from block to block go through a variable for their depth and type.
    slots: FxHashMap<(usize, Type), Variable>,
    offset: u32,
}

impl Lifter<'_> {
    fn instruction(&mut self, instruction: Instruction) {
        use Opcode::*;
        let Instruction { offset, opcode, operand } = instruction;
        if let Some(&block) = self.blocks.get(&offset) {
            self.spill(offset);
            self.ir.enter(block);
        }
        self.offset = offset;
        if !matches!(opcode, LoadLocal | StoreLocal | LdcI4 | LdcI64) {
            self.ir.set_line(FileId::new(0), offset);
        }
        match opcode {
            Nop => {}
            Pop => _ = self.pop::<1>(),
            LdcI4 => self.push_constant(Constant::int(ct_ir::Type::I32, operand)),
            LdcI64 => self.push_constant(Constant::int(ct_ir::Type::I64, operand)),
            LdcBool => self.push_constant(Constant::bool(operand != 0)),
            LdcEmpty => self.push_constant(Constant::Null(ct_ir::Type::Array)),
            LdcStr => self.push_constant(Constant::Str(self.strings.ids[&(operand as u32)])),
            LoadLocal | LoadLocalW => self.pushed.push(self.ir.get(self.locals[operand as usize])),
            StoreLocal | StoreLocalW => {
                let ty = self.object.method_type(self.method).locals[operand as usize];
                let value = self.pop_as(&[ty])[0];
                self.ir.set(self.locals[operand as usize], value);
            }
            PrintConst | PrintInt => {
                let [value] = self.pop();
                let value = if opcode == PrintInt { self.ir.to_i32(value) } else { value };
                let value = self.ir.to_any(value);
                self.ir.builtin(Builtin::Print, &[value]);
            }

            Add | AddI64 => self.binary(Binary::Add, opcode == Add),
            Sub | SubI64 => self.binary(Binary::Sub, opcode == Sub),
            Mul | MulI64 => self.binary(Binary::Mul, opcode == Mul),
            Div | DivI64 => self.binary(Binary::Div, opcode == Div),
            RemI64 => self.binary(Binary::Rem, false),
            PowI64 => self.binary(Binary::Pow, false),
            AndI64 | AndBool => self.binary(Binary::And, false),
            OrI64 | OrBool => self.binary(Binary::Or, false),
            Lt | LtI64 => self.compare(Comparison::Lt, opcode == Lt),
            Le | LeI64 => self.compare(Comparison::Le, opcode == Le),
            GtI64 => self.compare(Comparison::Gt, false),
            GeI64 => self.compare(Comparison::Ge, false),
            EqI64 => self.compare(Comparison::Eq, false),
            NeI64 => self.compare(Comparison::Ne, false),
            Eq => {
                let operands = self.pop_as(&[Type::Any; 2]);
                self.pushed.push(self.ir.compare(Comparison::Eq, operands[0], operands[1]));
            }
            BoolToI64 => {
                let [truth] = self.pop();
                self.pushed.push(self.ir.convert(Conversion::ZeroExtend, truth, ct_ir::Type::I64));
            }

            ArrayNew => self.builtin(Builtin::ArrayNew),
            ArrayFree => self.builtin(Builtin::ArrayFree),
            ArrayLen => self.builtin(Builtin::ArrayLen),
            ArrayGet => self.builtin(Builtin::ArrayGet),
            ArraySet => self.builtin(Builtin::ArraySet),

            Jmp => {
                self.spill(operand as u32);
                self.ir.jump(self.blocks[&(operand as u32)]);
            }
            Jz | Jnz => {
                let [condition] = self.pop();
                let condition = self.ir.to_bool(condition);
                self.spill(operand as u32);
                let (taken, next) =
                    (self.blocks[&(operand as u32)], self.blocks[&instruction.end()]);
                let (if_true, if_false) = if opcode == Jnz { (taken, next) } else { (next, taken) };
                self.ir.branch(condition, if_true, if_false);
            }
            Call => {
                let callee = operand as usize;
                self.call(callee, self.object.method_type(callee).args());
                if !self.proof.may_return(callee) {
                    self.leave(Terminator::Abort);
                }
            }
            CallHost => {
                let host = self.object.host(operand as u32).expect("the verifier found it");
                self.call(self.object.methods().len() + host as usize, host.params());
            }
            Ret => {
                let result = self.pop_as(self.proof.result(self.method).as_slice()).pop();
                self.leave(Terminator::Return(result));
            }
            Abort | Invalid => self.leave(Terminator::Abort),
        }
    }

    fn push_constant(&mut self, constant: Constant) {
        self.pushed.push(self.ir.constant(constant));
    }

    /// The operands of an opcode of version 1 are `boxed`, and must turn out to be integers.
    fn operands(&mut self, boxed: bool) -> [Value; 2] {
        self.pop().map(|operand| if boxed { self.ir.to_i32(operand) } else { operand })
    }

    fn binary(&mut self, op: Binary, boxed: bool) {
        let [left, right] = self.operands(boxed);
        self.pushed.push(self.ir.binary(op, left, right));
    }

    fn compare(&mut self, op: Comparison, boxed: bool) {
        let [left, right] = self.operands(boxed);
        self.pushed.push(self.ir.compare(op, left, right));
    }

    fn builtin(&mut self, op: Builtin) {
        let args = self.pop_many(op.params().len());
        let result = self.ir.builtin(op, &args);
        self.push_result(result);
    }

    fn call(&mut self, function: usize, params: &[Type]) {
        let args = self.pop_as(params);
        let result = self.ir.call(FunctionId::new(function), &args);
        self.push_result(result);
    }

    fn push_result(&mut self, result: Value) {
        self.pushed
            .extend(Some(result).filter(|&result| self.ir.type_of(result) != ct_ir::Type::Void));
    }

    fn leave(&mut self, terminator: Terminator) {
        self.pushed.clear();
        self.ir.terminate(terminator);
    }

    fn pop<const COUNT: usize>(&mut self) -> [Value; COUNT] {
        let operands = self.pop_many(COUNT);
        std::array::from_fn(|index| operands[index])
    }

    fn pop_as(&mut self, types: &[Type]) -> ct_ir::Args {
        let operands = self.pop_many(types.len());
        operands.into_iter().zip(types).map(|(value, &ty)| self.widen(value, ty)).collect()
    }

    /// Takes all the operands of the present instruction, the topmost last.
    fn pop_many(&mut self, count: usize) -> ct_ir::Args {
        let depth = self.proof.depth(self.offset).expect("only reachable code is lifted");
        let mut operands = ct_ir::Args::new();
        for (below_top, ty) in self.proof.stack(self.offset).take(count).enumerate() {
            operands.push(self.pushed.pop().unwrap_or_else(|| {
                let slot = self.slot(depth - 1 - below_top, ty);
                self.ir.get(slot)
            }));
        }
        operands.reverse();
        operands
    }

    /// Stores what this block has pushed, for the block at `target`.
    fn spill(&mut self, target: u32) {
        let depth = self.proof.depth(target).expect("only reachable code is lifted");
        for (below_top, ty) in self.proof.stack(target).enumerate() {
            let Some(value) = self.pushed.pop() else { break };
            let (slot, value) = (self.slot(depth - 1 - below_top, ty), self.widen(value, ty));
            self.ir.set(slot, value);
        }
    }

    fn slot(&mut self, depth: usize, ty: Type) -> Variable {
        *self.slots.entry((depth, ty)).or_insert_with(|| self.ir.new_variable(ir_type(ty)))
    }

    fn widen(&mut self, value: Value, ty: Type) -> Value {
        if ty == Type::Any { self.ir.to_any(value) } else { value }
    }
}
