//! Verified bytecode back to IR. The line of a location is here a code offset.

use ct_cil::{Host, Instruction, MethodId, Object, Opcode, Proof, Shape, StackEffect, Type};
use ct_ir::{
    Binary, Block, Builder, Comparison, ConsoleOp, Constant, FileId, Function, FunctionId, Global,
    GlobalId, HeapTypeId, Linkage, Module, NamedHeapType, Op, Signature, StringId, Terminator,
    Value, Variable, VectorOp,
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
        module.functions.push(Function::new(String::new(), signature(params, result), linkage));
    }
    for (name, shape) in &object.declarations().shapes {
        let shape = match shape {
            Shape::Record(fields) => ct_ir::HeapType::Record(signature(fields, None).params),
            Shape::Vector(element) => ct_ir::HeapType::Vector(ir_type(*element)),
            Shape::Function { params, result } => {
                ct_ir::HeapType::Function(signature(params, *result))
            }
        };
        module.heap_types.push(NamedHeapType { name: name.clone(), definition: shape });
    }
    for (name, ty) in &object.declarations().globals {
        module.globals.push(Global { name: name.clone(), ty: ir_type(*ty) });
    }
    module
}

fn signature(params: &[Type], result: Option<Type>) -> Signature {
    Signature { params: params.iter().copied().map(ir_type).collect(), result: ir_result(result) }
}

fn ir_result(result: Option<Type>) -> ct_ir::Type {
    result.map_or(ct_ir::Type::Void, ir_type)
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
        Type::I32 => ct_ir::Type::I32,
        Type::F32 => ct_ir::Type::F32,
        Type::F64 => ct_ir::Type::F64,
        Type::Big => ct_ir::Type::Big,
        Type::Ref(shape) => ct_ir::Type::Ref(HeapTypeId::from_raw(shape)),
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
        if !matches!(opcode, LoadLocal | StoreLocal | LdcI4 | LdcI32 | LdcI64) {
            self.ir.set_line(FileId::new(0), offset);
        }
        match opcode {
            Nop => {}
            Pop => _ = self.pop::<1>(),
            LdcI4 | LdcI32 => self.push_constant(Constant::int(ct_ir::Type::I32, operand)),
            LdcF32 => self.push_constant(Constant::F32 { bits: operand as u32 }),
            LdcF64 => self.push_constant(Constant::F64 { bits: operand as u64 }),
            LdcBig => self.push_constant(Constant::Big(operand as i32)),
            LdcNull => self.push_constant(Constant::Null(ir_type(Type::Ref(operand as u32)))),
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
                self.ir.apply(ConsoleOp::Print, &[value]);
            }

            Add => self.on_integers(Op::Binary(Binary::Add), Type::I32),
            Sub => self.on_integers(Op::Binary(Binary::Sub), Type::I32),
            Mul => self.on_integers(Op::Binary(Binary::Mul), Type::I32),
            Div => self.on_integers(Op::Binary(Binary::Div), Type::I32),
            Lt => self.on_integers(Op::Compare(Comparison::Lt), Type::Bool),
            Le => self.on_integers(Op::Compare(Comparison::Le), Type::Bool),
            Eq => self.apply(Op::Compare(Comparison::Eq), &[Type::Any; 2], Some(Type::Bool)),

            LdcMethod => {
                let (method, ty) = instruction.method_as();
                self.apply(Op::FunctionRef(FunctionId::new(method)), &[], Some(ty));
            }
            LoadGlobal | StoreGlobal => {
                let id = GlobalId::new(operand as usize);
                let ty = self.object.declarations().globals[id.index()].1;
                match opcode {
                    LoadGlobal => self.apply(Op::GlobalGet(id), &[], Some(ty)),
                    _ => self.apply(Op::GlobalSet(id), &[ty], None),
                }
            }
            Select => self.shaped(Op::Select, instruction),
            EqRef => self.shaped(Op::Compare(Comparison::Eq), instruction),
            NeRef => self.shaped(Op::Compare(Comparison::Ne), instruction),
            CallRef => self.shaped(Op::CallIndirect, instruction),
            RecordNew => self.shaped(Op::RecordNew, instruction),
            RecordGet => self.shaped(Op::RecordGet(operand as u32), instruction),
            RecordSet => self.shaped(Op::RecordSet(operand as u32), instruction),
            VectorNew => self.shaped(Op::Vector(VectorOp::New), instruction),
            VectorLen => self.shaped(Op::Vector(VectorOp::Len), instruction),
            VectorGet => self.shaped(Op::Vector(VectorOp::Get), instruction),
            VectorSet => self.shaped(Op::Vector(VectorOp::Set), instruction),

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
            _ => match (ct_codegen_cil::operation(opcode), opcode.effect()) {
                (Some(op), StackEffect::Fixed(pops, push)) => self.apply(op, pops, push),
                _ => unreachable!("{opcode:?} is an operation of the IR, or has a rule above"),
            },
        }
    }

    fn push_constant(&mut self, constant: Constant) {
        self.pushed.push(self.ir.constant(constant));
    }

    /// The operands of an opcode of version 1 must turn out to be integers.
    fn on_integers(&mut self, op: Op, result: Type) {
        let operands = self.pop::<2>().map(|operand| self.ir.to_i32(operand));
        self.pushed.push(self.ir.push(op, &operands, ir_type(result)));
    }

    fn shaped(&mut self, op: Op, instruction: Instruction) {
        let (pops, push) = self.proof.shaped_effect(self.object, instruction);
        self.apply(op, &pops, push);
    }

    fn apply(&mut self, op: Op, pops: &[Type], push: Option<Type>) {
        let args = self.pop_as(pops);
        let result = self.ir.push(op, &args, ir_result(push));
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
