//! The pipeline from source text to a module: parse, check and lower, as far as the goal needs.

use std::sync::Arc;

use ct_contract_2::Description;
use ct_ir::Module;
use ct_source::files::Search;
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostics, SourceFile, Sources};

use crate::settings::Settings;
use crate::target::Target;

/// What a front end is asked to do.
pub(crate) struct Job<'a> {
    pub file: &'a Arc<SourceFile>,
    /// All the source files, among them `file`. The front end adds those that `file` names.
    pub sources: &'a mut Sources,
    pub search: Search<'a>,
    pub settings: &'a Settings,
    pub goal: Goal,
    pub target: Target,
    /// The contract to build, if the file is not to decide.
    pub contract: Option<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Tree,
    Symbols,
    /// Only the errors. A language that has external functions still makes a module, since it is the
    /// back end that knows which of them exist.
    Errors,
    Module,
    /// What a contract declares of itself, even one that cannot be deployed. Source that declares
    /// nothing gives a module, from which an ABI can be inferred.
    Description,
}

impl Goal {
    pub fn needs_code(self) -> bool {
        matches!(self, Self::Module | Self::Description)
    }
}

/// What was asked for. If errors stand in the way of a module, the product is the symbols.
pub(crate) enum Product {
    Tree(String),
    Symbols(SymbolIndex),
    Module(Box<Module>),
    /// The creation code of a contract whose source declares its interface.
    Contract(Box<Module>, Description),
    Description(Description),
}

/// The front end of a crate that has `parse`, `check` and `lower`. If the last two take settings, a
/// closure after the name of the crate picks those from the [`Settings`].
macro_rules! front_end {
    ($language:ident $(, |$settings:ident| $own:expr)?) => {
        |job, diagnostics| {
            use $crate::front_end::{Goal, Product, run_checker};
            $(let $settings = job.settings;)?
            let program = $language::parse(job.file, diagnostics);
            if job.goal == Goal::Tree {
                return Product::Tree(format!("{}\n", program.tree()));
            }
            let index = run_checker(diagnostics, |diagnostics| {
                $language::check(&program, $($own,)? diagnostics)
            });
            if !job.goal.needs_code() || diagnostics.has_errors() {
                return Product::Symbols(index);
            }
            let module = $language::lower(&program, $($own,)? &index, job.file);
            Product::Module(Box::new(module))
        }
    };
}

pub(crate) use front_end;

/// The first line of a file says in which version of Contract it is written.
pub(crate) fn contract(job: Job, diagnostics: &mut Diagnostics) -> Product {
    let version_1: fn(Job, &mut Diagnostics) -> Product = front_end!(ct_contract);
    if ct_contract_2::is_version_2(job.file) {
        contract_2(job, diagnostics)
    } else {
        version_1(job, diagnostics)
    }
}

fn contract_2(job: Job, diagnostics: &mut Diagnostics) -> Product {
    if job.goal == Goal::Tree {
        let unit = ct_contract_2::Unit::new(job.file, diagnostics);
        return Product::Tree(format!("{}\n", unit.parse(diagnostics).tree()));
    }
    let units = ct_contract_2::load(job.file, job.sources, job.search, diagnostics);
    let files: Vec<_> = units.iter().map(|unit| unit.parse(diagnostics)).collect();
    let checked = run_checker(diagnostics, |diagnostics| ct_contract_2::check(&files, diagnostics));
    let needs_module = job.goal.needs_code() && !diagnostics.has_errors();
    if needs_module && let Some(product) = lower_contract_2(&checked, &job, diagnostics) {
        return product;
    }
    Product::Symbols(checked.symbols)
}

fn lower_contract_2(
    checked: &ct_contract_2::Checked,
    job: &Job,
    diagnostics: &mut Diagnostics,
) -> Option<Product> {
    let platform = match job.target {
        Target::Cil => ct_contract_2::Platform::Native,
        Target::Evm => ct_contract_2::Platform::Chain,
    };
    let subject = checked.subject(job.contract, job.file, diagnostics)?;
    let description = checked.describe(subject, job.sources);
    if job.goal == Goal::Description
        && let Some(description) = description
    {
        return Some(Product::Description(description));
    }
    let module = Box::new(checked.lower(subject, platform, job.sources, diagnostics)?);
    Some(match description {
        Some(description) => Product::Contract(module, description),
        None => Product::Module(module),
    })
}

/// Easy-C has programs of many files, and some errors show only in what `main` can reach.
pub(crate) fn easy_c(job: Job, diagnostics: &mut Diagnostics) -> Product {
    if job.goal == Goal::Tree {
        let unit = ct_easy_c::Unit::new(job.file, diagnostics);
        return Product::Tree(format!("{}\n", unit.parse(diagnostics).tree()));
    }
    let units = ct_easy_c::load(job.file, job.sources, job.search, diagnostics);
    let files: Vec<_> = units.iter().map(|unit| unit.parse(diagnostics)).collect();
    let library = if job.goal.needs_code() {
        ct_easy_c::LibraryCheck::UsedRoutines
    } else {
        ct_easy_c::LibraryCheck::AllRoutines
    };
    let mut program =
        run_checker(diagnostics, |diagnostics| ct_easy_c::check(&files, library, diagnostics));
    let needs_module = match job.goal {
        Goal::Module | Goal::Description => true,
        Goal::Errors => program.has_main(),
        Goal::Tree | Goal::Symbols => false,
    };
    if needs_module
        && !diagnostics.has_errors()
        && let Some(module) = ct_easy_c::lower(&mut program, job.sources, diagnostics)
    {
        return Product::Module(Box::new(module));
    }
    Product::Symbols(program.symbols)
}

/// Mutan's checker gives a program of its own, in which constants have been expanded.
pub(crate) fn mutan(job: Job, diagnostics: &mut Diagnostics) -> Product {
    let parsed = ct_mutan::parse(job.file, diagnostics);
    if job.goal == Goal::Tree {
        return Product::Tree(format!("{}\n", parsed.tree()));
    }
    let checked = run_checker(diagnostics, |diagnostics| ct_mutan::check(&parsed, diagnostics));
    if !job.goal.needs_code() || diagnostics.has_errors() {
        return Product::Symbols(checked.symbols);
    }
    Product::Module(Box::new(ct_mutan::lower(&checked.program, job.file)))
}

/// IR text has no symbols, and no tree other than the module itself.
pub(crate) fn ir_text(job: Job, diagnostics: &mut Diagnostics) -> Product {
    match (ct_ir::text::parse(job.file, diagnostics), job.goal) {
        (Some(module), Goal::Tree) => Product::Tree(module.to_string()),
        (Some(module), Goal::Errors | Goal::Module | Goal::Description) => {
            Product::Module(Box::new(module))
        }
        (None, _) | (_, Goal::Symbols) => Product::Symbols(SymbolIndex::default()),
    }
}

/// After a syntax error the checker still runs, for its symbols. But its errors are dropped, since
/// most would only follow from the parts that the parser has left out.
pub(crate) fn run_checker<T>(
    diagnostics: &mut Diagnostics,
    check: impl FnOnce(&mut Diagnostics) -> T,
) -> T {
    if diagnostics.has_errors() { check(&mut Diagnostics::default()) } else { check(diagnostics) }
}
