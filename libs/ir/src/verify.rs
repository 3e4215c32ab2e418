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
    match &module.functions[id] {
        function if function.blocks.is_empty() => Ok(()),
        function => verify_body(module, function).map_err(|(site, message)| VerifyError {
            function: id,
            site,
            message,
        }),
    }
}

fn verify_body(module: &Module, function: &Function) -> Result<(), (Site, String)> {
    if let Some(block) = function.first_misplaced_block() {
        return Err((Site::Terminator(block), "no earlier block leads to this one".into()));
    }
    let (dominators, homes) = (Dominators::new(function), function.per_value(None));
    let mut verifier = Verifier { module, function, dominators, homes };
    for (block, data) in function.blocks.iter_enumerated() {
        for &param in &data.params {
            verifier.param(block, param).map_err(|message| (Site::Definition(param), message))?;
        }
        for &value in &data.instructions {
            verifier
                .instruction(block, value)
                .map_err(|message| (Site::Definition(value), message))?;
        }
        verifier.terminator(block).map_err(|message| (Site::Terminator(block), message))?;
    }
    let is_plain = function.signature.params.is_empty() && function.signature.result == Type::Void;
    if function.linkage == Linkage::Entry && !is_plain {
        return Err((
            Site::Terminator(Block::ENTRY),
            "an entry takes nothing and gives nothing".into(),
        ));
    }
    let entry = verifier.types(&function[Block::ENTRY].params);
    (verifier.agree("the signature", &function.signature.params, &entry))
        .map_err(|message| (Site::Terminator(Block::ENTRY), message))
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
    dominators: Dominators,
    /// The block of each definition passed so far.
    homes: IndexVec<Value, Option<Block>>,
}

impl Verifier<'_> {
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
            let (op, result) = (code(node.op.name()), self.module.type_name(node.ty));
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
            (Terminator::Return(_), Type::Void) => self.agree("`return`", &[], &operand),
            (Terminator::Return(_), result) => self.agree("`return`", &[result], &operand),
            (Terminator::Halt(Some(_)), _) => self.agree("`halt`", &[Type::I256], &operand),
            _ => Ok(()),
        }
    }

    fn define(&mut self, block: Block, value: Value) -> Result<(), String> {
        match self.homes[value].replace(block) {
            Some(_) => Err("this value is defined twice".into()),
            None => Ok(()),
        }
    }

    fn usable(&self, block: Block, value: Value) -> Result<(), String> {
        let is_defined = self.function.is_constant(value)
            || self.homes[value].is_some_and(|home| self.dominators.dominates(home, block));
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
