//! Speculation on `big` values. A function gets a copy that holds each as a plain `i64`, and starts
//! there. Where a result overflows, or a value that comes in is large, the copy converts all that
//! is alive and goes on at the same point of the original. Other passes see ordinary integer code.

use std::collections::BTreeSet;

use ct_ir::{
    Binary, Block, BlockData, Builtin, Comparison, Constant, Function, NativeOp, Node, Op,
    Terminator, Type, Value, VectorOp,
};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::edit::{Cursor, new_block, order_and_repair};

/// Each exit converts every live value, so the cost can grow as the square of this.
const MOST_INSTRUCTIONS: usize = 500;

pub(crate) fn run(function: &mut Function) {
    let has_arithmetic =
        function.instructions().any(|value| on_words(function[value].op).is_some());
    if !has_arithmetic || function.size() > MOST_INSTRUCTIONS {
        return;
    }
    let (originals, live_at_ends) = (function.blocks.clone(), live_at_ends(function));
    // From now on the entry only holds the parameters.
    let first_copy = function.blocks.next_idx();
    originals.iter().for_each(|_| _ = new_block(function));
    let moved_entry =
        function.blocks.push(BlockData { params: Vec::new(), ..originals[0].clone() });
    function[Block::ENTRY].instructions.clear();
    function[Block::ENTRY].terminator = Terminator::Jump(first_copy.into());

    let code = Cursor { function, block: first_copy, location: originals[0].location };
    let (twins, copies, exits) = Default::default();
    let mut copier = Copier { code, first_copy, twins, copies, exits };
    for (block, data) in originals.iter_enumerated() {
        copier.block(block, data, &live_at_ends[block]);
        copier.connect_exits(if block == Block::ENTRY { moved_entry } else { block });
    }
    let copies = copier.copies;
    order_and_repair(function, copies);
}

/// The `i64` operation for one on `big`, and the test for its overflow.
fn on_words(op: Op) -> Option<(Binary, Option<NativeOp>)> {
    let Op::Builtin(op) = op else { return None };
    Some(match op {
        Builtin::BigAdd => (Binary::Add, Some(NativeOp::AddOverflows)),
        Builtin::BigSub => (Binary::Sub, Some(NativeOp::SubOverflows)),
        Builtin::BigMul => (Binary::Mul, Some(NativeOp::MulOverflows)),
        Builtin::BigDiv => (Binary::Div, None),
        Builtin::BigRem => (Binary::Rem, None),
        Builtin::BigAnd => (Binary::And, None),
        Builtin::BigOr => (Binary::Or, None),
        _ => return None,
    })
}

/// A way out of the copy, to just before an instruction of the original block.
struct Exit {
    from: Block,
    position: usize,
}

struct Copier<'f> {
    code: Cursor<'f>,
    first_copy: Block,
    /// What stands for each original value in the copy. That of a `big` is an `i64`, once it has
    /// been found small.
    twins: FxHashMap<Value, Value>,
    copies: Vec<(Block, Value, Value)>,
    exits: Vec<Exit>,
}

impl Copier<'_> {
    fn block(&mut self, block: Block, data: &BlockData, live_at_end: &BTreeSet<Value>) {
        let live = live_before_each(self.code.function, data, live_at_end);
        self.code.block = self.first_copy + block.index();
        for &param in &data.params {
            let ty = Some(self.code.function[param].ty)
                .filter(|&ty| ty != Type::Big)
                .unwrap_or(Type::I64);
            let twin = if block == Block::ENTRY {
                param
            } else {
                self.code.function.add_param(self.code.block, ty)
            };
            self.twins.insert(param, twin);
        }
        self.unpack(&data.params, 0, &live[0]);
        for (position, &value) in data.instructions.iter().enumerate() {
            self.code.location = self.code.function[value].location;
            let twin = self.instruction(value, position, &live[position]);
            self.twins.insert(value, twin);
            self.unpack(&[value], position + 1, &live[position + 1]);
        }
        let mut terminator = data.terminator.clone();
        self.code.location = data.location;
        let is_return = matches!(terminator, Terminator::Return(_));
        terminator
            .uses_mut()
            .for_each(|it| *it = if is_return { self.exact(*it) } else { self.twin(*it) });
        terminator.edges_mut().iter_mut().for_each(|edge| edge.target += self.first_copy);
        self.code.end(terminator);
    }

    fn instruction(&mut self, value: Value, position: usize, live: &BTreeSet<Value>) -> Value {
        let Node { op, args: originals, ty, .. } = self.code.function[value].clone();
        let mut args = Vec::from_iter(originals.iter().map(|&arg| self.twin(arg)));
        match op {
            _ if let Some((plain, overflows)) = on_words(op) => {
                let risk = match plain {
                    // Only `MIN / -1` overflows. A divisor of 0 fails as it would have.
                    Binary::Div => {
                        let minus_one = self.code.int(-1);
                        Some(self.code.push(
                            Op::Compare(Comparison::Eq),
                            &[args[1], minus_one],
                            Type::Bool,
                        ))
                    }
                    _ => overflows.map(|test| self.code.push(Op::Native(test), &args, Type::Bool)),
                };
                risk.into_iter().for_each(|risk| self.exit_if(&[risk], position, live));
                return self.code.push(Op::Binary(plain), &args, Type::I64);
            }
            Op::Builtin(Builtin::BigFromInt | Builtin::BigToInt) => return args[0],
            Op::Compare(_) => {}
            // An exit costs a loop less than a call that might allocate.
            Op::Vector(VectorOp::Set) if self.code.function[originals[2]].ty == Type::Big => {
                if !self.is_small(args[2]) {
                    let risk = self.code.push(
                        Op::Native(NativeOp::AddOverflows),
                        &[args[2]; 2],
                        Type::Bool,
                    );
                    self.exit_if(&[risk], position, live);
                }
                args[2] = self.code.push(Op::Native(NativeOp::Pack), &[args[2]], Type::Big);
            }
            _ => args = originals.iter().map(|&arg| self.exact(arg)).collect(),
        }
        self.code.push(op, &args, ty)
    }

    /// Goes on only if those of `values` that are still `big` are small.
    fn unpack(&mut self, values: &[Value], position: usize, live: &BTreeSet<Value>) {
        let is_big =
            |it: &Value| live.contains(it) && self.code.function[self.twins[it]].ty == Type::Big;
        let arrivals = Vec::from_iter(values.iter().copied().filter(is_big));
        let test =
            |it| self.code.push(Op::Native(NativeOp::IsLarge), &[self.twins[it]], Type::Bool);
        let risks = Vec::from_iter(arrivals.iter().map(test));
        self.exit_if(&risks, position, live);
        for value in arrivals {
            let word =
                self.code.push(Op::Native(NativeOp::Unpack), &[self.twins[&value]], Type::I64);
            self.twins.insert(value, word);
        }
    }

    fn exit_if(&mut self, risks: &[Value], position: usize, live: &BTreeSet<Value>) {
        if risks.is_empty() {
            return;
        }
        let from = new_block(self.code.function);
        risks.iter().for_each(|&risk| self.code.leave_if(risk, from));
        let onward = std::mem::replace(&mut self.code.block, from);
        self.code.push(Op::Builtin(Builtin::Cold), &[], Type::Void);
        for &value in live {
            let stand_in = self.exact(value);
            self.copies.extend((stand_in != value).then_some((from, value, stand_in)));
        }
        self.code.block = onward;
        self.exits.push(Exit { from, position });
    }

    /// Splits the original block where the exits lead.
    fn connect_exits(&mut self, block: Block) {
        let function = &mut *self.code.function;
        for Exit { from, position } in self.exits.drain(..).rev() {
            let (rest, location) = (function.blocks.next_idx(), function[block].location);
            let instructions = function[block].instructions.split_off(position);
            let terminator =
                std::mem::replace(&mut function[block].terminator, Terminator::Jump(rest.into()));
            function.blocks.push(BlockData {
                params: Vec::new(),
                instructions,
                terminator,
                location,
            });
            function[from].terminator = Terminator::Jump(rest.into());
        }
    }

    fn twin(&mut self, value: Value) -> Value {
        match self.code.function.as_constant(value) {
            Some(Constant::Big(int)) => self.code.int(int.into()),
            Some(_) => value,
            None => self.twins[&value],
        }
    }

    /// The copy's value for an original one, in the original's type.
    fn exact(&mut self, value: Value) -> Value {
        let twin = self.twin(value);
        match self.code.function[value].ty {
            ty if ty == self.code.function[twin].ty => twin,
            _ if self.code.function.is_constant(value) => value,
            _ if self.is_small(twin) => {
                self.code.push(Op::Native(NativeOp::Pack), &[twin], Type::Big)
            }
            _ => self.code.push(Op::Builtin(Builtin::BigFromInt), &[twin], Type::Big),
        }
    }

    fn is_small(&self, word: Value) -> bool {
        let function = &self.code.function;
        function[word].op == Op::Native(NativeOp::Unpack)
            || function.as_int(word).is_some_and(|int| int.as_i64().checked_mul(2).is_some())
    }
}

/// The values that are alive before each instruction of a block, and before its terminator.
fn live_before_each(
    function: &Function,
    data: &BlockData,
    at_end: &BTreeSet<Value>,
) -> Vec<BTreeSet<Value>> {
    let is_variable = |value: &Value| !function.is_constant(*value);
    let mut live = at_end.clone();
    live.extend(data.terminator.uses().filter(is_variable));
    let mut all = vec![live.clone()];
    for value in data.instructions.iter().rev() {
        live.remove(value);
        live.extend(function[*value].args.iter().copied().filter(is_variable));
        all.push(live.clone());
    }
    all.reverse();
    all
}

/// Traces each use back to its definition.
fn live_at_ends(function: &Function) -> IndexVec<Block, BTreeSet<Value>> {
    let (predecessors, mut homes) = (function.predecessors(), function.per_value(None));
    let mut live = function.per_block(BTreeSet::new());
    for (block, data) in function.blocks.iter_enumerated() {
        data.params.iter().chain(&data.instructions).for_each(|&value| homes[value] = Some(block));
        let operands =
            data.instructions.iter().flat_map(|&value| function[value].args.iter().copied());
        for used in operands.chain(data.terminator.uses()) {
            let Some(home) = homes[used] else { continue };
            let mut pending = vec![block];
            while let Some(needs_it) = pending.pop() {
                let sources = predecessors[needs_it].iter().filter(|_| needs_it != home);
                pending.extend(sources.filter(|&&source| live[source].insert(used)));
            }
        }
    }
    live
}
