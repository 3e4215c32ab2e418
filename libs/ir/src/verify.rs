//! The verifier. For each function with a body, it checks that:
//!
//! - every block but the entry has an earlier predecessor, and the entry has none;
//! - the entry's parameters are those of the signature;
//! - each value is defined once, and its definition dominates its uses;
//! - no operand or parameter is `void`;
//! - each instruction follows the typing rule of its operation;
//! - each edge passes what its target takes, a branch tests a `bool`, and a `return` gives what the
//!   signature promises.

use std::fmt;

use ct_source::text::{code, joined};
use index_vec::IndexVec;

use crate::typing::is_well_typed;
use crate::{Block, Dominators, Function, FunctionId, Linkage, Module, Terminator, Type, Value};

#[derive(Debug)]
pub struct VerifyError {
    pub function: FunctionId,
    pub site: Site,
    pub message: String,
}

/// The part of a function that is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Definition(Value),
    Terminator(Block),
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "function {}, {:?}: {}", self.function.index(), self.site, self.message)
    }
}

impl std::error::Error for VerifyError {}

/// Finds the first fault of a module's own functions. A nested module is verified by itself.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    module.functions.indices().try_for_each(|id| verify_function(module, id))
}

pub fn verify_function(module: &Module, id: FunctionId) -> Result<(), VerifyError> {
    let function = &module.functions[id];
    if !function.has_body() {
        return Ok(());
    }
    let fault_at = |site| move |message| VerifyError { function: id, site, message };
    if let Some(block) = function.first_misplaced_block() {
        let message = "no earlier block leads to this one".to_string();
        return Err(fault_at(Site::Terminator(block))(message));
    }
    let mut verifier = Verifier {
        module,
        function,
        dominators: Dominators::new(function),
        defining_blocks: function.per_value(None),
    };
    for (block, data) in function.blocks.iter_enumerated() {
        for &param in &data.params {
            verifier.param(block, param).map_err(fault_at(Site::Definition(param)))?;
        }
        for &value in &data.instructions {
            verifier.instruction(block, value).map_err(fault_at(Site::Definition(value)))?;
        }
        verifier.terminator(block).map_err(fault_at(Site::Terminator(block)))?;
    }
    verifier.signature().map_err(fault_at(Site::Terminator(Block::ENTRY)))
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
    dominators: Dominators,
    /// The block of each definition passed so far.
    defining_blocks: IndexVec<Value, Option<Block>>,
}

impl Verifier<'_> {
    fn signature(&self) -> Result<(), String> {
        let signature = &self.function.signature;
        let is_plain = signature.params.is_empty() && signature.result == Type::Void;
        if self.function.linkage == Linkage::Entry && !is_plain {
            return Err("an entry takes nothing and gives nothing".into());
        }
        let entry_params = self.types(&self.function[Block::ENTRY].params);
        self.agree("the signature", &signature.params, &entry_params)
    }

    fn param(&mut self, block: Block, param: Value) -> Result<(), String> {
        if self.function[param].ty == Type::Void {
            return Err("a parameter cannot be `void`".into());
        }
        self.define(block, param)
    }

    fn instruction(&mut self, block: Block, value: Value) -> Result<(), String> {
        let node = &self.function[value];
        node.args.iter().try_for_each(|&arg| self.usable(block, arg))?;
        let args = self.types(&node.args);
        if !is_well_typed(self.module, node.op, &args, node.ty) {
            let op = code(node.op.name());
            let result = self.module.type_name(node.ty);
            return Err(format!("{op} cannot take ({}) and give {result}", self.names(&args)));
        }
        self.define(block, value)
    }

    fn terminator(&self, block: Block) -> Result<(), String> {
        let terminator = &self.function[block].terminator;
        terminator.uses().try_for_each(|used| self.usable(block, used))?;
        for edge in terminator.edges() {
            if edge.target == Block::ENTRY {
                return Err("no edge may lead to the entry block".into());
            }
            let params = self.types(&self.function[edge.target].params);
            self.agree("the target block", &params, &self.types(&edge.args))?;
        }
        let operand = self.types(terminator.operand().as_slice());
        match (terminator, self.function.signature.result) {
            (Terminator::Branch(..), _) => self.agree("`branch`", &[Type::Bool], &operand),
            (Terminator::Switch(_, edges), _) => {
                let is_in_range = (2..=Terminator::MOST_CASES).contains(&edges.len());
                if !is_in_range || !edges.len().is_power_of_two() {
                    return Err("`switch` must have 2, 4, 8 or 16 targets".into());
                }
                self.agree("`switch`", &[Type::I256], &operand)
            }
            (Terminator::Return(_), Type::Void) => self.agree("`return`", &[], &operand),
            (Terminator::Return(_), result) => self.agree("`return`", &[result], &operand),
            (Terminator::Halt(Some(_)), _) => self.agree("`halt`", &[Type::I256], &operand),
            _ => Ok(()),
        }
    }

    fn define(&mut self, block: Block, value: Value) -> Result<(), String> {
        match self.defining_blocks[value].replace(block) {
            Some(_) => Err("this value is defined twice".into()),
            None => Ok(()),
        }
    }

    fn usable(&self, block: Block, value: Value) -> Result<(), String> {
        let is_defined = self.function.is_constant(value)
            || self.defining_blocks[value].is_some_and(|it| self.dominators.dominates(it, block));
        match self.function[value].ty {
            _ if !is_defined => Err("an operand is not defined on every path to here".into()),
            Type::Void => Err("an operand cannot be `void`".into()),
            _ => Ok(()),
        }
    }

    fn agree(&self, what: &str, wanted: &[Type], found: &[Type]) -> Result<(), String> {
        if wanted == found {
            return Ok(());
        }
        Err(format!("{what} takes ({}), but gets ({})", self.names(wanted), self.names(found)))
    }

    fn types(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.function[value].ty).collect()
    }

    fn names(&self, types: &[Type]) -> String {
        joined(types.iter().map(|&ty| self.module.type_name(ty)))
    }
}
