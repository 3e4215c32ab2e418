//! The pipeline after the front end: from a module to the text that was asked for.

use ct_ir::{Module, Refusal};
use ct_source::text::printable_json;
use ct_source::{Diagnostics, Sources};

use crate::{Emit, Options, Pass, Target};

/// `None` means that errors were reported.
pub(crate) fn run(
    module: Module,
    sources: &Sources,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    match translate(module, sources, options, diagnostics) {
        Ok(text) => Some(text),
        Err(refusals) => {
            for refusal in refusals {
                diagnostics.push(refusal.to_diagnostic(sources));
            }
            None
        }
    }
}

fn translate(
    mut module: Module,
    sources: &Sources,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Result<String, Vec<Refusal>> {
    if options.emit == Emit::Abi {
        let entries = ct_abi::exports::describe(&module).map_err(|refusal| vec![refusal])?;
        return Ok(printable_json(format!("{:#}\n", ct_abi::to_json(&entries))));
    }
    if options.target == Target::Evm {
        make_contract(&mut module).map_err(|refusal| vec![refusal])?;
    }
    debug_assert!(ct_ir::verify(&module).is_ok(), "{:?}\n{module}", ct_ir::verify(&module));
    match options.emit {
        Emit::Nothing => {}
        Emit::EachPass => return Ok(show_each_pass(module, options.passes)),
        _ => {
            for pass in options.passes {
                pass.run(&mut module);
            }
        }
    }
    if options.emit == Emit::Ir {
        return Ok(module.to_string());
    }
    if options.target == Target::Cil {
        ct_codegen_cil::check_externals(&module, sources, diagnostics);
    }
    if options.emit == Emit::Nothing || diagnostics.has_errors() {
        return Ok(String::new());
    }
    match options.target {
        Target::Cil => ct_codegen_cil::generate(&module, sources).or_else(|error| {
            diagnostics.push(*error);
            Ok(String::new())
        }),
        Target::Evm => ct_codegen_evm::generate(&module, sources),
    }
}

/// Adds the dispatcher and the run-time support. They are IR, so they are optimised with the program.
fn make_contract(module: &mut Module) -> Result<(), Refusal> {
    ct_abi::exports::add_entries(module)?;
    ct_codegen_evm::prepare(module)
}

fn show_each_pass(mut module: Module, passes: &[Pass]) -> String {
    let mut text = format!("; as lowered\n{module}");
    for pass in passes {
        pass.run(&mut module);
        text += &format!("\n; after {}\n{module}", pass.name);
    }
    text
}
