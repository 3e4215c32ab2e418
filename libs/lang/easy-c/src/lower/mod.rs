//! A checked program to IR. Nothing is made before something needs it, starting from `main`; that
//! is also how parameterized routines and types are instantiated.

mod body;
mod expression;
mod external;
mod output;
mod scalar;
mod startup;

use ct_ir::{Builder, FunctionId, Module, SourcePosition, Variable};
use ct_source::{Diagnostic, Diagnostics, Sources, Span};
use index_vec::IndexVec;

use self::output::Output;
use crate::program::{LocalId, Program};
use crate::types::TypeId;

/// Lowers a program for which [`crate::check`] found no error. `None` means that one shows now.
pub fn lower(
    program: &mut Program,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Module> {
    let Some(main) = program.main else {
        diagnostics.push(no_main(program));
        return None;
    };
    let start = program.symbols[program.routines[main].symbol?].span;
    let mut output = Output::new(program, sources, diagnostics, start);
    let mut module = Module::default();
    output.build_all(&mut module, main);
    if diagnostics.has_errors() { None } else { Some(module) }
}

fn no_main(program: &Program) -> Diagnostic {
    const MESSAGE: &str = "this program has no `routine main@Easy_C`";
    // A misspelt `Easy_C` is a home like any other, so the checker has not objected to it.
    let misplaced = program.routines.iter().find(|routine| routine.name == "main");
    match misplaced.and_then(|routine| routine.symbol) {
        Some(symbol) => Diagnostic::error(program.symbols[symbol].span, MESSAGE)
            .help("to start the run here, write `Easy_C` after the `@`"),
        None => Diagnostic::unplaced(MESSAGE).help(
            "a library is compiled with the program that names it; `--check` checks one alone",
        ),
    }
}

/// The state of lowering one function.
struct Lowering<'f, 'p, 'a> {
    ir: Builder<'f>,
    output: &'f mut Output<'p, 'a>,
    /// Whether the program cannot name it, so that a stack trace should leave it out.
    is_internal: bool,
    /// The types that the routine's parameters stand for.
    arguments: Vec<TypeId>,
    variables: IndexVec<LocalId, Variable>,
    /// Where `continue` and `break` go, for each enclosing loop.
    loops: Vec<[ct_ir::Block; 2]>,
}

impl<'f, 'p, 'a> Lowering<'f, 'p, 'a> {
    fn new(module: &'f mut Module, output: &'f mut Output<'p, 'a>, id: FunctionId) -> Self {
        let (arguments, variables, loops) = Default::default();
        Self {
            ir: Builder::new(module, id),
            output,
            is_internal: true,
            arguments,
            variables,
            loops,
        }
    }

    /// Sets the source line of the code that follows.
    fn at(&mut self, span: Span) {
        self.output.place = span;
        let source = self.output.sources.file_of(span);
        let file = self.ir.module().locations.add_file(source.name());
        let line =
            if self.is_internal { SourcePosition::INTERNAL_LINE } else { source.line_number(span) };
        self.ir.set_line(file, line);
    }

    /// Sets the line for messages about the function as a whole.
    fn declared_at(&mut self, span: Span) {
        let source = self.output.sources.file_of(span);
        let file = self.ir.module().locations.add_file(source.name());
        self.ir.set_declaration_line(file, source.line_number(span));
    }

    /// A type of the routine, as it is in this instance.
    fn concrete(&mut self, ty: TypeId) -> TypeId {
        self.output.types.substitute(ty, &self.arguments)
    }

    /// The IR's form of a concrete type.
    fn ir_type(&mut self, ty: TypeId) -> ct_ir::Type {
        self.output.ir_type(self.ir.module(), ty)
    }
}
