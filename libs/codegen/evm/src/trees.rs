//! A block as a list of statements, each a tree. A value with one use is computed right there if
//! it can wait that long, so that it never takes a place of its own on the stack.

use ct_evm::{Opcode, U256};
use ct_ir::{Block, Edge, Function, FunctionId, Location, Module, Op, Type, Value};
use index_vec::IndexVec;

use crate::Unfit;
use crate::code::{Code, Immediate};
use crate::memory::Memory;
use crate::select::{Recipe, immediate, keeps_bits, known_to_assembler, select};

/// Keeps the search for a tree's best order short, and its temporaries few.
const INNER_NODES: usize = 5;
const MOST_TEMPORARIES: usize = 9;

#[derive(Clone)]
pub(crate) enum Tree {
    Leaf(Leaf),
    /// The first operand ends up on top.
    Apply {
        operands: Vec<Tree>,
        code: Vec<Code>,
        mirrored: Option<Opcode>,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Leaf {
    Value(Value),
    Immediate(Immediate),
}

pub(crate) struct Statement {
    pub action: Action,
    /// Set if it leaves a word.
    pub result: Option<Value>,
    pub location: Location,
}

pub(crate) enum Action {
    Compute(Tree),
    Call(FunctionId, Vec<Leaf>),
}

pub(crate) struct Body {
    pub statements: Vec<Statement>,
    /// The condition or the result.
    pub operand: Option<Tree>,
    /// For each edge: the parameters that it must set, with their values.
    pub moves: Vec<Vec<(Value, Leaf)>>,
}

impl Tree {
    /// How many places on the stack it can need at once, in any order of evaluation.
    pub fn temporaries(&self) -> usize {
        match self {
            Self::Apply { operands, .. }
                if let Some(most) = operands.iter().map(Self::temporaries).max() =>
            {
                most + operands.len() - 1
            }
            _ => 1,
        }
    }

    /// The opposite of an unsigned comparison with a constant, which then needs no `ISZERO`.
    pub fn opposite(&self) -> Option<Self> {
        let Self::Apply { operands, code, mirrored: Some(reverse) } = self else { return None };
        let ([left, Self::Leaf(Leaf::Immediate(Immediate::Word(bound)))], &[Code::Op(opcode)]) =
            (&operands[..], &code[..])
        else {
            return None;
        };
        let bound = match opcode {
            Opcode::LT => bound.checked_sub(U256::ONE)?,
            Opcode::GT => bound.checked_add(U256::ONE)?,
            _ => return None,
        };
        let operands = vec![left.clone(), Self::Leaf(Leaf::Immediate(Immediate::Word(bound)))];
        Some(Self::Apply { operands, code: vec![Code::Op(*reverse)], mirrored: Some(opcode) })
    }

    pub fn values(&self) -> Vec<Value> {
        match self {
            Self::Leaf(leaf) => Vec::from_iter(leaf.value()),
            Self::Apply { operands, .. } => operands.iter().flat_map(Self::values).collect(),
        }
    }
}

impl Leaf {
    pub fn value(self) -> Option<Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }
}

impl Action {
    pub fn temporaries(&self) -> usize {
        match self {
            Self::Compute(tree) => tree.temporaries(),
            Self::Call(_, args) => args.len() + 1,
        }
    }

    pub fn values(&self) -> Vec<Value> {
        match self {
            Self::Compute(tree) => tree.values(),
            Self::Call(_, args) => args.iter().filter_map(|arg| arg.value()).collect(),
        }
    }
}

pub(crate) fn bodies(
    module: &Module,
    function: &Function,
    memory: &mut Memory,
) -> Result<IndexVec<Block, Body>, Unfit> {
    let mut sources = function.per_value(None);
    for value in function.instructions().filter(|&value| keeps_bits(function, value)) {
        let operand = function[value].args[0];
        sources[value] = sources[operand].or(Some(operand));
    }
    let (uses, waiting) = (function.per_value(0), function.per_value(None));
    let mut planter = Planter { module, function, memory, sources, uses, waiting, nodes_left: 0 };
    let operands = function
        .instructions()
        .filter(|&value| planter.sources[value].is_none())
        .flat_map(|value| function[value].args.clone());
    for used in operands
        .chain(function.blocks.iter().flat_map(|block| block.terminator.uses()))
        .collect::<Vec<_>>()
    {
        let source = planter.source(used);
        planter.uses[source] += 1;
    }
    function.blocks.indices().map(|block| planter.body(block)).collect()
}

struct Planter<'a> {
    module: &'a Module,
    function: &'a Function,
    memory: &'a mut Memory,
    /// For a conversion that needs no code, the value whose word it shares.
    sources: IndexVec<Value, Option<Value>>,
    uses: IndexVec<Value, u32>,
    /// For the instructions of this block that have no place yet: how many actions precede each.
    waiting: IndexVec<Value, Option<usize>>,
    nodes_left: usize,
}

impl Planter<'_> {
    /// Works backwards, so that a user gets to take its operands before they become statements.
    fn body(&mut self, block: Block) -> Result<Body, Unfit> {
        let (function, data) = (self.function, &self.function[block]);
        let mut actions = 0;
        let needs_code = |value: Value| {
            self.sources[value].is_none() && known_to_assembler(function, value).is_none()
        };
        for value in Vec::from_iter(data.instructions.iter().copied().filter(|&it| needs_code(it)))
        {
            self.waiting[value] = Some(actions);
            actions += usize::from(!function.effects(value).writes.is_empty());
        }
        self.nodes_left = INNER_NODES;
        let operand = data
            .terminator
            .operand()
            .map(|operand| self.operand(operand, actions, MOST_TEMPORARIES))
            .transpose()?;
        let moves = data
            .terminator
            .edges()
            .iter()
            .map(|edge| self.moves(edge))
            .collect::<Result<_, _>>()?;

        let mut statements = Vec::new();
        for &value in data.instructions.iter().rev() {
            let Some(actions) = self.waiting[value].take() else { continue };
            let node = &function[value];
            self.nodes_left = INNER_NODES;
            let action = match node.op {
                Op::Call(callee) => Action::Call(
                    callee,
                    node.args.iter().map(|&arg| self.leaf(arg)).collect::<Result<_, _>>()?,
                ),
                _ => Action::Compute(self.tree(value, actions, MOST_TEMPORARIES)?),
            };
            statements.push(Statement {
                action,
                result: (node.ty != Type::Void).then_some(value),
                location: node.location,
            });
        }
        statements.reverse();
        Ok(Body { statements, operand, moves })
    }

    fn moves(&self, edge: &Edge) -> Result<Vec<(Value, Leaf)>, Unfit> {
        let pairs = self.function[edge.target].params.iter().zip(&edge.args);
        pairs
            .filter(|&(&param, _)| self.uses[param] > 0)
            .map(|(&param, &arg)| Ok((param, self.leaf(arg)?)))
            .collect()
    }

    /// `actions` is the number that precede the statement, and `room` the temporaries that it has left.
    fn tree(&mut self, value: Value, actions: usize, room: usize) -> Result<Tree, Unfit> {
        let Recipe { operands, code, mirrored } =
            select(self.module, self.function, value, self.memory)?;
        let room = room - operands.len().saturating_sub(1);
        let operands = operands
            .into_iter()
            .map(|operand| self.operand(operand, actions, room))
            .collect::<Result<_, _>>()?;
        Ok(Tree::Apply { operands, code, mirrored })
    }

    fn operand(&mut self, operand: Value, actions: usize, room: usize) -> Result<Tree, Unfit> {
        let value = self.source(operand);
        let effects = self.function.effects(value);
        let can_wait = self.waiting[value]
            .is_some_and(|before| effects.is_pure() || effects.is_removable() && before == actions);
        if can_wait
            && self.uses[value] == 1
            && self.nodes_left > 0
            && self.function[value].args.len() <= room
        {
            (self.waiting[value], self.nodes_left) = (None, self.nodes_left - 1);
            return self.tree(value, actions, room);
        }
        self.leaf(value).map(Tree::Leaf)
    }

    fn leaf(&self, value: Value) -> Result<Leaf, Unfit> {
        let value = self.source(value);
        if let Some(known) = known_to_assembler(self.function, value) {
            return Ok(Leaf::Immediate(known));
        }
        self.function
            .as_constant(value)
            .map_or(Ok(Leaf::Value(value)), |constant| immediate(constant).map(Leaf::Immediate))
    }

    fn source(&self, value: Value) -> Value {
        self.sources[value].unwrap_or(value)
    }
}
