//! Writing the copy of a function that uses `i64` for `big`.
//!
//! A `big` of the original has up to three forms in the copy:
//!
//! | Form | Type | Is |
//! |---|---|---|
//! | fast | `i64` | The number itself |
//! | tagged | `i64` | Twice the number. The VM holds a small `big` so, since a pointer is odd |
//! | exact | `big` | What the original code, a call or an element takes |

use ct_ir::{
    BigOp, Binary, Block, BlockData, Comparison, Constant, NativeOp, Node, Op, Redefinition,
    Terminator, Type, Value, VectorOp,
};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::FastOp;
use crate::analysis::liveness::{LiveSet, live_before_each};
use crate::edit::Cursor;

pub(super) struct FastCopy<'f> {
    code: Cursor<'f>,
    /// The copy of the entry. Those of the other blocks follow it.
    first_block: Block,
    /// What stands for each original value. For a `big` that is its fast form, once the copy has
    /// found it to be small.
    fast_values: FxHashMap<Value, Value>,
    /// The tagged forms that are at hand.
    tagged_values: FxHashMap<Value, Value>,
    /// These are computed in tagged form, which saves untagging their operands and a second test.
    is_only_stored: IndexVec<Value, bool>,
    redefinitions: Vec<Redefinition>,
    /// The ways out of the present block that lead nowhere yet.
    exits: Vec<Exit>,
}

/// A point of an original block: just before the instruction at `position`.
#[derive(Clone, Copy)]
struct Point<'a> {
    position: usize,
    live: &'a LiveSet,
}

/// A block that deoptimises, and the position in the original block at which it is to go on.
struct Exit {
    block: Block,
    position: usize,
}

impl<'f> FastCopy<'f> {
    /// `code` is in the first of the empty blocks that are to hold the copy.
    pub fn new(code: Cursor<'f>, is_only_stored: IndexVec<Value, bool>) -> Self {
        Self {
            first_block: code.block,
            code,
            fast_values: FxHashMap::default(),
            tagged_values: FxHashMap::default(),
            is_only_stored,
            redefinitions: Vec::new(),
            exits: Vec::new(),
        }
    }

    /// The values that the exits define again.
    pub fn finish(self) -> Vec<Redefinition> {
        self.redefinitions
    }

    pub fn copy_block(&mut self, block: Block, data: &BlockData, live_out: &LiveSet) {
        let live = live_before_each(self.code.function, data, live_out);
        let point = |position: usize| Point { position, live: &live[position] };
        self.code.block = self.first_block + block.index();
        for &param in &data.params {
            let copy = if block == Block::ENTRY { param } else { self.copy_param(param) };
            self.fast_values.insert(param, copy);
        }
        self.demand_small(&data.params, point(0));
        for (position, &value) in data.instructions.iter().enumerate() {
            self.code.location = self.code.function[value].location;
            let copy = self.copy_instruction(value, point(position));
            self.fast_values.insert(value, copy);
            self.demand_small(&[value], point(position + 1));
        }
        self.code.location = data.location;
        self.copy_terminator(data.terminator.clone());
    }

    /// Splits the original of the block that was just copied at each point to which an exit leads.
    pub fn connect_exits(&mut self, original: Block) {
        let function = &mut *self.code.function;
        // The last exit goes first, so that the positions of the others stay right.
        for exit in self.exits.drain(..).rev() {
            let rest = function.new_block();
            function[rest].instructions = function[original].instructions.split_off(exit.position);
            function[rest].terminator = std::mem::take(&mut function[original].terminator);
            function[rest].location = function[original].location;
            function[original].terminator = Terminator::Jump(rest.into());
            function[exit.block].terminator = Terminator::Jump(rest.into());
        }
    }

    fn copy_param(&mut self, param: Value) -> Value {
        let ty = match self.code.function[param].ty {
            Type::Big => Type::I64,
            other => other,
        };
        self.code.function.add_param(self.code.block, ty)
    }

    fn copy_terminator(&mut self, mut terminator: Terminator) {
        let is_return = matches!(terminator, Terminator::Return(_));
        for used in terminator.uses_mut() {
            *used = if is_return { self.exact(*used) } else { self.fast(*used) };
        }
        for edge in terminator.edges_mut() {
            edge.target += self.first_block;
        }
        self.code.terminate(terminator);
    }

    fn copy_instruction(&mut self, value: Value, point: Point) -> Value {
        let Node { op, args: originals, ty, .. } = self.code.function[value].clone();
        if let Some(fast_op) = FastOp::of(op) {
            return self.copy_arithmetic(value, fast_op, point);
        }
        let mut args: Vec<Value> = originals.iter().map(|&arg| self.fast(arg)).collect();
        match op {
            Op::Big(BigOp::FromInt | BigOp::ToInt) => return args[0],
            Op::Compare(_) => {}
            // Deoptimising for a large element costs a loop less than a call that might allocate.
            Op::Vector(VectorOp::Set) if self.code.function[originals[2]].ty == Type::Big => {
                let tagged = self.tagged(originals[2], point);
                args[2] = self.code.push(Op::Native(NativeOp::Pack), &[tagged], Type::Big);
            }
            _ => args = originals.iter().map(|&arg| self.exact(arg)).collect(),
        }
        self.code.push(op, &args, ty)
    }

    fn copy_arithmetic(&mut self, value: Value, fast_op: FastOp, point: Point) -> Value {
        let [a, b] = self.code.function[value].args[..] else { unreachable!("it is binary") };
        let is_tagged = self.is_only_stored[value];
        // 2a + 2b is 2(a + b), but a product needs only one factor tagged: 2a * b is 2(a * b).
        let (left, right) = match fast_op.op {
            _ if !is_tagged => (self.fast(a), self.fast(b)),
            Binary::Mul if self.tagged_values.contains_key(&b) => {
                (self.fast(a), self.tagged(b, point))
            }
            Binary::Mul => (self.tagged(a, point), self.fast(b)),
            _ => (self.tagged(a, point), self.tagged(b, point)),
        };
        if let Some(test) = fast_op.overflow_test {
            let overflows = self.code.push(Op::Native(test), &[left, right], Type::Bool);
            self.deoptimise_if(&[overflows], point);
        } else if fast_op.op == Binary::Div {
            // Only `MIN / -1` overflows. A divisor of 0 fails as it would have.
            let minus_one = self.code.int(-1);
            let may_overflow = self.code.compare(Comparison::Eq, right, minus_one);
            self.deoptimise_if(&[may_overflow], point);
        }
        let result = self.code.binary(fast_op.op, left, right);
        if is_tagged { self.untag(value, result) } else { result }
    }

    /// Goes on only if those of `values` that arrive as a `big` are small, and gives them fast forms.
    fn demand_small(&mut self, values: &[Value], point: Point) {
        let mut arrivals = Vec::new();
        let mut tests = Vec::new();
        for &value in values {
            let big = self.fast_values[&value];
            if point.live.contains(&value) && self.code.function[big].ty == Type::Big {
                arrivals.push((value, big));
                tests.push(self.code.push(Op::Native(NativeOp::IsLarge), &[big], Type::Bool));
            }
        }
        if arrivals.is_empty() {
            return;
        }
        self.deoptimise_if(&tests, point);
        for (value, big) in arrivals {
            let tagged = self.code.push(Op::Native(NativeOp::Unpack), &[big], Type::I64);
            let fast = self.untag(value, tagged);
            self.fast_values.insert(value, fast);
        }
    }

    /// Leaves for `point` of the original if any of the conditions holds.
    fn deoptimise_if(&mut self, conditions: &[Value], point: Point) {
        let exit = self.code.function.new_block();
        for &condition in conditions {
            self.code.jump_if(condition, exit);
        }
        let onward = self.code.block;
        self.code.block = exit;
        self.code.mark_cold();
        for &original in point.live {
            let copy = self.exact(original);
            if copy != original {
                self.redefinitions.push(Redefinition { block: exit, original, copy });
            }
        }
        self.code.block = onward;
        self.exits.push(Exit { block: exit, position: point.position });
    }

    fn fast(&mut self, original: Value) -> Value {
        match self.code.function.as_constant(original) {
            Some(Constant::Big(int)) => self.code.int(int.into()),
            Some(_) => original,
            None => self.fast_values[&original],
        }
    }

    /// The tagged form, for which the copy deoptimises if the number needs all 64 bits.
    fn tagged(&mut self, original: Value, point: Point) -> Value {
        if let Some(Constant::Big(int)) = self.code.function.as_constant(original) {
            return self.code.int(2 * i64::from(int));
        }
        if let Some(&tagged) = self.tagged_values.get(&original) {
            return tagged;
        }
        let fast = self.fast(original);
        let overflows =
            self.code.push(Op::Native(NativeOp::AddOverflows), &[fast, fast], Type::Bool);
        self.deoptimise_if(&[overflows], point);
        self.code.binary(Binary::Add, fast, fast)
    }

    /// Notes the tagged form of a value, and gives its fast form.
    fn untag(&mut self, original: Value, tagged: Value) -> Value {
        self.tagged_values.insert(original, tagged);
        let one = self.code.int(1);
        self.code.binary(Binary::Shr, tagged, one)
    }

    /// The copy's value for an original one, in the original's type.
    fn exact(&mut self, original: Value) -> Value {
        if self.code.function.is_constant(original) {
            return original;
        }
        let fast = self.fast(original);
        if self.code.function[fast].ty == self.code.function[original].ty {
            return fast;
        }
        match self.tagged_values.get(&original) {
            Some(&tagged) => self.code.push(Op::Native(NativeOp::Pack), &[tagged], Type::Big),
            None => self.code.push(Op::Big(BigOp::FromInt), &[fast], Type::Big),
        }
    }
}
