//! Lays out the code of a function, in the order of its blocks.
//!
//! CIL has no block parameters, so an edge stores its arguments in the locals of the parameters. These
//! stores are a parallel move: in `jump loop(%b, %a)`, neither may overwrite what the other reads. The
//! code therefore pushes all the arguments before it stores any.

use ct_cil::asm::Operand;
use ct_cil::{Opcode, Version};
use ct_ir::{Block, Edge, Location, Terminator, Type, Value};

use crate::code::{Fault, Instruction, Item};
use crate::locals::Locals;
use crate::select::{Selector, Step};
use crate::trees::Trees;

/// Room for this many items is made for each instruction of the IR.
const ITEMS_PER_INSTRUCTION: usize = 4;

pub(crate) fn emit<'m>(
    selector: &Selector<'m>,
    trees: &Trees,
    locals: &Locals,
) -> Result<Vec<Item<'m>>, Fault> {
    let function = selector.function;
    let mut emitter = Emitter {
        selector,
        trees,
        locals,
        items: Vec::with_capacity(ITEMS_PER_INSTRUCTION * function.size()),
        pending: Vec::new(),
        label_count: function.blocks.len(),
        location: Location::UNKNOWN,
    };
    for block in function.blocks.indices() {
        emitter.block(block)?;
    }
    renumber_labels(&mut emitter.items, emitter.label_count);
    Ok(emitter.items)
}

struct Emitter<'e, 'm> {
    selector: &'e Selector<'m>,
    trees: &'e Trees,
    locals: &'e Locals,
    items: Vec<Item<'m>>,
    /// What is left to do for the present tree, with the next step last.
    pending: Vec<Step<'m>>,
    /// The label of a block is its number. Other labels come after those.
    label_count: usize,
    /// The location for the instructions that are appended next.
    location: Location,
}

/// A store that an edge must make.
struct Move {
    local: usize,
    value: Value,
}

impl<'m> Emitter<'_, 'm> {
    fn block(&mut self, block: Block) -> Result<(), Fault> {
        let function = self.selector.function;
        self.items.push(Item::Label(block.index()));
        for root in &self.trees.blocks[block].roots {
            self.tree(root.value)?;
            self.location = function[root.value].location;
            if let Some(local) = self.locals.of(root.value) {
                self.store(local);
            } else if function[root.value].ty != Type::Void {
                self.append(Opcode::Pop, Operand::None);
            }
        }
        self.terminator(block)
    }

    fn terminator(&mut self, block: Block) -> Result<(), Fault> {
        let data = &self.selector.function[block];
        let computed = &self.trees.blocks[block].terminator_operands;
        for &value in computed {
            self.tree(value)?;
        }
        self.location = data.location;
        if computed.is_empty()
            && let Some(operand) = data.terminator.operand()
        {
            self.load(self.selector.source(operand))?;
        }
        let next = block + 1;
        match &data.terminator {
            Terminator::Jump(edge) => self.follow_edge(edge, computed, Some(next))?,
            Terminator::Branch(_, edges) => self.branch(edges, next)?,
            Terminator::Return(_) => self.append(Opcode::Ret, Operand::None),
            Terminator::Abort => self.append(Opcode::Abort, Operand::None),
            Terminator::Halt(_) | Terminator::Switch(..) => {
                unreachable!("this terminator was refused")
            }
        }
        Ok(())
    }

    /// Computes a value and the inner values below it. A tree may be of any depth, so this does not
    /// recurse.
    fn tree(&mut self, root: Value) -> Result<(), Fault> {
        self.schedule(root);
        while let Some(step) = self.pending.pop() {
            match step {
                Step::Run(instruction) => self.items.push(Item::Instruction(instruction)),
                Step::Push(value, _) if self.trees.is_inner(value) => self.schedule(value),
                Step::Push(value, location) => {
                    self.location = location;
                    self.load(value)?;
                }
            }
        }
        Ok(())
    }

    /// Makes the steps of an instruction the next to be done.
    fn schedule(&mut self, value: Value) {
        let first = self.pending.len();
        self.selector.append_steps(value, &mut self.pending);
        self.pending[first..].reverse();
    }

    /// Pushes a constant, or a value that is in a local.
    fn load(&mut self, value: Value) -> Result<(), Fault> {
        if let Some(constant) = self.selector.function.as_constant(value) {
            let instruction = self.selector.push_constant(constant, self.location)?;
            self.items.push(Item::Instruction(instruction));
        } else {
            self.append(Opcode::LoadLocal, Operand::Local(self.local_of(value)));
        }
        Ok(())
    }

    /// Chooses an edge by the value on the stack. `next` is the block that is laid out next.
    fn branch(&mut self, [if_true, if_false]: &[Edge; 2], next: Block) -> Result<(), Fault> {
        let mut if_zero = if_false;
        let mut if_nonzero = if_true;
        while self.remove_negation() {
            std::mem::swap(&mut if_zero, &mut if_nonzero);
        }
        // A conditional jump is best used for an edge that moves nothing and does not lead to `next`.
        let uses_jnz = self.selector.version > Version::V1
            && !self.has_moves(if_nonzero)
            && (self.has_moves(if_zero) || if_zero.target == next);
        if uses_jnz {
            self.conditional_jump(Opcode::Jnz, if_nonzero, if_zero, next)
        } else {
            self.conditional_jump(Opcode::Jz, if_zero, if_nonzero, next)
        }
    }

    /// If the code so far ends by comparing with zero, removes that comparison and gives true.
    fn remove_negation(&mut self) -> bool {
        let [.., Item::Instruction(operand), Item::Instruction(comparison)] = &self.items[..]
        else {
            return false;
        };
        let is_zero = matches!(
            (operand.opcode, operand.operand),
            (Opcode::LdcBool, Operand::Bool(false)) | (Opcode::LdcI4, Operand::Int(0))
        );
        if !is_zero || comparison.opcode != Opcode::Eq {
            return false;
        }
        self.items.truncate(self.items.len() - 2);
        true
    }

    fn conditional_jump(
        &mut self,
        opcode: Opcode,
        taken: &Edge,
        not_taken: &Edge,
        next: Block,
    ) -> Result<(), Fault> {
        if !self.has_moves(taken) {
            self.append(opcode, Operand::Label(taken.target.index()));
            return self.follow_edge(not_taken, &[], Some(next));
        }
        // The edge is split: the jump leads to its moves, which then go on to the target.
        let moves_label = self.label_count;
        self.label_count += 1;
        self.append(opcode, Operand::Label(moves_label));
        self.follow_edge(not_taken, &[], None)?;
        self.items.push(Item::Label(moves_label));
        self.follow_edge(taken, &[], Some(next))
    }

    /// The arguments in `computed` are on the stack already. `next` is the block whose code comes
    /// right after this, if any does.
    fn follow_edge(
        &mut self,
        edge: &Edge,
        computed: &[Value],
        next: Option<Block>,
    ) -> Result<(), Fault> {
        if self.has_moves(edge) {
            self.pass_arguments(edge, computed)?;
        }
        if next != Some(edge.target) {
            self.append(Opcode::Jmp, Operand::Label(edge.target.index()));
        }
        Ok(())
    }

    fn pass_arguments(&mut self, edge: &Edge, computed: &[Value]) -> Result<(), Fault> {
        let mut from_stack = Vec::new();
        let mut from_locals = Vec::new();
        let mut from_constants = Vec::new();
        for next in self.moves(edge) {
            if self.trees.is_inner(next.value) {
                from_stack.push(next);
            } else if self.selector.function.is_constant(next.value) {
                from_constants.push(next);
            } else {
                from_locals.push(next);
            }
        }

        // The destination of each value on the stack, from the bottom up.
        let mut destinations = Vec::new();
        from_stack.sort_unstable_by_key(|it| it.value);
        for &value in computed {
            let index = from_stack.partition_point(|it| it.value < value);
            destinations.push(from_stack[index].local);
        }
        for Move { local, value } in from_locals {
            self.load(value)?;
            destinations.push(local);
        }
        while let Some(local) = destinations.pop() {
            self.store(local);
        }
        // A constant reads no local, so it need not wait on the stack with the others.
        for Move { local, value } in from_constants {
            self.load(value)?;
            self.store(local);
        }
        Ok(())
    }

    /// The moves of an edge, without those of arguments that are in the right local already.
    fn moves(&self, edge: &Edge) -> impl Iterator<Item = Move> {
        self.trees
            .assignments(self.selector, edge)
            .map(|it| Move { local: self.local_of(it.param), value: it.arg })
            .filter(|it| self.locals.of(it.value) != Some(it.local))
    }

    fn has_moves(&self, edge: &Edge) -> bool {
        self.moves(edge).next().is_some()
    }

    fn local_of(&self, value: Value) -> usize {
        self.locals.of(value).expect("a used value has a local")
    }

    /// As with a load, the assembler widens the opcode if the index needs it.
    fn store(&mut self, local: usize) {
        self.append(Opcode::StoreLocal, Operand::Local(local));
    }

    fn append(&mut self, opcode: Opcode, operand: Operand<'m>) {
        let location = self.location;
        self.items.push(Item::Instruction(Instruction { opcode, operand, location }));
    }
}

/// Drops the labels that no jump needs, and numbers the others from 1 in the order of the code.
fn renumber_labels(items: &mut Vec<Item>, label_count: usize) {
    let mut is_target = vec![false; label_count];
    for item in items.iter() {
        if let Item::Instruction(Instruction { operand: Operand::Label(label), .. }) = item {
            is_target[*label] = true;
        }
    }

    let mut new_numbers = vec![0; label_count];
    let mut count = 0;
    items.retain(|item| {
        let Item::Label(label) = *item else { return true };
        if is_target[label] {
            count += 1;
            new_numbers[label] = count;
        }
        is_target[label]
    });

    for item in items {
        if let Item::Label(label)
        | Item::Instruction(Instruction { operand: Operand::Label(label), .. }) = item
        {
            *label = new_numbers[*label];
        }
    }
}
