//! Lifting: from verified bytecode back to IR, so that the JIT can use the passes of the compiler.
//!
//! The lifter runs through a method with an operand stack that holds values of the IR in place of
//! numbers. An opcode pops the values of its operands, and pushes the instruction that it becomes.
//! Each local is a variable of the [`Builder`], which constructs SSA form from those.
//!
//! ```text
//! bytecode          stack afterwards     IR
//! load_local n      %n
//! ldc_i64 1         %n, 1_i64
//! add_i64           %sum                 %sum: i64 = add %n, 1_i64
//! ret                                    return %sum
//! ```
//!
//! Operands may also be on the stack at a jump. Those pass to the next block in variables, one for
//! each depth and type. This is sound because the verifier has proved that all paths to an instruction
//! bring the same depth, and has found the type of each operand there.
//!
//! In lifted code, the line of a location is an offset in the bytecode.

use ct_cil::{Host, Instruction, MethodId, Object, Opcode, Proof, Shape, StackEffect, Type};
use ct_ir::{
    Args, Binary, Block, Builder, Comparison, ConsoleOp, Constant, FileId, Function, FunctionId,
    Global, GlobalId, HeapType, HeapTypeId, Linkage, Module, NamedHeapType, Op, Signature,
    StringId, Terminator, Value, Variable, VectorOp,
};
use rustc_hash::FxHashMap;

use crate::runtime::Runtime;
use crate::word::Word;

/// A module without bodies: the methods under their own numbers, then the host functions.
pub(super) fn declare(object: &Object, proof: &Proof) -> Module {
    let mut module = Module::default();
    module.locations.add_file("code");
    for method in object.method_ids() {
        let signature = signature(object.method_type(method).args(), proof.result(method));
        module.functions.push(Function::new(String::new(), signature, Linkage::Internal));
    }
    for host in Host::ALL {
        let signature = signature(host.params(), host.result());
        module.functions.push(Function::new(String::new(), signature, Linkage::External));
    }
    for (name, declared) in &object.declarations().shapes {
        let definition = match declared {
            Shape::Record(fields) => HeapType::Record(ir_types(fields)),
            Shape::Vector(element) => HeapType::Vector(ir_type(*element)),
            Shape::Function { params, result } => HeapType::Function(signature(params, *result)),
        };
        module.heap_types.push(NamedHeapType { name: name.clone(), definition });
    }
    for (name, ty) in &object.declarations().globals {
        module.globals.push(Global { name: name.clone(), ty: ir_type(*ty) });
    }
    module
}

/// The function that [`declare`] makes for a host function.
pub(super) fn host_function(object: &Object, host: Host) -> FunctionId {
    FunctionId::new(object.methods().len() + host as usize)
}

/// Gives a method its body.
pub(super) fn lift(
    runtime: &mut Runtime,
    proof: &Proof,
    method: MethodId,
    module: &mut Module,
    strings: &mut Strings,
) {
    let instructions: Vec<Instruction> =
        reachable_instructions(runtime.object, proof, method).collect();
    strings.add_all(&instructions, module, runtime);
    let ir = Builder::new(module, FunctionId::new(method));
    let mut lifter = Lifter::new(ir, runtime.object, proof, method, strings);
    let params = lifter.ir.params();
    for local in 0..runtime.object.method_type(method).locals.len() {
        let variable = lifter.local_variable(local);
        // The first locals are the parameters.
        if let Some(&param) = params.get(local) {
            lifter.ir.set(variable, param);
        }
    }
    lifter.declare_blocks(&instructions);
    for instruction in instructions {
        lifter.instruction(instruction);
    }
    lifter.ir.finish();
}

pub(super) fn reachable_instructions(
    object: &Object,
    proof: &Proof,
    method: MethodId,
) -> impl Iterator<Item = Instruction> {
    object.instructions(method).filter(|instruction| proof.depth(instruction.offset).is_some())
}

/// The strings that lifted code mentions. The bytecode knows one by its offset among the constants,
/// the IR by its id, and running code by a word.
#[derive(Default)]
pub(super) struct Strings {
    ids: FxHashMap<u32, StringId>,
    words: FxHashMap<StringId, Word>,
}

impl Strings {
    pub fn word(&self, id: StringId) -> Word {
        self.words[&id]
    }

    pub fn add_all(&mut self, code: &[Instruction], module: &mut Module, runtime: &mut Runtime) {
        for instruction in code {
            if instruction.opcode == Opcode::LdcStr {
                self.add(instruction.operand as u32, module, runtime);
            }
        }
    }

    fn add(&mut self, offset: u32, module: &mut Module, runtime: &mut Runtime) {
        if self.ids.contains_key(&offset) {
            return;
        }
        let id = module.intern(runtime.object.constant(offset));
        self.ids.insert(offset, id);
        self.words.insert(id, runtime.string(offset));
    }
}

fn signature(params: &[Type], result: Option<Type>) -> Signature {
    Signature { params: ir_types(params), result: ir_result(result) }
}

fn ir_result(result: Option<Type>) -> ct_ir::Type {
    result.map_or(ct_ir::Type::Void, ir_type)
}

fn ir_types(types: &[Type]) -> Vec<ct_ir::Type> {
    types.iter().copied().map(ir_type).collect()
}

pub(super) fn ir_type(ty: Type) -> ct_ir::Type {
    match ty {
        Type::Any => ct_ir::Type::Any,
        Type::Bool => ct_ir::Type::Bool,
        Type::I64 => ct_ir::Type::I64,
        Type::Array => ct_ir::Type::Array,
        Type::I32 => ct_ir::Type::I32,
        Type::F32 => ct_ir::Type::F32,
        Type::F64 => ct_ir::Type::F64,
        Type::Big => ct_ir::Type::Big,
        Type::Ref(heap_type) => ct_ir::Type::Ref(HeapTypeId::from_raw(heap_type)),
    }
}

pub(super) struct Lifter<'a> {
    pub ir: Builder<'a>,
    object: &'a Object,
    proof: &'a Proof,
    method: MethodId,
    strings: &'a Strings,
    /// The variable of each local that has been used.
    locals: FxHashMap<usize, Variable>,
    /// The blocks, by the offsets at which they start.
    blocks: FxHashMap<u32, Block>,
    /// The top of the operand stack, as far as this block has pushed it. A value may have a
    /// narrower type than the verifier knows of.
    pushed: Vec<Value>,
    /// The rest of the operand stack: a variable for each depth and type.
    stack_variables: FxHashMap<(usize, Type), Variable>,
    /// The offset of the instruction that is being lifted.
    offset: u32,
}

impl<'a> Lifter<'a> {
    pub fn new(
        ir: Builder<'a>,
        object: &'a Object,
        proof: &'a Proof,
        method: MethodId,
        strings: &'a Strings,
    ) -> Self {
        Self {
            ir,
            object,
            proof,
            method,
            strings,
            locals: FxHashMap::default(),
            blocks: FxHashMap::default(),
            pushed: Vec::new(),
            stack_variables: FxHashMap::default(),
            offset: 0,
        }
    }

    pub fn local_variable(&mut self, local: usize) -> Variable {
        *self.locals.entry(local).or_insert_with(|| {
            let ty = self.object.method_type(self.method).locals[local];
            self.ir.new_variable(ir_type(ty))
        })
    }

    /// The block for an offset that a jump leads to.
    pub fn block_at(&self, offset: u32) -> Block {
        self.blocks[&offset]
    }

    /// A block starts wherever a jump can lead, whether it is taken or not.
    pub fn declare_blocks(&mut self, instructions: &[Instruction]) {
        let mut starts = Vec::new();
        for instruction in instructions {
            if instruction.target().is_some() {
                starts.extend(instruction.successors());
            }
        }
        starts.sort_unstable();
        starts.dedup();
        for offset in starts {
            self.blocks.insert(offset, self.ir.new_block());
        }
    }

    pub fn instruction(&mut self, instruction: Instruction) {
        use Opcode::*;
        let Instruction { offset, opcode, operand } = instruction;
        self.begin_instruction(offset);
        // These are the commonest opcodes, and none can fail, so they are spared a location.
        if !matches!(opcode, LoadLocal | StoreLocal | LdcI4 | LdcI32 | LdcI64) {
            self.ir.set_line(FileId::new(0), offset);
        }
        match opcode {
            Nop => {}
            Pop => {
                self.pop();
            }
            LdcI4 | LdcI32 => self.push_constant(Constant::int(ct_ir::Type::I32, operand)),
            LdcI64 => self.push_constant(Constant::int(ct_ir::Type::I64, operand)),
            LdcF32 => self.push_constant(Constant::F32 { bits: operand as u32 }),
            LdcF64 => self.push_constant(Constant::F64 { bits: operand as u64 }),
            LdcBig => self.push_constant(Constant::Big(operand as i32)),
            LdcBool => self.push_constant(Constant::bool(operand != 0)),
            LdcNull => self.push_constant(Constant::Null(ir_type(Type::Ref(operand as u32)))),
            LdcEmpty => self.push_constant(Constant::Null(ct_ir::Type::Array)),
            LdcStr => self.push_constant(Constant::Str(self.strings.ids[&(operand as u32)])),
            LoadLocal | LoadLocalW => {
                let variable = self.local_variable(operand as usize);
                self.pushed.push(self.ir.get(variable));
            }
            StoreLocal | StoreLocalW => self.store_local(operand as usize),
            PrintConst | PrintInt => self.print(opcode),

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
            LoadGlobal => {
                let global = GlobalId::new(operand as usize);
                self.apply(Op::GlobalGet(global), &[], Some(self.global_type(global)));
            }
            StoreGlobal => {
                let global = GlobalId::new(operand as usize);
                self.apply(Op::GlobalSet(global), &[self.global_type(global)], None);
            }
            Select => self.polymorphic(Op::Select, instruction),
            EqRef => self.polymorphic(Op::Compare(Comparison::Eq), instruction),
            NeRef => self.polymorphic(Op::Compare(Comparison::Ne), instruction),
            CallRef => self.polymorphic(Op::CallIndirect, instruction),
            RecordNew => self.polymorphic(Op::RecordNew, instruction),
            RecordGet => self.polymorphic(Op::RecordGet(operand as u32), instruction),
            RecordSet => self.polymorphic(Op::RecordSet(operand as u32), instruction),
            VectorNew => self.polymorphic(Op::Vector(VectorOp::New), instruction),
            VectorLen => self.polymorphic(Op::Vector(VectorOp::Len), instruction),
            VectorGet => self.polymorphic(Op::Vector(VectorOp::Get), instruction),
            VectorSet => self.polymorphic(Op::Vector(VectorOp::Set), instruction),

            Jmp => {
                self.spill(operand as u32);
                self.ir.jump(self.blocks[&(operand as u32)]);
            }
            Jz | Jnz => self.conditional_jump(instruction),
            Call => self.call_method(operand as MethodId),
            CallHost => {
                let host = self.object.host(operand as u32).expect("the verifier found it");
                self.call(host_function(self.object, host), host.params());
            }
            Ret => {
                let result = self.pop_result();
                self.leave(Terminator::Return(result));
            }
            Abort | Invalid => self.leave(Terminator::Abort),
            _ => match (ct_codegen_cil::operation(opcode), opcode.effect()) {
                (Some(op), StackEffect::Fixed(pops, push)) => self.apply(op, pops, push),
                _ => unreachable!("{opcode:?} is an operation of the IR, or has a rule above"),
            },
        }
    }

    /// Lifts a `ret` as far as taking its operand, and drops the rest of the stack.
    pub fn take_result_at(&mut self, offset: u32) -> Option<Value> {
        self.begin_instruction(offset);
        let result = self.pop_result();
        self.pushed.clear();
        result
    }

    fn pop_result(&mut self) -> Option<Value> {
        self.proof.result(self.method).map(|ty| self.pop_as(&[ty])[0])
    }

    fn begin_instruction(&mut self, offset: u32) {
        if let Some(&block) = self.blocks.get(&offset) {
            self.spill(offset);
            self.ir.enter(block);
        }
        self.offset = offset;
    }

    fn push_constant(&mut self, constant: Constant) {
        self.pushed.push(self.ir.constant(constant));
    }

    fn store_local(&mut self, local: usize) {
        let ty = self.object.method_type(self.method).locals[local];
        let value = self.pop_as(&[ty])[0];
        let variable = self.local_variable(local);
        self.ir.set(variable, value);
    }

    fn global_type(&self, global: GlobalId) -> Type {
        let (_name, ty) = &self.object.declarations().globals[global.index()];
        *ty
    }

    fn print(&mut self, opcode: Opcode) {
        let mut value = self.pop();
        if opcode == Opcode::PrintInt {
            // The conversion fails on a string.
            value = self.ir.to_i32(value);
        }
        let value = self.ir.to_any(value);
        self.ir.apply(ConsoleOp::Print, &[value]);
    }

    /// Lifts an opcode of version 1, whose operands must turn out to be integers.
    fn on_integers(&mut self, op: Op, result: Type) {
        let operands = self.pop_many(2);
        let left = self.ir.to_i32(operands[0]);
        let right = self.ir.to_i32(operands[1]);
        self.pushed.push(self.ir.push(op, &[left, right], ir_type(result)));
    }

    /// Lifts an opcode that works on several types. The verifier has found which it has here.
    fn polymorphic(&mut self, op: Op, instruction: Instruction) {
        let (pops, push) = self.proof.shaped_effect(self.object, instruction);
        self.apply(op, &pops, push);
    }

    fn apply(&mut self, op: Op, pops: &[Type], push: Option<Type>) {
        let args = self.pop_as(pops);
        let result = self.ir.push(op, &args, ir_result(push));
        self.push_result(result);
    }

    fn conditional_jump(&mut self, jump: Instruction) {
        let target = jump.operand as u32;
        let condition = self.pop();
        let condition = self.ir.to_bool(condition);
        self.spill(target);
        let taken = self.blocks[&target];
        let not_taken = self.blocks[&jump.end()];
        if jump.opcode == Opcode::Jnz {
            self.ir.branch(condition, taken, not_taken);
        } else {
            self.ir.branch(condition, not_taken, taken);
        }
    }

    fn call_method(&mut self, callee: MethodId) {
        self.call(FunctionId::new(callee), self.object.method_type(callee).args());
        if !self.proof.may_return(callee) {
            self.leave(Terminator::Abort);
        }
    }

    fn call(&mut self, callee: FunctionId, params: &[Type]) {
        let args = self.pop_as(params);
        let result = self.ir.call(callee, &args);
        self.push_result(result);
    }

    fn push_result(&mut self, result: Value) {
        if self.ir.type_of(result) != ct_ir::Type::Void {
            self.pushed.push(result);
        }
    }

    /// Ends a block that has no successor.
    fn leave(&mut self, terminator: Terminator) {
        self.pushed.clear();
        self.ir.terminate(terminator);
    }

    /// Takes the only operand of the present instruction.
    fn pop(&mut self) -> Value {
        self.pop_many(1)[0]
    }

    /// Takes all the operands of the present instruction, and gives them these types.
    fn pop_as(&mut self, types: &[Type]) -> Args {
        let mut operands = self.pop_many(types.len());
        for (operand, &ty) in operands.iter_mut().zip(types) {
            *operand = self.widen(*operand, ty);
        }
        operands
    }

    /// Takes all the operands of the present instruction, the topmost last.
    fn pop_many(&mut self, count: usize) -> Args {
        let mut depth = self.proof.depth(self.offset).expect("only reachable code is lifted");
        let mut operands = Args::new();
        for ty in self.proof.stack(self.offset).take(count) {
            depth -= 1;
            let operand = match self.pushed.pop() {
                Some(value) => value,
                None => {
                    let variable = self.stack_variable(depth, ty);
                    self.ir.get(variable)
                }
            };
            operands.push(operand);
        }
        operands.reverse();
        operands
    }

    /// Moves what this block has pushed into the variables in which the block at `target` expects it.
    fn spill(&mut self, target: u32) {
        let mut depth = self.proof.depth(target).expect("only reachable code is lifted");
        for ty in self.proof.stack(target) {
            let Some(value) = self.pushed.pop() else { break };
            depth -= 1;
            let variable = self.stack_variable(depth, ty);
            let value = self.widen(value, ty);
            self.ir.set(variable, value);
        }
    }

    pub fn stack_variable(&mut self, depth: usize, ty: Type) -> Variable {
        let entry = self.stack_variables.entry((depth, ty));
        *entry.or_insert_with(|| self.ir.new_variable(ir_type(ty)))
    }

    /// Boxes an integer or a string where an `any` is expected.
    fn widen(&mut self, value: Value, ty: Type) -> Value {
        if ty == Type::Any { self.ir.to_any(value) } else { value }
    }
}
