//! The pipeline from source text to a module: parse, check and lower, as far as the goal needs.

use std::sync::Arc;

use ct_ir::Module;
use ct_source::files::Search;
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostics, SourceFile, Sources};

use crate::settings::Settings;

/// What a front end is asked to do.
pub(crate) struct Job<'a> {
    pub file: &'a Arc<SourceFile>,
    /// They hold `file`. The front end adds the files that it names.
    pub sources: &'a mut Sources,
    pub search: Search<'a>,
    pub settings: &'a Settings,
    pub goal: Goal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Tree,
    Symbols,
    /// Only the errors. A language that has external functions still makes a module, since it is the
    /// back end that knows which of them exist.
    Errors,
    Module,
}

/// What was asked for. If errors stand in the way of a module, the product is the symbols.
pub(crate) enum Product {
    Tree(String),
    Symbols(SymbolIndex),
    Module(Box<Module>),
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
            if job.goal != Goal::Module || diagnostics.has_errors() {
                return Product::Symbols(index);
            }
            let module = $language::lower(&program, $($own,)? &index, job.file);
            Product::Module(Box::new(module))
        }
    };
}

pub(crate) use front_end;

/// Easy-C has programs of many files, and some errors show only in what `main` can reach.
pub(crate) fn easy_c(job: Job, diagnostics: &mut Diagnostics) -> Product {
    if job.goal == Goal::Tree {
        let unit = ct_easy_c::Unit::new(job.file, diagnostics);
        return Product::Tree(format!("{}\n", unit.parse(diagnostics).tree()));
    }
    let units = ct_easy_c::load(job.file, job.sources, job.search, diagnostics);
    let files: Vec<_> = units.iter().map(|unit| unit.parse(diagnostics)).collect();
    let mut program = run_checker(diagnostics, |diagnostics| ct_easy_c::check(&files, diagnostics));
    let needs_module = match job.goal {
        Goal::Module => true,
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
    if job.goal != Goal::Module || diagnostics.has_errors() {
        return Product::Symbols(checked.symbols);
    }
    Product::Module(Box::new(ct_mutan::lower(&checked.program, job.file)))
}

/// IR text has no symbols, and no tree other than the module itself.
pub(crate) fn ir_text(job: Job, diagnostics: &mut Diagnostics) -> Product {
    match (ct_ir::text::parse(job.file, diagnostics), job.goal) {
        (Some(module), Goal::Tree) => Product::Tree(module.to_string()),
        (Some(module), Goal::Errors | Goal::Module) => Product::Module(Box::new(module)),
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
