//! The cells through which a [compiled loop](crate::jit::loops) and the interpreter pass values.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_ir::Node;

use super::Lowering;

impl Lowering<'_, '_> {
    /// Writes the operand to the cell, or reads the cell if there is none. A cell holds a whole word.
    pub(super) fn transfer(
        &mut self,
        cell: usize,
        node: &Node,
        args: &[clif::Value],
    ) -> Option<clif::Value> {
        let code = &mut self.code;
        let address = code.address(cell, "transfer cell");
        if let Some(&value) = args.first() {
            let word = code.widen(value);
            code.ins().store(MemFlagsData::trusted(), word, address, 0);
            return None;
        }
        let word = code.ins().load(I64, MemFlagsData::trusted(), address, 0);
        Some(code.narrow(word, node.ty))
    }
}
