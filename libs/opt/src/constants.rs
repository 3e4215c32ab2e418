//! Sparse conditional constant propagation, after Wegman and Zadeck. It assumes that nothing runs
//! and every value is constant until shown otherwise, so it sees through loops and dead branches.

use ct_ir::{Block, Constant, Edge, Function, Substitution, Terminator, Value};
use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::fold::fold;

pub(crate) fn run(function: &mut Function) {
    let mut solver = Solver::new(function);
    solver.solve();
    let mut substitution = Substitution::default();
    for (value, knowledge) in solver.knowledge.into_iter_enumerated() {
        if let Knowledge::Constant(constant) = knowledge {
            substitution.replace(value, function.constant(constant));
        }
    }
    substitution.apply(function);
}

/// What is known of a value. It only ever moves down this list.
#[derive(Clone, Copy, PartialEq)]
enum Knowledge {
    NeverComputed,
    Constant(Constant),
    Varies,
}

/// What must be looked at again when more is known of a value.
#[derive(Clone, Copy)]
enum User {
    Instruction(Value),
    Terminator(Block),
    /// Each argument counts by itself, since an edge may have thousands.
    Argument {
        block: Block,
        edge: u8,
        param: Value,
        arg: Value,
    },
}

struct Solver<'a> {
    function: &'a Function,
    knowledge: IndexVec<Value, Knowledge>,
    users: IndexVec<Value, SmallVec<[User; 1]>>,
    is_reached: IndexVec<Block, bool>,
    /// For each edge of a block, whether it can be taken.
    is_taken: IndexVec<Block, [bool; 2]>,
    /// Whether an instruction is in a block that is reached.
    runs: IndexVec<Value, bool>,
    pending: Vec<User>,
}

impl<'a> Solver<'a> {
    fn new(function: &'a Function) -> Self {
        let mut users = function.lists_per_value();
        let mut note = |used: Value, user| {
            if !function.is_constant(used) {
                users[used].push(user);
            }
        };
        for (block, data) in function.blocks.iter_enumerated() {
            for &value in &data.instructions {
                function[value].args.iter().for_each(|&arg| note(arg, User::Instruction(value)));
            }
            if let Some(operand) = data.terminator.operand() {
                note(operand, User::Terminator(block));
            }
            for (edge, Edge { target, args }) in (0..).zip(data.terminator.edges()) {
                for (&param, &arg) in function[*target].params.iter().zip(args) {
                    note(arg, User::Argument { block, edge, param, arg });
                }
            }
        }
        let mut knowledge = function.per_value(Knowledge::NeverComputed);
        function[Block::ENTRY]
            .params
            .iter()
            .for_each(|&param| knowledge[param] = Knowledge::Varies);
        let (is_reached, runs) = (function.per_block(false), function.per_value(false));
        let is_taken = function.per_block([false; 2]);
        Self { function, knowledge, users, is_reached, is_taken, runs, pending: Vec::new() }
    }

    fn solve(&mut self) {
        self.reach(Block::ENTRY);
        while let Some(user) = self.pending.pop() {
            match user {
                User::Instruction(value) if self.runs[value] => {
                    self.learn(value, self.evaluate(value))
                }
                User::Terminator(block) if self.is_reached[block] => self.leave(block),
                User::Argument { block, edge, param, arg }
                    if self.is_taken[block][usize::from(edge)] =>
                {
                    self.learn(param, self.of(arg))
                }
                _ => {}
            }
        }
    }

    fn reach(&mut self, block: Block) {
        if std::mem::replace(&mut self.is_reached[block], true) {
            return;
        }
        self.pending.push(User::Terminator(block));
        for &value in &self.function[block].instructions {
            self.learn(value, self.evaluate(value));
            self.runs[value] = true;
        }
    }

    fn leave(&mut self, block: Block) {
        let terminator = &self.function[block].terminator;
        let taken = match terminator {
            Terminator::Branch(condition, _) => match self.of(*condition) {
                Knowledge::NeverComputed => 0..0,
                Knowledge::Constant(condition) if condition == Constant::bool(true) => 0..1,
                Knowledge::Constant(_) => 1..2,
                Knowledge::Varies => 0..2,
            },
            _ => 0..terminator.edges().len(),
        };
        for position in taken {
            let edge = &terminator.edges()[position];
            self.is_taken[block][position] = true;
            for (&param, &arg) in self.function[edge.target].params.iter().zip(&edge.args) {
                self.learn(param, self.of(arg));
            }
            self.reach(edge.target);
        }
    }

    fn evaluate(&self, value: Value) -> Knowledge {
        let node = &self.function[value];
        let mut constants = SmallVec::<[Constant; 3]>::new();
        for &arg in &node.args {
            match self.of(arg) {
                Knowledge::Constant(constant) => constants.push(constant),
                other => return other,
            }
        }
        fold(node.op, &constants, node.ty).map_or(Knowledge::Varies, Knowledge::Constant)
    }

    fn of(&self, value: Value) -> Knowledge {
        self.function.as_constant(value).map_or(self.knowledge[value], Knowledge::Constant)
    }

    fn learn(&mut self, value: Value, new: Knowledge) {
        let merged = match self.knowledge[value] {
            Knowledge::NeverComputed => new,
            old if old == new || new == Knowledge::NeverComputed => old,
            _ => Knowledge::Varies,
        };
        if std::mem::replace(&mut self.knowledge[value], merged) != merged {
            self.pending.extend(&self.users[value]);
        }
    }
}
