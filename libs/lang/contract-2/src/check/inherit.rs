//! Bases: a contract has all the members of its bases first, and then its own.

use ct_source::Diagnostic;
use ct_source::text::code;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::names::{Entry, Meaning, Names};
use crate::ast::{AttributeKind, ItemKind, Role};
use crate::program::{FunctionId, Mutability};
use crate::types::{ContractId, Type};

/// The most bases that a contract may have, counting theirs. Each contract copies their names.
const MOST_ANCESTORS: usize = 100;

impl<'a> Checker<'a> {
    pub fn resolve_inheritance(&mut self) {
        for id in self.contracts.indices() {
            self.find_ancestry(id, &mut Vec::new());
        }
        let mut reported_clashes = FxHashSet::default();
        for id in self.contracts.indices() {
            let mut names = Names::default();
            for ancestor in self.program.contracts[id].ancestry.clone() {
                for (name, entry) in self.contracts[ancestor].own.clone() {
                    let Some(first) = names.get(name).cloned() else {
                        names.insert(name, entry);
                        continue;
                    };
                    if let Some((declared, supplied)) = self.supplied_body(&first, &entry) {
                        self.program.contracts[id].implementations.insert(declared, supplied);
                        self.symbols.tie(first.symbol, entry.symbol);
                        names.insert(name, entry);
                    } else if name != "constructor"
                        && reported_clashes.insert((first.symbol, entry.symbol))
                    {
                        self.report_clash(name, &first, &entry);
                    }
                }
            }
            self.contracts[id].names = names;
        }
    }

    /// `path` has the contracts that are waiting for this one.
    fn find_ancestry(&mut self, id: ContractId, path: &mut Vec<ContractId>) {
        if !self.program.contracts[id].ancestry.is_empty() {
            return;
        }
        let ItemKind::Contract { bases, .. } = &self.contracts[id].source.item.kind else {
            unreachable!("it is a contract");
        };
        let mut ancestry = Vec::new();
        path.push(id);
        for &name in bases {
            let Some(&Entry { meaning: Meaning::Type(Type::Contract(base)), symbol, .. }) =
                self.globals.get(name.text)
            else {
                self.unknown_name::<()>(name, "contract");
                continue;
            };
            self.symbols.refer(name.span, symbol);
            if path.contains(&base) {
                self.report(Diagnostic::error(
                    name.span,
                    format!("{} would be a base of itself", code(name.text)),
                ));
                continue;
            }
            if path.len() <= MOST_ANCESTORS {
                self.find_ancestry(base, path);
            }
            let inherited = &self.program.contracts[base].ancestry;
            let new: Vec<ContractId> =
                inherited.iter().copied().filter(|it| !ancestry.contains(it)).collect();
            if inherited.is_empty() || ancestry.len() + new.len() > MOST_ANCESTORS {
                self.report(Diagnostic::error(
                    name.span,
                    format!("a contract can have at most {MOST_ANCESTORS} bases"),
                ));
                break;
            }
            ancestry.extend(new);
        }
        path.pop();
        ancestry.push(id);
        self.program.contracts[id].ancestry = ancestry;
    }

    /// If `later` supplies the body that `first` lacks: the two functions. A getter may supply it too.
    fn supplied_body(&self, first: &Entry, later: &Entry) -> Option<(FunctionId, FunctionId)> {
        let Meaning::Function(declared) = first.meaning else { return None };
        let supplied = match later.meaning {
            Meaning::Function(function) => function,
            _ => later.public?,
        };
        let is_supplied = self.functions[declared].item.lacks_body()
            && !self.functions[supplied].item.lacks_body();
        is_supplied.then_some((declared, supplied))
    }

    fn report_clash(&mut self, name: &str, first: &Entry, second: &Entry) {
        let error = Diagnostic::defined_twice(
            code(name),
            self.symbols[second.symbol].span,
            self.symbols[first.symbol].span,
        );
        let help = match first.meaning {
            Meaning::Function(_) => {
                "there is no overriding; a contract can only supply a body that its base leaves out"
            }
            _ => "a contract has all the members of its bases, so their names must differ",
        };
        self.report(error.help(help));
    }

    /// Fills in what each contract has, now that the signatures are known.
    pub fn complete_contracts(&mut self) {
        let mut compared = FxHashSet::default();
        for id in self.contracts.indices() {
            self.collect_members(id);
            let mut pairs: Vec<_> =
                self.program.contracts[id].implementations.clone().into_iter().collect();
            pairs.sort_unstable();
            for (declared, supplied) in pairs {
                if compared.insert((declared, supplied)) {
                    self.check_same_signature(declared, supplied);
                }
            }
            self.check_selectors(id, &mut compared);
            if let Some(obstacle) = self.obstacle_to_deployment(id) {
                self.program.contracts[id].is_deployable = false;
                self.obstacles.insert(id, obstacle);
            }
        }
    }

    fn collect_members(&mut self, id: ContractId) {
        let ancestry = self.program.contracts[id].ancestry.clone();
        let contract = &mut self.program.contracts[id];
        for (_, entry) in ancestry.iter().flat_map(|&ancestor| &self.contracts[ancestor].own) {
            match entry.meaning {
                Meaning::Field(field) => contract.fields.push(field),
                Meaning::Event(event) => contract.events.push(event),
                Meaning::Error(error) => contract.errors.push(error),
                _ => {}
            }
        }
        for entry in self.contracts[id].names.values() {
            let Meaning::Function(function) = entry.meaning else {
                contract.public_functions.extend(entry.public);
                continue;
            };
            match self.functions[function].item.role() {
                Some(Role::Receive) => contract.receive = Some(function),
                Some(Role::Fallback) => contract.fallback = Some(function),
                Some(Role::Plain) => contract.public_functions.extend(entry.public),
                _ => {}
            }
        }
    }

    fn check_same_signature(&mut self, declared: FunctionId, supplied: FunctionId) {
        let first = &self.program.functions[declared];
        let second = &self.program.functions[supplied];
        let same_params =
            first.params().iter().map(|it| &it.ty).eq(second.params().iter().map(|it| &it.ty));
        let same_results =
            first.results.iter().map(|it| &it.ty).eq(second.results.iter().map(|it| &it.ty));
        let is_payable = |mutability| mutability == Mutability::Payable;
        let difference = match () {
            _ if !same_params => "its parameters",
            _ if !same_results => "its results",
            _ if first.abi_name.is_some() != second.abi_name.is_some() => "being `public`",
            _ if first.abi_name != second.abi_name => "its name in the ABI",
            _ if is_payable(first.mutability) != is_payable(second.mutability) => {
                "being `<Payable>`"
            }
            _ if first.is_locked && !second.is_locked => "being `<Locked>`",
            _ => return,
        };
        let message =
            format!("{} differs from its declaration in {difference}", code(&second.name));
        let source = self.functions[declared];
        let mut declaration = String::new();
        for attribute in &source.item.attributes {
            declaration += &match &attribute.kind {
                AttributeKind::Payable => "<Payable> ".into(),
                AttributeKind::View => "<View> ".into(),
                AttributeKind::Locked => "<Locked> ".into(),
                AttributeKind::Named(name) => format!("<Named({name:?})> "),
            };
        }
        declaration += &self.symbols[source.symbol].detail;
        let expected = code(&declaration);
        let error = Diagnostic::error(second.span, message).related(first.span, "declared here");
        self.report(error.help(format!("it is declared as {expected}")));
    }

    fn check_selectors(
        &mut self,
        id: ContractId,
        reported: &mut FxHashSet<(FunctionId, FunctionId)>,
    ) {
        let mut owners = FxHashMap::default();
        for function in self.program.contracts[id].public_functions.clone() {
            let Some(selector) = self.selector(function) else { continue };
            let Some(first) = owners.insert(selector, function) else { continue };
            if reported.insert((first, function)) {
                let [first, second] = [first, function].map(|it| &self.program.functions[it]);
                let message = format!(
                    "{} and {} have the same selector, {selector:#010x}",
                    code(&first.name),
                    code(&second.name)
                );
                let error =
                    Diagnostic::error(second.span, message).related(first.span, "the other one");
                self.report(
                    error.help("a call could not tell them apart, so rename one of the two"),
                );
            }
        }
    }

    /// The selector of a public function, unless a type in its signature has been refused.
    pub fn selector(&self, id: FunctionId) -> Option<u32> {
        let function = &self.program.functions[id];
        let types = function
            .params()
            .iter()
            .map(|it| &it.ty)
            .chain(function.results.iter().map(|it| &it.ty));
        let has_abi =
            self.has_signatures && types.into_iter().all(|ty| self.abi_fault(ty).is_none());
        has_abi.then(|| self.program.function_entry(id).selector())
    }

    fn obstacle_to_deployment(&mut self, id: ContractId) -> Option<String> {
        for (name, entry) in &self.contracts[id].names {
            if let Meaning::Function(function) = entry.meaning
                && self.functions[function].item.lacks_body()
            {
                return Some(format!("its function {} has no body", code(name)));
            }
        }
        let ancestry = self.program.contracts[id].ancestry.clone();
        let mut given = FxHashMap::default();
        for &ancestor in &ancestry {
            let Some(constructor) = &self.program.contracts[ancestor].constructor else { continue };
            let ItemKind::Function(function) = &self.functions[constructor.function].item.kind
            else {
                continue;
            };
            for (base, _) in &function.base_calls {
                if let Some(first) = given.insert(base.text, base.span) {
                    let message =
                        format!("the constructor of {} gets its arguments twice", code(base.text));
                    self.report(
                        Diagnostic::error(base.span, message).related(first, "first given here"),
                    );
                }
            }
        }
        let bases = ancestry[..ancestry.len() - 1].iter().map(|&it| &self.program.contracts[it]);
        let mut waiting = bases.filter(|base| {
            let has_params = base
                .constructor
                .as_ref()
                .is_some_and(|it| self.program.functions[it.function].param_count > 0);
            has_params && !given.contains_key(base.name.as_str())
        });
        let base = &waiting.next()?.name;
        Some(format!(
            "nothing gives the constructor of {} its arguments, as `constructor() : {base}(…)` would",
            code(base)
        ))
    }

    /// The code of a contract holds that of each one that it creates, so none can create itself.
    pub fn check_creations(&mut self) {
        let mut created_by: FxHashMap<FunctionId, Vec<_>> = FxHashMap::default();
        for &(function, contract, span) in &self.creations {
            created_by.entry(function).or_default().push((contract, span));
        }
        if created_by.is_empty() {
            return;
        }
        let mut created = Vec::new();
        for id in self.contracts.indices() {
            let mut functions = Vec::from_iter(self.program.reachable_functions(id));
            functions.sort_unstable();
            created.push(Vec::from_iter(
                functions.iter().filter_map(|it| created_by.get(it)).flatten().copied(),
            ));
        }
        for list in &mut created {
            list.sort_by_key(|(contract, _)| *contract);
            list.dedup_by_key(|(contract, _)| *contract);
        }
        // Each pass counts the copies one level further down. A constructor and a function may each need
        // a copy, so the count doubles with each level, and that of a circle passes the limit in time.
        let mut copies = vec![0; created.len()];
        for _ in 0..=MOST_COPIES.ilog2() {
            let mut deeper = Vec::new();
            for list in &created {
                let total: usize = list.iter().map(|(it, _)| 2 * (1 + copies[it.index()])).sum();
                deeper.push(total.min(MOST_COPIES + 1));
            }
            copies = deeper;
        }
        let Some(creator) = copies.iter().position(|&count| count > MOST_COPIES) else { return };
        let heaviest = created[creator].iter().max_by_key(|(it, _)| copies[it.index()]);
        let &(contract, span) = heaviest.expect("it creates a contract");
        let name = code(&self.program.contracts[contract].name);
        let message = format!("creating {name} here would make the code endless, or far too large");
        let help = "a contract holds the code of all that it creates, so none can create itself, however indirectly";
        self.report(Diagnostic::error(span, message).help(help));
    }
}

/// How many copies of the code of other contracts one contract may hold.
const MOST_COPIES: usize = 512;
