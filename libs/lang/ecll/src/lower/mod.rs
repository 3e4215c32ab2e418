//! A checked program to IR: one entry function, and the libraries that it may call.

mod cells;
mod expression;
mod memory;

use ct_ir::text::Library;
use ct_ir::{
    Binary, Builder, ChainOp, Comparison, FileId, Linkage, Module, Op, Signature, Terminator, Type,
    Value,
};
use ct_source::symbols::SymbolIndex;
use ct_source::{SourceFile, Span};

use self::cells::{Cells, cell_start};
use self::memory::{Lvalue, constant_functions};
use crate::Settings;
use crate::ast::*;
use crate::bounds::{Bounds, Exposure};

const WORD: Type = Type::I256;
const LIBRARY: &str = concat!(include_str!("runtime.ir"), include_str!("curve.ir"));
/// The selector of `extsload(bytes32)`.
const EXTSLOAD: i64 = 0x1e2e_aeaf;

/// Lowers a program for which [`crate::check`] found no error.
pub fn lower(
    program: &Program,
    settings: &Settings,
    index: &SymbolIndex,
    source: &SourceFile,
) -> Module {
    let mut module = Module::default();
    let file = module.locations.add_file(source.name());
    let bounds = Bounds::of(program, settings, index);
    let cells = index.iter().count() + 1;
    let library_text = [LIBRARY, &constant_functions(&bounds, cells)].concat();
    let library = Library::add(&mut module, "ecll", &library_text);
    module.reserved_memory = cell_start(if bounds.exposure == Exposure::None { 0 } else { cells });

    let signature = Signature { params: Vec::new(), result: Type::Void };
    let main =
        module.functions.push(ct_ir::Function::new("main".into(), signature, Linkage::Entry));
    let mut ir = Builder::new(&mut module, main);
    let cells = Cells::new(&mut ir, cells, &bounds);
    let mut lowering = Lowering { ir, settings, index, source, file, library, bounds, cells };
    if settings.answers_extsload {
        lowering.answer_extsload();
    }
    lowering.prepare_memory();
    lowering.block(&program.body);
    lowering.finish_run(None);
    lowering.ir.finish();
    module
}

struct Lowering<'l> {
    ir: Builder<'l>,
    settings: &'l Settings,
    index: &'l SymbolIndex,
    source: &'l SourceFile,
    file: FileId,
    library: Library,
    bounds: Bounds,
    cells: Cells,
}

impl Lowering<'_> {
    fn answer_extsload(&mut self) {
        let sized = self.ir.new_block();
        let answer = self.ir.new_block();
        let program = self.ir.new_block();
        let size = self.ir.apply(ChainOp::DataSize, &[]);
        let expected = self.number(36);
        let has_size = self.ir.compare(Comparison::Eq, size, expected);
        self.ir.branch(has_size, sized, program);

        self.ir.enter(sized);
        self.ir.apply(Op::Cold, &[]);
        let [start, key_start, expected] = [0, 4, EXTSLOAD].map(|number| self.number(number));
        let first = self.ir.apply(ChainOp::DataLoad, &[start]);
        let selector = self.with_number(Binary::UShr, first, 224);
        let has_selector = self.ir.compare(Comparison::Eq, selector, expected);
        self.ir.branch(has_selector, answer, program);

        self.ir.enter(answer);
        let key = self.ir.apply(ChainOp::DataLoad, &[key_start]);
        let stored = self.ir.apply(ChainOp::StorageLoad, &[key]);
        self.ir.terminate(Terminator::Halt(Some(stored)));
        self.ir.enter(program);
    }

    fn block(&mut self, block: &Block) {
        for statement in block {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign { targets, value } => {
                self.at(value.span);
                let lvalues: Vec<Lvalue> =
                    targets.iter().map(|target| self.lvalue(target)).collect();
                // A routine returns its first result, and leaves any others in globals.
                let mut values = vec![self.value(value)];
                for name in ["second_result", "third_result"].into_iter().take(lvalues.len() - 1) {
                    values.push(self.global(name));
                }
                for (lvalue, value) in lvalues.into_iter().zip(values) {
                    self.write(lvalue, value);
                }
            }
            Statement::Update { target, operator, value } => {
                self.at(target.span);
                let lvalue = self.lvalue(target);
                let left = self.read(lvalue);
                let right = self.value(value);
                let result = self.operate(*operator, left, right);
                self.write(lvalue, result);
            }
            Statement::Call(call) => {
                self.at(call.callee.span);
                self.call(call);
            }
            Statement::If { arms, otherwise } => {
                let end = self.ir.new_block();
                for arm in arms {
                    self.guarded(arm, end);
                }
                self.block(otherwise);
                self.ir.enter(end);
            }
            Statement::While(repeated) => self.in_loop(repeated.condition.span, |this| {
                let test = this.ir.new_block();
                this.ir.enter(test);
                this.guarded(repeated, test);
            }),
            Statement::Exit(span, value) => {
                self.at(*span);
                let output = value.as_ref().map(|value| self.value(value));
                self.finish_run(output);
            }
        }
    }

    /// If the condition holds, runs the body and goes to `next`. Code that follows runs otherwise.
    fn guarded(&mut self, Guarded { condition, body }: &Guarded, next: ct_ir::Block) {
        self.at(condition.span);
        let holds = self.word_or_bool(condition);
        let holds = self.ir.to_bool(holds);
        let taken = self.ir.new_block();
        let skipped = self.ir.new_block();
        self.ir.branch(holds, taken, skipped);
        self.ir.enter(taken);
        self.block(body);
        self.ir.jump(next);
        self.ir.enter(skipped);
    }

    fn finish_run(&mut self, output: Option<Value>) {
        if self.bounds.sends {
            self.routine("send_all", &[]);
        }
        self.ir.terminate(Terminator::Halt(output));
    }

    fn routine(&mut self, name: &str, args: &[Value]) -> Value {
        self.ir.call(self.library.function(name), args)
    }

    fn global(&mut self, name: &str) -> Value {
        self.ir.push(Op::GlobalGet(self.library.global(name)), &[], WORD)
    }

    fn number(&mut self, number: i64) -> Value {
        self.ir.int(WORD, number)
    }

    fn with_number(&mut self, op: Binary, left: Value, right: i64) -> Value {
        let right = self.number(right);
        self.ir.binary(op, left, right)
    }

    fn at(&mut self, span: Span) {
        self.ir.set_line(self.file, self.source.line_number(span));
    }
}
