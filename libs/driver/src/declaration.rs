//! The `.contract` directive, in which a contract's name and ABI travel from `ctc` to `ctas`.

use ct_contract_2::Description;
use ct_evm::asm::Contract;
use ct_ir::ModuleId;

/// Puts the directive after the first line of `assembly`, which is the creation code of a contract.
pub(crate) fn declare_contract(assembly: &mut String, description: Description) {
    // The runtime code is the first nested module. It is left out if the constructor always fails.
    let runtime = ct_codegen_evm::program_of(assembly, ModuleId::new(0));
    let contract = Contract {
        name: description.name,
        runtime,
        immutables: description.immutables,
        abi: description.abi.as_array().cloned().unwrap_or_default(),
    };
    let header_end = assembly.find('\n').expect("assembly has a header") + 1;
    assembly.insert_str(header_end, &format!("\n{contract}\n"));
}
