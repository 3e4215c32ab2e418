use ct_source::{Diagnostics, SourceFile, symbols::SymbolIndex, tree::Tree};
pub struct Program;
impl Program {
    pub fn tree(&self) -> Tree {
        todo!()
    }
}
pub fn parse(_: &SourceFile, _: &mut Diagnostics) -> Program {
    todo!()
}
pub fn check(_: &Program, _: &Settings, _: &mut Diagnostics) -> SymbolIndex {
    todo!()
}
pub fn lower(_: &Program, _: &Settings, _: &SymbolIndex, _: &SourceFile) -> ct_ir::Module {
    todo!()
}
mod settings;
pub use settings::{Definition, Settings};
