//! Routines and their statements.

use ct_ir::{Comparison, Op, Terminator, Type, Value};
use ct_source::{Span, latin9};

use super::Lowering;
use super::output::StaticValue;
use crate::operator::Binary;
use crate::program::*;
use crate::scalar::Scalar;
use crate::types::TypeId;

/// Up to this many labels are tried in turn; more are halved first.
const LINEAR_LABELS: usize = 4;

impl Lowering<'_, '_, '_> {
    /// A routine that has no text is placed at `first_use`.
    pub(super) fn routine(mut self, instance: Instance, first_use: Span) {
        let routine = &self.output.routines[instance.routine];
        let params = self.ir.params();
        (self.is_internal, self.arguments) = (routine.is_internal, instance.arguments.clone());
        self.at(first_use);
        let owner = self.concrete(routine.owner);
        let result = match &routine.body {
            Body::Statements(statements) => {
                if let Some(symbol) = routine.symbol {
                    self.declared_at(self.output.symbols[symbol].span);
                }
                for (number, value) in params.into_iter().enumerate() {
                    self.set_local(LocalId::new(number), value);
                }
                self.block(statements);
                None
            }
            Body::Unchecked => unreachable!("each routine that is used has been checked"),
            Body::New => Some(self.new_record(owner)),
            Body::ItemName => {
                self.return_item_name(owner, params[0]);
                None
            }
            Body::Primitive(_) => Some(self.call(instance, &params)),
        };
        // No routine with a result gets here without one.
        if result.is_some() || routine.result == TypeId::NOTHING {
            self.ir.terminate(Terminator::Return(
                result.filter(|_| routine.result != TypeId::NOTHING),
            ));
        }
        self.ir.finish();
    }

    fn return_item_name(&mut self, ty: TypeId, item: Value) {
        let names = self.output.types.items(ty).unwrap_or_default().to_vec();
        let labels: Vec<_> =
            (0..names.len() as i128).map(|item| (item, self.ir.new_block())).collect();
        self.dispatch(Scalar::Unsigned, item, &labels[1..], labels[0].1);
        for (name, (_, block)) in names.into_iter().zip(labels) {
            self.ir.enter(block);
            let text = self.literal(name);
            self.ir.terminate(Terminator::Return(Some(text)));
        }
    }

    fn literal(&mut self, text: &str) -> Value {
        self.read(StaticValue::Literal(text.chars().map(latin9::code).collect()))
    }

    /// Locals are numbered in the order of their first assignment.
    fn set_local(&mut self, local: LocalId, value: Value) {
        if local == self.variables.next_idx() {
            self.variables.push(self.ir.new_variable(self.ir.type_of(value)));
        }
        self.ir.set(self.variables[local], value);
    }

    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Evaluate(value) => _ = self.value(value),
            Statement::SetLocal(local, value) => {
                let value = self.value(value);
                self.set_local(*local, value);
            }
            Statement::SetObject(span, id, value) => {
                let value = self.value(value);
                self.at(*span);
                if let ObjectKind::External(name) = &self.output.objects[*id].kind {
                    self.output.report(format!(
                        "`{name}` would be a variable of C, which cannot be set here"
                    ));
                }
                let (global, _) = self.output.global(self.ir.module(), StaticValue::Object(*id));
                self.ir.push(Op::GlobalSet(global), &[value], Type::Void);
            }
            Statement::Assert(span, condition) => {
                let holds = self.value(condition);
                self.require(holds, "assertion failed", *span);
            }
            Statement::Break(level) => self.ir.jump(self.loops[self.loops.len() - level][1]),
            Statement::Continue(level) => self.ir.jump(self.loops[self.loops.len() - level][0]),
            Statement::If { arms, otherwise } => {
                let end = self.ir.new_block();
                for (condition, body) in arms {
                    let next = self.ir.new_block();
                    self.guarded(condition, body, [end, next]);
                }
                self.block(otherwise);
                self.ir.enter(end);
            }
            Statement::Return(span, value) => {
                let value = value.as_ref().map(|value| self.value(value));
                self.at(*span);
                self.ir.terminate(Terminator::Return(value));
            }
            Statement::Switch { value, labels, cases, default } => {
                self.switch(value, labels, cases, default)
            }
            Statement::While(condition, body) => {
                let targets = [self.ir.new_block(), self.ir.new_block()];
                self.ir.enter(targets[0]);
                self.loops.push(targets);
                self.guarded(condition, body, targets);
                self.loops.pop();
            }
        }
    }

    /// Runs `body` and goes to `after` if the condition holds. Goes on in `otherwise`.
    fn guarded(
        &mut self,
        condition: &Expression,
        body: &Block,
        [after, otherwise]: [ct_ir::Block; 2],
    ) {
        let then = self.ir.new_block();
        self.branch(condition, then, otherwise);
        self.ir.enter(then);
        self.block(body);
        self.ir.jump(after);
        self.ir.enter(otherwise);
    }

    fn switch(
        &mut self,
        value: &Expression,
        labels: &[(i128, usize)],
        cases: &[Block],
        default: &Block,
    ) {
        let scalar = self.output.types.held_as(value.ty()).expect("the checker requires a scalar");
        let value = self.value(value);
        let blocks: Vec<_> = (0..=cases.len()).map(|_| self.ir.new_block()).collect();
        let labels: Vec<_> = labels.iter().map(|&(label, case)| (label, blocks[case])).collect();
        self.dispatch(scalar, value, &labels, blocks[cases.len()]);
        let end = self.ir.new_block();
        for (block, body) in blocks.into_iter().zip(cases.iter().chain([default])) {
            self.ir.enter(block);
            self.block(body);
            self.ir.jump(end);
        }
        self.ir.enter(end);
    }

    /// Jumps to the block of the label that equals `value`. The labels are in ascending order.
    fn dispatch(
        &mut self,
        scalar: Scalar,
        value: Value,
        labels: &[(i128, ct_ir::Block)],
        default: ct_ir::Block,
    ) {
        if labels.len() <= LINEAR_LABELS {
            for &(label, block) in labels {
                let label = self.whole(scalar, label);
                let next = self.ir.new_block();
                let is_equal = self.ir.compare(Comparison::Eq, value, label);
                self.ir.branch(is_equal, block, next);
                self.ir.enter(next);
            }
            return self.ir.jump(default);
        }
        let (low, high) = labels.split_at(labels.len() / 2);
        let pivot = self.whole(scalar, high[0].0);
        let blocks = [self.ir.new_block(), self.ir.new_block()];
        let is_low = self.scalar_binary(scalar, Binary::Less, value, pivot);
        self.ir.branch(is_low, blocks[0], blocks[1]);
        for (block, half) in blocks.into_iter().zip([low, high]) {
            self.ir.enter(block);
            self.dispatch(scalar, value, half, default);
        }
    }

    /// Ends the run with a fatal error unless `holds`.
    pub(super) fn require(&mut self, holds: Value, message: &str, span: Span) {
        self.at(span);
        let good = self.ir.new_block();
        let bad = self.ir.new_block();
        self.ir.branch(holds, good, bad);
        self.ir.enter(bad);
        let source = self.output.sources.file_of(span);
        let line = self.whole(Scalar::Unsigned, source.line_number(span).into());
        let arguments = [self.literal(message), self.literal(source.name()), line];
        self.call(
            Instance { routine: self.output.support.fail, arguments: Vec::new() },
            &arguments,
        );
        self.ir.terminate(Terminator::Abort);
        self.ir.enter(good);
    }
}
