//! Splitting each `i256` into four `i64`, so that wide integers need no allocation.
//!
//! | Where an `i256` was | Its limbs are |
//! |---|---|
//! | A value, a parameter, a field or a global | Four of the same |
//! | An element of a vector | Four neighbouring elements of a vector that is four times as long |
//! | A result | The result, and three globals that the callee sets last and the caller reads first |

use ct_ir::{
    Args, Binary, Comparison, Constant, Conversion, Global, GlobalId, HeapType, HeapTypeId, Module,
    NamedHeapType, Node, Op, Signature, Substitution, Terminator, Type, Value, VectorOp,
};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::editor::Editor;
use super::limbs::{LIMB_COUNT, Limbs};
use super::runtime::Runtime;

/// Shifting by this much multiplies or divides by the number of limbs.
const LIMB_COUNT_LOG: i64 = LIMB_COUNT.ilog2() as i64;

pub(super) fn split_words(module: &mut Module, runtime: &Runtime) {
    let layout = Layout::split_declarations(module);
    for function in &mut module.functions {
        split_signature(&mut function.signature);
        if function.has_body() {
            let splitter = Splitter {
                code: Editor::new(function, runtime),
                layout: &layout,
                limbs: FxHashMap::default(),
                substitution: Substitution::default(),
            };
            splitter.split_body();
        }
    }
}

/// What has become of the heap types and the globals.
struct Layout {
    heap_types: IndexVec<HeapTypeId, Parts>,
    /// For each global that was an `i256`, those of its limbs.
    globals: FxHashMap<GlobalId, [GlobalId; LIMB_COUNT]>,
}

enum Parts {
    /// The new position of each field of a record.
    Fields(Vec<u32>),
    WideElements,
    Unchanged,
}

impl Layout {
    fn split_declarations(module: &mut Module) -> Self {
        let heap_types = module.heap_types.iter_mut().map(split_heap_type).collect();
        let mut globals = FxHashMap::default();
        for id in module.globals.indices() {
            if module.globals[id].ty != Type::I256 {
                continue;
            }
            module.globals[id].ty = Type::I64;
            let mut limbs = [id; LIMB_COUNT];
            for (position, limb) in limbs.iter_mut().enumerate().skip(1) {
                let name = format!("{}.limb{position}", module.globals[id].name);
                *limb = module.globals.push(Global { name, ty: Type::I64 });
            }
            globals.insert(id, limbs);
        }
        Self { heap_types, globals }
    }

    fn field_position(&self, record: Type, field: u32) -> u32 {
        match self.parts(record) {
            Parts::Fields(positions) => positions[field as usize],
            _ => unreachable!("the verifier demands a record"),
        }
    }

    fn parts(&self, reference: Type) -> &Parts {
        let Type::Ref(id) = reference else { unreachable!("the verifier demands a reference") };
        &self.heap_types[id]
    }
}

fn split_heap_type(heap_type: &mut NamedHeapType) -> Parts {
    match &mut heap_type.definition {
        HeapType::Record(fields) => {
            let mut positions = Vec::new();
            for field in std::mem::take(fields) {
                positions.push(fields.len() as u32);
                append_split(fields, field);
            }
            Parts::Fields(positions)
        }
        HeapType::Vector(element @ Type::I256) => {
            *element = Type::I64;
            Parts::WideElements
        }
        HeapType::Vector(_) => Parts::Unchanged,
        HeapType::Function(signature) => {
            split_signature(signature);
            Parts::Unchanged
        }
    }
}

fn split_signature(signature: &mut Signature) {
    for param in std::mem::take(&mut signature.params) {
        append_split(&mut signature.params, param);
    }
    if signature.result == Type::I256 {
        signature.result = Type::I64;
    }
}

fn append_split(types: &mut Vec<Type>, ty: Type) {
    if ty == Type::I256 {
        types.extend([Type::I64; LIMB_COUNT]);
    } else {
        types.push(ty);
    }
}

struct Splitter<'a> {
    code: Editor<'a>,
    layout: &'a Layout,
    /// The limbs of each `i256` so far, constants aside.
    limbs: FxHashMap<Value, Limbs>,
    /// What stands for the other results of instructions that have been split.
    substitution: Substitution,
}

/// What stands for the result of an instruction.
enum Replacement {
    Wide(Limbs),
    Narrow(Value),
    /// The instruction gives nothing.
    Void,
}

impl Splitter<'_> {
    fn split_body(mut self) {
        self.split_params();
        for block in self.code.function.blocks.indices() {
            for value in self.code.start_block(block) {
                self.split_instruction(value);
            }
            self.split_terminator();
        }
        self.substitution.apply(self.code.function);
        self.code.function.order_blocks();
    }

    fn split_params(&mut self) {
        let function = &mut *self.code.function;
        for block in function.blocks.indices() {
            for param in std::mem::take(&mut function[block].params) {
                if function[param].ty == Type::I256 {
                    let limbs = std::array::from_fn(|_| function.add_param(block, Type::I64));
                    self.limbs.insert(param, limbs);
                } else {
                    function[block].params.push(param);
                }
            }
        }
    }

    fn split_instruction(&mut self, value: Value) {
        self.substitution.update(self.code.function, value);
        let node = self.code.function[value].clone();
        self.code.location = node.location;
        match self.replacement(&node) {
            Some(Replacement::Wide(limbs)) => {
                self.limbs.insert(value, limbs);
            }
            Some(Replacement::Narrow(result)) => self.substitution.replace(value, result),
            Some(Replacement::Void) => {}
            None => {
                self.code.keep(value);
                if node.ty == Type::I256 {
                    // The instruction is going to be refused. Its users need not be.
                    self.limbs.insert(value, [self.code.int(0); LIMB_COUNT]);
                }
            }
        }
    }

    fn split_terminator(&mut self) {
        let block = self.code.block;
        self.code.location = self.code.function[block].location;
        let mut terminator = std::mem::take(&mut self.code.function[block].terminator);
        for edge in terminator.edges_mut() {
            edge.args = self.split_all(&edge.args);
        }
        if let Terminator::Return(Some(result)) = &mut terminator
            && self.is_wide(*result)
        {
            let [low, upper @ ..] = self.limbs_of(*result);
            for (global, limb) in self.code.runtime.upper_limbs().into_iter().zip(upper) {
                self.code.push(Op::GlobalSet(global), &[limb], Type::Void);
            }
            *result = low;
        }
        self.code.function[block].terminator = terminator;
    }

    /// Appends what stands for an instruction. `None` means that it stays.
    fn replacement(&mut self, node: &Node) -> Option<Replacement> {
        use Replacement::{Narrow, Void, Wide};
        let args = &node.args[..];
        Some(match node.op {
            Op::RecordGet(_) | Op::RecordSet(_) => self.field_access(node),
            Op::Vector(op) => self.vector_op(op, node)?,
            _ if node.ty != Type::I256 && !args.iter().any(|&arg| self.is_wide(arg)) => {
                return None;
            }
            Op::Binary(op) => {
                let a = self.limbs_of(args[0]);
                let b = self.limbs_of(args[1]);
                Wide(self.code.wide_binary(op, a, b)?)
            }
            Op::Compare(op) => {
                let a = self.limbs_of(args[0]);
                let b = self.limbs_of(args[1]);
                Narrow(self.code.wide_compare(op, a, b))
            }
            Op::Select => {
                let if_true = self.limbs_of(args[1]);
                let if_false = self.limbs_of(args[2]);
                Wide(self.code.wide_select(args[0], if_true, if_false))
            }
            Op::Convert(op @ (Conversion::ZeroExtend | Conversion::SignExtend)) => {
                Wide(self.code.wide_extend(op, args[0]))
            }
            Op::Convert(op @ Conversion::Truncate) => {
                let low = self.limbs_of(args[0])[0];
                Narrow(self.code.convert(op, low, node.ty))
            }
            Op::GlobalGet(global) => Wide(self.layout.globals[&global].map(|it| self.load(it))),
            Op::GlobalSet(global) => {
                for (part, limb) in
                    self.layout.globals[&global].into_iter().zip(self.limbs_of(args[0]))
                {
                    self.code.push(Op::GlobalSet(part), &[limb], Type::Void);
                }
                Void
            }
            Op::Call(callee) if callee == self.code.runtime.routine("set_word").id => {
                let limbs = self.limbs_of(args[1]);
                for low in [0, 2] {
                    let position = self.limb_register(args[0], low);
                    self.code.call("limbs_set", &[position, limbs[low], limbs[low + 1]]);
                }
                Void
            }
            Op::Call(callee) if callee == self.code.runtime.routine("get_word").id => {
                Wide(std::array::from_fn(|limb| {
                    let position = self.limb_register(args[0], limb);
                    self.code.call("limb_get", &[position])
                }))
            }
            Op::Call(_) | Op::CallIndirect | Op::RecordNew => self.with_split_operands(node),
            _ => return None,
        })
    }

    /// The position of one limb of the word that starts at the register `first`.
    fn limb_register(&mut self, first: Value, limb: usize) -> Value {
        let distance = self.code.function.constant(Constant::int(Type::I32, limb as i64));
        self.code.binary(Binary::Add, first, distance)
    }

    fn with_split_operands(&mut self, node: &Node) -> Replacement {
        let args = self.split_all(&node.args);
        if node.ty != Type::I256 {
            return Replacement::Narrow(self.code.push(node.op, &args, node.ty));
        }
        let low = self.code.push(node.op, &args, Type::I64);
        let [second, third, fourth] = self.code.runtime.upper_limbs().map(|it| self.load(it));
        Replacement::Wide([low, second, third, fourth])
    }

    /// Even a narrow field moves, if a wide one comes before it.
    fn field_access(&mut self, node: &Node) -> Replacement {
        let (Op::RecordGet(field) | Op::RecordSet(field)) = node.op else {
            unreachable!("this accesses a field")
        };
        let record = node.args[0];
        let first = self.layout.field_position(self.code.type_of(record), field);
        match node.ty {
            Type::Void => {
                for (position, part) in (first..).zip(self.split_all(&node.args[1..])) {
                    self.code.push(Op::RecordSet(position), &[record, part], Type::Void);
                }
                Replacement::Void
            }
            Type::I256 => Replacement::Wide(std::array::from_fn(|limb| {
                self.code.push(Op::RecordGet(first + limb as u32), &[record], Type::I64)
            })),
            ty => Replacement::Narrow(self.code.push(Op::RecordGet(first), &[record], ty)),
        }
    }

    fn vector_op(&mut self, op: VectorOp, node: &Node) -> Option<Replacement> {
        let args = &node.args[..];
        let first_type = self.code.type_of(args[0]);
        let (vector_type, size_type) = match op {
            VectorOp::New => (node.ty, first_type),
            VectorOp::Len => (first_type, node.ty),
            VectorOp::Get | VectorOp::Set => (first_type, self.code.type_of(args[1])),
        };
        if size_type != Type::I64 || !matches!(self.layout.parts(vector_type), Parts::WideElements)
        {
            return None;
        }
        Some(match op {
            VectorOp::New => Replacement::Narrow(self.new_vector(args[0], vector_type)),
            VectorOp::Len => Replacement::Narrow(self.vector_length(args[0])),
            VectorOp::Get => {
                let indexes = self.limb_indexes(args[0], args[1]);
                Replacement::Wide(
                    indexes.map(|it| self.code.push(node.op, &[args[0], it], Type::I64)),
                )
            }
            VectorOp::Set => {
                let indexes = self.limb_indexes(args[0], args[1]);
                for (index, limb) in indexes.into_iter().zip(self.limbs_of(args[2])) {
                    self.code.push(node.op, &[args[0], index, limb], Type::Void);
                }
                Replacement::Void
            }
        })
    }

    /// A length that no vector can have is passed on as it is, since scaling might wrap it into range.
    fn new_vector(&mut self, length: Value, ty: Type) -> Value {
        let is_possible = self.code.compare_with(Comparison::ULe, length, u32::MAX.into());
        let scaled = self.code.binary_with(Binary::Shl, length, LIMB_COUNT_LOG);
        let limb_count = self.code.select(is_possible, scaled, length);
        self.code.push(Op::Vector(VectorOp::New), &[limb_count], ty)
    }

    fn vector_length(&mut self, vector: Value) -> Value {
        let limb_count = self.code.push(Op::Vector(VectorOp::Len), &[vector], Type::I64);
        self.code.binary_with(Binary::UShr, limb_count, LIMB_COUNT_LOG)
    }

    /// Where the limbs of an element are. The index is checked before it is scaled, which could wrap it.
    fn limb_indexes(&mut self, vector: Value, index: Value) -> [Value; LIMB_COUNT] {
        let length = self.vector_length(vector);
        self.code.check_index(index, length);
        let first = self.code.binary_with(Binary::Shl, index, LIMB_COUNT_LOG);
        std::array::from_fn(|limb| self.code.binary_with(Binary::Add, first, limb as i64))
    }

    fn load(&mut self, global: GlobalId) -> Value {
        self.code.push(Op::GlobalGet(global), &[], Type::I64)
    }

    fn is_wide(&self, value: Value) -> bool {
        self.code.type_of(value) == Type::I256
    }

    /// The values, with the limbs of each `i256` in its place.
    fn split_all(&mut self, values: &[Value]) -> Args {
        let mut parts = Args::new();
        for &value in values {
            if self.is_wide(value) {
                parts.extend(self.limbs_of(value));
            } else {
                parts.push(value);
            }
        }
        parts
    }

    fn limbs_of(&mut self, word: Value) -> Limbs {
        match self.code.function.as_int(word) {
            Some(constant) => constant.unsigned().into_limbs().map(|it| self.code.int(it as i64)),
            None => self.limbs[&word],
        }
    }
}
