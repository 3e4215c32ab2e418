//! The pipeline after the front end: from a module to the text that was asked for.

use std::fmt::Display;

use ct_ir::{Module, Refusal, Stage};
use ct_opt::{Pass, run_passes};
use ct_source::text::printable_json;
use ct_source::{Diagnostics, SourceFile, Sources, limits};

use crate::options::{Emit, Options};
use crate::target::Target;

/// Translates the module that was made from `file`. `None` means that errors were reported.
pub(crate) fn run(
    module: Module,
    file: &SourceFile,
    sources: &Sources,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    // The only recursion after the front end is that into nested modules.
    let outcome = if module.nested.is_empty() {
        translate(module, sources, options)
    } else {
        limits::with_deep_stack(diagnostics, |_| translate(module, sources, options))?
    };
    let mut refusals = match outcome {
        Ok(text) => return Some(text),
        Err(refusals) => refusals,
    };
    if options.language.is_ir_text() {
        let located = limits::with_deep_stack(diagnostics, |_| {
            ct_ir::text::locate_refusals(file, |module| {
                translate(module, sources, options).err().unwrap_or_default()
            })
        })?;
        // The second compilation has other locations, which can change the code a little. If that
        // makes it fit a limit, nothing is refused, and the first refusals stand.
        if !located.is_empty() {
            refusals = located;
        }
    }
    for refusal in refusals {
        diagnostics.push(refusal.to_diagnostic(sources));
    }
    None
}

fn translate(
    mut module: Module,
    sources: &Sources,
    options: Options,
) -> Result<String, Vec<Refusal>> {
    debug_assert!(
        options.language.is_ir_text() || has_only_front_end_operations(&module),
        "the front end used an operation of a later stage:\n{module}"
    );
    if options.emit == Emit::Abi {
        return describe_abi(&module);
    }
    if module.has_objects_in_memory {
        run_passes(ct_opt::pipelines::before_objects_are_lowered(options.passes), &mut module);
    }
    prepare(options.target, &mut module)?;
    debug_assert!(ct_ir::verify(&module).is_ok(), "{:?}\n{module}", ct_ir::verify(&module));
    match options.emit {
        Emit::Assembly => {
            run_passes(options.passes, &mut module);
            generate(options.target, &module, sources)
        }
        Emit::Ir => {
            run_passes(options.passes, &mut module);
            Ok(module.to_string())
        }
        Emit::EachPass => Ok(show_each_pass(module, options.passes)),
        Emit::Nothing => {
            check_declarations(options.target, &module)?;
            Ok(String::new())
        }
        Emit::Ast | Emit::Abi | Emit::Layout => unreachable!("these stop earlier"),
    }
}

fn describe_abi(module: &Module) -> Result<String, Vec<Refusal>> {
    let entries = ct_abi::exports::describe(module).map_err(|refusal| vec![refusal])?;
    Ok(json_text(&ct_abi::to_json(&entries)))
}

pub(crate) fn json_text(json: &impl Display) -> String {
    printable_json(format!("{json:#}\n"))
}

/// Adds what the target needs as IR, so that it is optimised with the program. For the EVM, that is
/// the dispatcher and the run-time support.
fn prepare(target: Target, module: &mut Module) -> Result<(), Vec<Refusal>> {
    if target == Target::Evm {
        ct_abi::exports::add_entries(module).map_err(|refusal| vec![refusal])?;
        ct_codegen_evm::prepare(module).map_err(|refusal| vec![refusal])?;
    }
    Ok(())
}

/// Refuses what can be refused without running the passes.
fn check_declarations(target: Target, module: &Module) -> Result<(), Vec<Refusal>> {
    match target {
        Target::Cil => ct_codegen_cil::check_declarations(module),
        // Preparing the module has checked them.
        Target::Evm => Ok(()),
    }
}

fn generate(target: Target, module: &Module, sources: &Sources) -> Result<String, Vec<Refusal>> {
    match target {
        Target::Cil => ct_codegen_cil::generate(module, sources),
        Target::Evm => ct_codegen_evm::generate(module, sources),
    }
}

fn show_each_pass(mut module: Module, passes: &[Pass]) -> String {
    let mut text = format!("; as lowered\n{module}");
    for pass in passes {
        pass.run(&mut module);
        text += &format!("\n; after {}\n{module}", pass.name);
    }
    text
}

fn has_only_front_end_operations(module: &Module) -> bool {
    // The coders of the ABI are not the front end's own work.
    for function in module.functions.iter().filter(|it| !it.name.starts_with("abi:")) {
        if function.instructions().any(|value| function[value].op.stage() != Stage::FrontEnd) {
            return false;
        }
    }
    module.nested.iter().all(|nested| has_only_front_end_operations(&nested.module))
}
