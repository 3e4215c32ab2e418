//! What a file is built as: a program if it has `main`, and otherwise one of its contracts.

use ct_ir::Module;
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources};
use rustc_hash::FxHashSet;
use serde_json::Value;

use crate::Checked;
use crate::lower::{self, Platform};
use crate::program::FunctionId;
use crate::types::ContractId;

/// The program or the contract that is to be built.
#[derive(Clone, Copy)]
pub struct Subject(Kind);

#[derive(Clone, Copy)]
enum Kind {
    Program(FunctionId),
    Contract(ContractId),
}

pub struct Description {
    pub name: String,
    /// The `let` fields, in the order in which they follow the deployed code, a word each.
    pub immutables: Vec<String>,
    /// This and the next are as solc writes them.
    pub abi: Value,
    pub storage_layout: Value,
}

/// All of this is only for a program that has no errors.
impl Checked {
    /// The contract that is `named`; or else `main`; or else the last contract of `file` that can be
    /// deployed, and failing that its last one.
    pub fn subject(
        &self,
        named: Option<&str>,
        file: &SourceFile,
        diagnostics: &mut Diagnostics,
    ) -> Option<Subject> {
        let contracts = &self.program.contracts;
        if let Some(name) = named {
            let found = contracts.position(|contract| contract.name == name);
            if found.is_none() {
                diagnostics.push(self.no_such_contract(name));
            }
            return found.map(|id| Subject(Kind::Contract(id)));
        }
        if let Some(main) = self.program.main {
            return Some(Subject(Kind::Program(main)));
        }
        let deployable = self.own_contracts.iter().rfind(|&&id| contracts[id].is_deployable);
        let chosen = deployable.or(self.own_contracts.last());
        if chosen.is_none() {
            let error =
                Diagnostic::error(file.span(0..0), "there is nothing to build in this file");
            diagnostics.push(
                error.help(
                    "it needs a `Contract` or a `fn main()`; `--check` only looks for errors",
                ),
            );
        }
        chosen.map(|&id| Subject(Kind::Contract(id)))
    }

    fn no_such_contract(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::unplaced(format!("there is no contract {}", code(name)));
        if self.program.contracts.is_empty() {
            return error;
        }
        error.help(format!(
            "the contracts are {}",
            joined(self.program.contracts.iter().map(|it| code(&it.name)))
        ))
    }

    /// The IR of a program, or that of the code which creates a contract.
    pub fn lower(
        &self,
        subject: Subject,
        platform: Platform,
        sources: &Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Module> {
        if let Some(error) = self.obstacle(subject, platform) {
            diagnostics.push(error);
            return None;
        }
        Some(match subject.0 {
            Kind::Program(main) => lower::program_module(&self.program, main, platform, sources),
            Kind::Contract(id) => lower::creation_module(&self.program, id, sources),
        })
    }

    fn obstacle(&self, subject: Subject, platform: Platform) -> Option<Diagnostic> {
        let id = match subject.0 {
            Kind::Program(_) if platform == Platform::Chain => return None,
            Kind::Program(main) => return self.use_of_chain(main),
            Kind::Contract(id) => id,
        };
        let contract = &self.program.contracts[id];
        let name = code(&contract.name);
        if platform == Platform::Native {
            let error = Diagnostic::error(
                contract.span,
                format!("{name} is a contract, so it can only be compiled for the EVM"),
            );
            return Some(
                error.help("leave out `--target cil`, or add a `fn main()` outside the contract"),
            );
        }
        let obstacle = self.obstacles.get(&id)?;
        Some(Diagnostic::error(
            contract.span,
            format!("{name} cannot be deployed, since {obstacle}"),
        ))
    }

    /// The error for something that `main` can reach, and that exists only on a chain.
    fn use_of_chain(&self, main: FunctionId) -> Option<Diagnostic> {
        let mut is_seen = FxHashSet::default();
        let mut pending = vec![main];
        while let Some(function) = pending.pop() {
            if let Some((span, what)) = self.chain_uses.get(&function) {
                let error = Diagnostic::error(*span, format!("{what} exists only on a chain"));
                return Some(error.help("compile with `--target evm`"));
            }
            pending.extend(
                self.program.functions[function].callees.iter().filter(|&&it| is_seen.insert(it)),
            );
        }
        None
    }

    /// What tools need to know of a contract. A program has no such description.
    pub fn describe(&self, subject: Subject, sources: &Sources) -> Option<Description> {
        let Kind::Contract(id) = subject.0 else { return None };
        let contract = &self.program.contracts[id];
        let file = sources.file_of(contract.span);
        let fields = contract.fields.iter().map(|&field| &self.program.fields[field]);
        let immutables = fields.filter(|field| field.is_immutable);
        Some(Description {
            name: contract.name.clone(),
            immutables: immutables.map(|field| field.name.clone()).collect(),
            abi: self.program.abi_json(id),
            storage_layout: self.program.layout_json(id, file.name()),
        })
    }
}
