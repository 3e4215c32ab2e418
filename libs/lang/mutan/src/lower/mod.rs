//! A checked program to IR: an entry, a function for each `func`, and a nested module for each code
//! block. A value is an `i256`, or a `bool` until a word is needed.

mod calls;
mod expression;
mod layout;
mod lvalues;
mod names;

use ct_ir::text::Library;
use ct_ir::{
    Binary, Builder, ChainOp, Emit, FileId, Linkage, Module, Op, ShortCircuit, Signature,
    Terminator, Type, U256, Value,
};
use ct_source::{SourceFile, Span};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use self::layout::{Layout, VariableLocation, uses_stack};
use self::names::UniqueNames;
use crate::program::{Arm, FunctionId, Program, Statement, VariableId};

/// Lowers a program for which [`crate::check`] found no error.
pub fn lower(program: &Program, source: &SourceFile) -> Module {
    let mut module = Module::default();
    let file = module.locations.add_file(source.name());
    let mut names = UniqueNames::default();
    let entry = declare(&mut module, names.take("main"), Linkage::Entry, 0);
    let mut functions = IndexVec::new();
    for function in &program.functions {
        let name = names.take(function.name);
        functions.push(declare(&mut module, name, Linkage::Internal, function.param_count));
    }
    let print = program
        .prints
        .then(|| Library::add(&mut module, "mutan", include_str!("print.ir")).function("print"));
    let shared = ProgramContext { program, source, file, functions, print };

    let mut layout = Layout::new(program, &mut module);
    Lowering::new(&mut module, entry, &shared, &mut layout).entry();
    for (id, &declared) in shared.functions.iter_enumerated() {
        Lowering::new(&mut module, declared, &shared, &mut layout).function(id);
    }
    module.reserved_memory = layout.reserved_bytes();
    module.is_creation_code = program.outputs_code;
    module
}

fn declare(
    module: &mut Module,
    name: String,
    linkage: Linkage,
    params: usize,
) -> ct_ir::FunctionId {
    let result = if linkage == Linkage::Entry { Type::Void } else { Type::I256 };
    let signature = Signature { params: vec![Type::I256; params], result };
    module.functions.push(ct_ir::Function::new(name, signature, linkage))
}

/// What all the functions of a program are lowered with.
struct ProgramContext<'l> {
    program: &'l Program<'l>,
    source: &'l SourceFile,
    file: FileId,
    functions: IndexVec<FunctionId, ct_ir::FunctionId>,
    /// The routine, if the program prints.
    print: Option<ct_ir::FunctionId>,
}

/// The lowering of one function, or of the entry.
struct Lowering<'l> {
    ir: Builder<'l>,
    shared: &'l ProgramContext<'l>,
    layout: &'l mut Layout,
    /// For the variables whose home is [`VariableLocation::Value`].
    values: FxHashMap<VariableId, ct_ir::Variable>,
    /// The address of the local arrays, if there are any.
    frame: Option<Value>,
    /// What the function keeps of the value that it returns.
    result: crate::ast::Type,
}

impl<'l> Lowering<'l> {
    fn new(
        module: &'l mut Module,
        id: ct_ir::FunctionId,
        shared: &'l ProgramContext<'l>,
        layout: &'l mut Layout,
    ) -> Self {
        let ir = Builder::new(module, id);
        let result = crate::ast::Type::VAR;
        Self { ir, shared, layout, values: FxHashMap::default(), frame: None, result }
    }

    fn entry(mut self) {
        let program = self.shared.program;
        for (id, variable) in program.variables.iter_enumerated() {
            if variable.owner.is_none() {
                self.make_value(id);
            }
        }
        // The stack must start above the large arrays. Nothing has been allocated yet, so this
        // allocation is the start of the heap, where they lie.
        if uses_stack(program) && self.layout.heap_bytes > 0 {
            let bytes = self.number(self.layout.heap_bytes);
            self.ir.apply(ChainOp::Allocate, &[bytes]);
        }
        self.statements(&program.body);
        self.ir.terminate(Terminator::Halt(None));
        self.ir.finish();
    }

    fn function(mut self, id: FunctionId) {
        let function = &self.shared.program.functions[id];
        self.result = function.result;
        self.at(function.span);
        for &local in &function.locals {
            self.make_value(local);
        }
        for (&param, argument) in function.locals.iter().zip(self.ir.params()) {
            let slot = self.first_slot(param);
            self.store(slot, argument);
        }
        if self.layout.frame_bytes[id] > 0 {
            self.frame = Some(self.zeroed_frame(self.layout.frame_bytes[id]));
        }
        self.statements(&function.body);
        let zero = self.number(0);
        self.leave(zero);
        self.ir.finish();
    }

    fn make_value(&mut self, id: VariableId) {
        if let VariableLocation::Value = self.layout.homes[id] {
            self.values.insert(id, self.ir.new_variable(Type::I256));
        }
    }

    fn zeroed_frame(&mut self, bytes: u64) -> Value {
        let bytes = self.number(bytes);
        let frame = self.ir.apply(ChainOp::Allocate, &[bytes]);
        // What lies past the end of the call data reads as zeros.
        let end_of_data = self.ir.apply(ChainOp::DataSize, &[]);
        self.ir.apply(ChainOp::DataCopy, &[frame, end_of_data, bytes]);
        frame
    }

    /// Returns from a function.
    fn leave(&mut self, result: Value) {
        let result = self.narrowed(result, self.result);
        if let Some(frame) = self.frame {
            self.ir.apply(ChainOp::Release, &[frame]);
        }
        self.ir.terminate(Terminator::Return(Some(result)));
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(lvalue, value) => {
                self.at(value.span);
                let slot = self.slot(lvalue);
                let value = self.word(value);
                self.store(slot, value);
            }
            Statement::Step(lvalue, step, sign) => {
                self.at(*sign);
                let slot = self.slot(lvalue);
                let old = self.load(slot);
                let new = self.with_number(*step, old, 1);
                self.store(slot, new);
            }
            Statement::Evaluate(expression) => _ = self.value(expression),
            Statement::If { arms, otherwise } => {
                let end = self.ir.new_block();
                for Arm { setup, condition, body } in arms {
                    self.statements(setup);
                    let taken = self.ir.new_block();
                    let next = self.ir.new_block();
                    self.condition(condition, taken, next);
                    self.ir.enter(taken);
                    self.statements(body);
                    self.ir.jump(end);
                    self.ir.enter(next);
                }
                self.statements(otherwise);
                self.ir.enter(end);
            }
            Statement::While { keyword, condition, body } => {
                self.at(*keyword);
                self.repeat(
                    |this, again, end| {
                        if let Some(condition) = condition {
                            this.condition(condition, again, end);
                        }
                    },
                    |this| this.statements(body),
                );
            }
            Statement::Return(value) => {
                let result = self.word(value);
                self.leave(result);
            }
            Statement::Exit(span, output) => {
                self.at(*span);
                let output = output.as_ref().map(|output| self.word(output));
                self.ir.terminate(Terminator::Halt(output));
            }
            Statement::ExitWithCode(span, program) => {
                self.at(*span);
                self.exit_with_code(program);
            }
            Statement::Asm(span, text) => {
                self.at(*span);
                let text = self.ir.intern(text);
                self.ir.push(Op::Asm(text), &[], Type::Void);
            }
        }
    }

    /// A loop. `test` goes to the first block that it is given for another iteration, or to the
    /// second.
    fn repeat(
        &mut self,
        test: impl FnOnce(&mut Self, ct_ir::Block, ct_ir::Block),
        body: impl FnOnce(&mut Self),
    ) {
        let top = self.ir.new_block();
        let again = self.ir.new_block();
        let end = self.ir.new_block();
        self.ir.enter(top);
        test(self, again, end);
        self.ir.enter(again);
        body(self);
        self.ir.jump(top);
        self.ir.enter(end);
    }

    fn number(&mut self, number: u64) -> Value {
        self.ir.word(U256::from(number))
    }

    fn with_number(&mut self, op: Binary, left: Value, right: u64) -> Value {
        let right = self.number(right);
        self.ir.binary(op, left, right)
    }

    fn at(&mut self, span: Span) {
        self.ir.set_line(self.shared.file, self.shared.source.line_number(span));
    }
}
