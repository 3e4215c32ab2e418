//! Lays out the code of a function, in the order of its blocks.

use ct_cil::asm::Operand;
use ct_cil::{Opcode, Version};
use ct_ir::{Block, Edge, Location, Terminator, Type, Value};
use smallvec::SmallVec;

use crate::select::{Selector, Step};
use crate::slots::Slots;
use crate::trees::Trees;
use crate::{Code, Unfit};

pub(crate) enum Item<'m> {
    Label(usize),
    Code(Opcode, Operand<'m>, Location),
}

pub(crate) fn emit<'m>(
    selector: &Selector<'m>,
    trees: &Trees,
    slots: &Slots,
) -> Result<Vec<Item<'m>>, Unfit> {
    let label_count = selector.function.blocks.len();
    let mut emitter = Emitter {
        selector,
        trees,
        slots,
        items: Vec::with_capacity(4 * selector.function.size()),
        steps: Vec::new(),
        label_count,
        location: Location::UNKNOWN,
    };
    selector.function.blocks.indices().try_for_each(|block| emitter.block(block))?;
    let is_too_new =
        |item: &Item| matches!(item, Item::Code(opcode, ..) if opcode.since() > selector.version);
    if emitter.items.iter().any(is_too_new) {
        return Err("it needs newer opcodes".into());
    }
    Ok(emitter.with_labels_renumbered())
}

struct Emitter<'e, 'm> {
    selector: &'e Selector<'m>,
    trees: &'e Trees,
    slots: &'e Slots,
    items: Vec<Item<'m>>,
    /// What is left to do for the present tree, last step first.
    steps: Vec<Step<'m>>,
    /// The label of a block is its number; others come after those.
    label_count: usize,
    location: Location,
}

impl<'m> Emitter<'_, 'm> {
    fn block(&mut self, block: Block) -> Result<(), Unfit> {
        let (function, forest) = (self.selector.function, &self.trees.blocks[block]);
        self.items.push(Item::Label(block.index()));
        for root in &forest.roots {
            self.tree(root.value)?;
            match self.slots.of(root.value) {
                Some(slot) => self.local(Opcode::StoreLocal, slot),
                None if function[root.value].ty != Type::Void => self.plain(Opcode::Pop),
                None => {}
            }
        }
        forest.ending.iter().try_for_each(|&inner| self.tree(inner))?;

        self.location = function[block].location;
        let terminator = &function[block].terminator;
        if let Some(operand) = terminator.operand().filter(|_| forest.ending.is_empty()) {
            self.load(self.selector.source(operand))?;
        }
        match terminator {
            Terminator::Jump(edge) => self.take(edge, &forest.ending, Some(block + 1))?,
            Terminator::Branch(_, edges) => self.branch(edges, block + 1)?,
            Terminator::Return(_) => self.plain(Opcode::Ret),
            Terminator::Abort => self.plain(Opcode::Abort),
            Terminator::Halt(_) => return Err("there is no `halt`".into()),
        }
        Ok(())
    }

    /// Computes a value. A chain may be of any length, so this does not recurse.
    fn tree(&mut self, root: Value) -> Result<(), Unfit> {
        // The values being computed, each with the number of steps that come after its own.
        let mut open: SmallVec<[(usize, Location); 8]> = SmallVec::new();
        self.steps.push(Step::Push(root));
        while let Some(step) = self.steps.pop() {
            let after = self.steps.len();
            while open.last().is_some_and(|&(below, _)| below > after) {
                open.pop();
            }
            self.location = open.last().map_or(Location::UNKNOWN, |&(_, location)| location);
            match step {
                Step::Run(code) => self.code(code),
                Step::Push(value) if value == root || self.trees.is_inner[value] => {
                    self.selector.recipe(value, &mut self.steps)?;
                    self.steps[after..].reverse();
                    open.push((after, self.selector.function[value].location));
                }
                Step::Push(value) => self.load(value)?,
            }
        }
        Ok(())
    }

    fn load(&mut self, value: Value) -> Result<(), Unfit> {
        match self.selector.function.as_constant(value) {
            Some(constant) => self.code(self.selector.constant(constant)?),
            None => self
                .local(Opcode::LoadLocal, self.slots.of(value).expect("a used value has a local")),
        }
        Ok(())
    }

    /// Chooses an edge by the value on the stack.
    fn branch(&mut self, [if_true, if_false]: &[Edge; 2], next: Block) -> Result<(), Unfit> {
        let (mut if_zero, mut otherwise) = (if_false, if_true);
        while let [
            ..,
            Item::Code(_, Operand::Bool(false), _) | Item::Code(Opcode::LdcI4, Operand::Int(0), _),
            Item::Code(Opcode::Eq, ..),
        ] = self.items[..]
        {
            self.items.truncate(self.items.len() - 2);
            (if_zero, otherwise) = (otherwise, if_zero);
        }
        let is_plain = |edge| self.moves(edge).next().is_none();
        let prefers_jnz = is_plain(otherwise) && (!is_plain(if_zero) || if_zero.target == next);
        let (opcode, jumps, stays) = if prefers_jnz && self.selector.version > Version::V1 {
            (Opcode::Jnz, otherwise, if_zero)
        } else {
            (Opcode::Jz, if_zero, otherwise)
        };
        if is_plain(jumps) {
            self.code((opcode, Operand::Label(jumps.target.index())));
            return self.take(stays, &[], Some(next));
        }
        let landing = self.label_count;
        self.label_count += 1;
        self.code((opcode, Operand::Label(landing)));
        self.take(stays, &[], None)?;
        self.items.push(Item::Label(landing));
        self.take(jumps, &[], Some(next))
    }

    /// Follows an edge. The arguments in `pushed` are on the stack already.
    fn take(&mut self, edge: &Edge, pushed: &[Value], next: Option<Block>) -> Result<(), Unfit> {
        if self.moves(edge).next().is_some() {
            self.pass_arguments(edge, pushed)?;
        }
        if next != Some(edge.target) {
            self.code((Opcode::Jmp, Operand::Label(edge.target.index())));
        }
        Ok(())
    }

    /// Pushing all before storing any makes the moves simultaneous.
    fn pass_arguments(&mut self, edge: &Edge, pushed: &[Value]) -> Result<(), Unfit> {
        let (mut computed, loaded): (Vec<_>, Vec<_>) =
            self.moves(edge).partition(|&(_, arg)| self.trees.is_inner[arg]);
        computed.sort_unstable_by_key(|&(_, arg)| arg);
        let slot_for = |arg: &Value| computed[computed.partition_point(|(_, other)| other < arg)].0;
        let mut stores: Vec<usize> = pushed.iter().map(slot_for).collect();
        let (constants, copies): (Vec<_>, Vec<_>) =
            loaded.into_iter().partition(|&(_, arg)| self.selector.function.is_constant(arg));
        for (slot, arg) in copies {
            self.load(arg)?;
            stores.push(slot);
        }
        stores.into_iter().rev().for_each(|slot| self.local(Opcode::StoreLocal, slot));
        for (slot, constant) in constants {
            self.load(constant)?;
            self.local(Opcode::StoreLocal, slot);
        }
        Ok(())
    }

    /// The locals that an edge must change, each with its new value.
    fn moves(&self, edge: &Edge) -> impl Iterator<Item = (usize, Value)> {
        let moves = self.trees.moves(self.selector, edge);
        let moves = moves
            .map(|(param, arg)| (self.slots.of(param).expect("a used value has a local"), arg));
        moves.filter(|&(slot, arg)| self.slots.of(arg) != Some(slot))
    }

    /// The assembler widens the opcode if the index needs it.
    fn local(&mut self, opcode: Opcode, slot: usize) {
        self.code((opcode, Operand::Local(slot)));
    }

    fn plain(&mut self, opcode: Opcode) {
        self.code((opcode, Operand::None));
    }

    fn code(&mut self, (opcode, operand): Code<'m>) {
        self.items.push(Item::Code(opcode, operand, self.location));
    }

    /// Drops the labels that no jump needs, and counts the others from 1.
    fn with_labels_renumbered(mut self) -> Vec<Item<'m>> {
        let mut numbers = vec![None; self.label_count];
        for item in &self.items {
            if let Item::Code(_, Operand::Label(label), _) = *item {
                numbers[label] = Some(0);
            }
        }
        let mut count = 0;
        self.items.retain_mut(|item| match item {
            Item::Label(label) if numbers[*label].is_none() => false,
            Item::Label(label) => {
                count += 1;
                numbers[std::mem::replace(label, count)] = Some(count);
                true
            }
            Item::Code(..) => true,
        });
        for item in &mut self.items {
            if let Item::Code(_, Operand::Label(label), _) = item {
                *label = numbers[*label].expect("marked above");
            }
        }
        self.items
    }
}
