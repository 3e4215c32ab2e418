//! Alias analysis: whether an instruction may read or write what a given load or store touches. It
//! serves `forward-loads`, `dead-stores` and `hoist-invariants`, on every target.
//!
//! The answer is "no" for one of three reasons, and otherwise "it may".
//!
//! 1. **The regions differ.** The IR is typed, so a store to one field cannot change another field, an
//!    element or a global. For a call, the callee's summary lists the regions.
//! 2. **The addresses differ by a constant.** `storage.store %key, …` leaves the slot `%key + 1` alone.
//! 3. **The objects differ.** Two `record.new` instructions never give the same record.

use ct_ir::{
    ArrayOp, Binary, ChainOp, Function, Int, NativeOp, Op, Region, Type, U256, Value, VectorOp,
};

use super::loops::Loop;
use super::summaries::Summaries;

/// An instruction that loads or stores one value.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    pub address: Address,
    /// The value that a store writes. A load has none.
    pub stored: Option<Value>,
}

/// What an access touches. Equal addresses are the same place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Address {
    pub region: Region,
    /// The record, vector or array.
    pub object: Option<Value>,
    /// The index of an element, the key of a slot, or an offset in memory.
    index: Option<Value>,
    /// How far `index` must move to reach a place that does not overlap this one.
    size: u8,
}

impl Access {
    pub fn of(function: &Function, instruction: Value) -> Option<Self> {
        let node = &function[instruction];
        let region = function.region(instruction)?;
        let operand = |position: usize| Some(node.args[position]);
        let (object, index, size) = match node.op {
            Op::GlobalGet(_) | Op::GlobalSet(_) => (None, None, 1),
            Op::RecordGet(_) | Op::RecordSet(_) => (operand(0), None, 1),
            Op::Vector(VectorOp::Get | VectorOp::Set)
            | Op::Array(ArrayOp::Get | ArrayOp::Set)
            | Op::Native(NativeOp::VectorLoad | NativeOp::VectorStore) => {
                (operand(0), operand(1), 1)
            }
            Op::Native(NativeOp::Load | NativeOp::Store) => (None, operand(0), 8),
            Op::Chain(ChainOp::MemoryLoad | ChainOp::MemoryStore) => (None, operand(0), 32),
            Op::Chain(ChainOp::StorageLoad | ChainOp::StorageStore)
            | Op::Chain(ChainOp::TransientLoad | ChainOp::TransientStore) => (None, operand(0), 1),
            _ => return None,
        };
        let stored = if node.ty == Type::Void { node.args.last().copied() } else { None };
        Some(Self { address: Address { region, object, index, size }, stored })
    }
}

impl Address {
    /// A field of a record.
    pub fn of_field(function: &Function, record: Value, field: u32) -> Self {
        let Type::Ref(ty) = function[record].ty else { unreachable!("a record is a reference") };
        Self { region: Region::Field(ty, field), object: Some(record), index: None, size: 1 }
    }

    fn may_overlap(self, other: Self, function: &Function) -> bool {
        if self.region != other.region {
            return false;
        }
        if self.object != other.object {
            let is_new = |object: Option<Value>| {
                object.is_some_and(|it| {
                    matches!(function[it].op, Op::RecordNew | Op::Vector(VectorOp::New))
                })
            };
            return !(is_new(self.object) && is_new(other.object));
        }
        let (Some(index), Some(other_index)) = (self.index, other.index) else { return true };
        if self.region == Region::Storage && are_apart_by_hash(function, index, other_index) {
            return false;
        }
        match constant_distance(function, index, other_index) {
            Some(distance) => distance < U256::from(self.size.max(other.size)),
            None => true,
        }
    }
}

/// Answers questions about the instructions of one function.
#[derive(Clone, Copy)]
pub(crate) struct Aliases<'a> {
    pub function: &'a Function,
    pub summaries: &'a Summaries,
}

impl Aliases<'_> {
    /// Whether running the instruction may change what is at the address.
    pub fn may_write(self, instruction: Value, address: Address) -> bool {
        let writes = self.function[instruction].op.effects().writes;
        if !writes.contains(address.region.state()) {
            return false;
        }
        match self.summaries.of_callee(self.function, instruction) {
            Some(callee) => callee.writes.contains(address.region),
            None => self.may_touch(instruction, address),
        }
    }

    /// Whether what the instruction does may depend on what is at the address.
    pub fn may_read(self, instruction: Value, address: Address) -> bool {
        let reads = self.function[instruction].op.effects().reads;
        if !reads.contains(address.region.state()) {
            return false;
        }
        match self.summaries.of_callee(self.function, instruction) {
            // To make a call, a back end may save the caller's frame on a stack in memory, whose top
            // is a global of its run-time support.
            Some(_) if matches!(address.region, Region::Global(_)) => true,
            Some(callee) => callee.reads.contains(address.region),
            None => self.may_touch(instruction, address),
        }
    }

    /// Whether the instruction may allocate, and so run the garbage collector.
    pub fn may_allocate(self, instruction: Value) -> bool {
        match self.summaries.of_callee(self.function, instruction) {
            Some(callee) => callee.allocates,
            None => self.function[instruction].op.effects().allocates,
        }
    }

    /// For an instruction that touches the address's kind of state.
    fn may_touch(self, instruction: Value, address: Address) -> bool {
        match Access::of(self.function, instruction) {
            Some(access) => access.address.may_overlap(address, self.function),
            None => true,
        }
    }
}

/// The instructions of a loop that write anything.
pub(crate) struct LoopWriters(Vec<Value>);

impl LoopWriters {
    /// No load leaves a loop with more writers than this, which bounds the time.
    const MOST: usize = 64;

    pub fn new(function: &Function, found: &Loop) -> Self {
        let writes = |&value: &Value| !function[value].op.effects().writes.is_empty();
        Self(found.instructions(function).filter(writes).collect())
    }

    /// Whether the loop stores to this very address, and may change it in no other way.
    pub fn only_stores_to(&self, aliases: Aliases, address: Address) -> bool {
        if self.0.len() > Self::MOST {
            return false;
        }
        let is_store = |&writer: &Value| {
            Access::of(aliases.function, writer).is_some_and(|it| it.address == address)
        };
        let mut writers =
            self.0.iter().filter(|&&writer| aliases.may_write(writer, address)).peekable();
        writers.peek().is_some() && writers.all(is_store)
    }

    /// The address of a load, if nothing in the loop may write there.
    pub fn unchanging_load(&self, aliases: Aliases, load: Value) -> Option<Address> {
        let Access { address, stored: None } = Access::of(aliases.function, load)? else {
            return None;
        };
        let may_change = self.0.len() > Self::MOST
            || self.0.iter().any(|&writer| aliases.may_write(writer, address));
        (!may_change).then_some(address)
    }
}

/// Whether two slots of storage could be the same only by a collision of hashes, which Solidity's layout
/// takes to be impossible too: they lie near the hashes of different inputs, or only one of them does
/// and the other is a small number.
fn are_apart_by_hash(function: &Function, a: Value, b: Value) -> bool {
    let (a_base, a_offset) = base_and_offset(function, a);
    let (b_base, b_offset) = base_and_offset(function, b);
    if a_offset.bit_len() > 64 || b_offset.bit_len() > 64 {
        return false;
    }
    let is_hash =
        |value: Value| matches!(function[value].op, Op::Chain(ChainOp::Hash | ChainOp::HashPair));
    match (a_base, b_base) {
        (Some(base), None) | (None, Some(base)) => is_hash(base),
        (Some(a), Some(b)) if is_hash(a) && is_hash(b) => {
            let (a, b) = (&function[a], &function[b]);
            let mut inputs = a.args.iter().zip(&b.args);
            let differ = |(&x, &y): (&Value, &Value)| match constant_distance(function, x, y) {
                Some(distance) => !distance.is_zero(),
                None => is_only_one_a_hash(function, x, y),
            };
            a.op != b.op || a_offset != b_offset || inputs.any(differ)
        }
        _ => false,
    }
}

/// Whether one value is a hash and the other a small constant, as the slot of an inner dictionary and
/// that of a field are.
fn is_only_one_a_hash(function: &Function, a: Value, b: Value) -> bool {
    (function.is_constant(a) || function.is_constant(b)) && are_apart_by_hash(function, a, b)
}

/// How far apart two integers are, if both are the same value plus a constant.
fn constant_distance(function: &Function, a: Value, b: Value) -> Option<U256> {
    let (a_base, a_offset) = base_and_offset(function, a);
    let (b_base, b_offset) = base_and_offset(function, b);
    let ty = function[a].ty;
    if a_base != b_base || ty != function[b].ty {
        return None;
    }
    Some(Int::wrap(ty, a_offset.wrapping_sub(b_offset)).magnitude())
}

/// Reads an integer as a value plus a constant. A constant by itself has no base.
fn base_and_offset(function: &Function, value: Value) -> (Option<Value>, U256) {
    if let Some(constant) = function.as_int(value) {
        return (None, constant.unsigned());
    }
    let node = &function[value];
    if let Op::Binary(op @ (Binary::Add | Binary::Sub)) = node.op
        && let Some(amount) = function.as_int(node.args[1])
    {
        let amount = amount.unsigned();
        let offset = if op == Binary::Add { amount } else { amount.wrapping_neg() };
        return (Some(node.args[0]), offset);
    }
    (Some(value), U256::ZERO)
}
