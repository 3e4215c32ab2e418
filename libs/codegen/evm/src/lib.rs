use ct_ir::Module;
use ct_source::{Diagnostic, Sources};
pub fn abi(_: &Module) -> Result<serde_json::Value, Box<Diagnostic>> {
    todo!()
}
pub fn prepare(_: &mut Module) -> Result<(), Box<Diagnostic>> {
    Ok(())
}
pub fn generate(_: &Module, _: &Sources) -> Result<String, Box<Diagnostic>> {
    todo!()
}
