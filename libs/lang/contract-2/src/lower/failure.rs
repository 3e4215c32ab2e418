//! Failing: with revert data on a chain, and elsewhere with a message that says the same.

use ct_abi::{AbiType, selector};
use ct_ir::{self as ir, ChainOp, ConsoleOp, Emit, Terminator, Value};

use super::code::{Code, Panic};
use super::strings::left_aligned;
use crate::program::{ErrorId, Expr, ExprKind, Failure};
use crate::types::Type;

/// The error that a locked function throws if the lock is held.
pub(crate) const REENTERED: &str = "Reentered";

impl Code<'_, '_> {
    pub fn fail(&mut self, failure: &Failure) {
        match failure {
            Failure::Assertion => self.panic(Panic::Assertion),
            _ if self.is_on_chain() => self.revert(failure),
            _ => {
                let message = self.describe(failure);
                self.ir.apply(ConsoleOp::Fail, &[message]);
            }
        }
        self.ir.terminate(Terminator::Abort);
    }

    pub fn throw_reentered(&mut self) {
        self.revert_with_error(&format!("{REENTERED}()"), &[]);
    }

    /// Passes on the revert data of the latest call, unless it has succeeded.
    pub fn pass_on_failure(&mut self, has_succeeded: Value) {
        let has_failed = self.ir.compare_with_zero(ir::Comparison::Eq, has_succeeded);
        self.when(has_failed, |code| {
            code.call_helper("pass on a failure".into(), &[], ir::Type::Void, |code, _| {
                let size = code.chain(ChainOp::ReturnedSize, &[]);
                let address = code.chain(ChainOp::Scratch, &[]);
                let start = code.word(0);
                code.chain(ChainOp::ReturnedCopy, &[address, start, size]);
                code.end_run(ChainOp::Revert, address, size);
                None
            });
            code.ir.terminate(Terminator::Abort);
        });
    }

    fn revert(&mut self, failure: &Failure) {
        match failure {
            Failure::NoData | Failure::Assertion => self.end_run(ChainOp::Revert, 0, 0),
            Failure::Error(error, args) => self.throw_error(*error, args),
            Failure::Message(Expr { kind: ExprKind::Bytes(text), .. })
                if matches!(text.len(), 1..=32) =>
            {
                self.revert_with_short_message(text);
            }
            Failure::Message(text) => {
                let text = self.value(text);
                self.revert_with_error("Error(string)", &[(AbiType::String, text)]);
            }
            Failure::Data(data) => {
                let data = self.in_memory(data);
                self.end_run(ChainOp::Revert, data.address, data.size);
            }
        }
    }

    fn throw_error(&mut self, error: ErrorId, args: &[Expr]) {
        let signature = self.program.error_entry(error).signature();
        let args = self.abi_values(args);
        self.revert_with_error(&signature, &args);
    }

    /// All the places that throw one error share its code.
    fn revert_with_error(&mut self, signature: &str, args: &[(AbiType, Value)]) {
        let values: Vec<Value> = args.iter().map(|arg| arg.1).collect();
        let types: Vec<ir::Type> = values.iter().map(|&value| self.ir.type_of(value)).collect();
        // Two errors with one signature may still take structs of different types.
        let mut name = format!("throw {signature}");
        for ty in types.into_iter().filter(|ty| matches!(ty, ir::Type::Ref(_))) {
            name = format!("{name} {}", self.ir.module().type_name(ty));
        }
        self.call_helper(name, &values, ir::Type::Void, |code, params| {
            let args: Vec<_> =
                args.iter().zip(params).map(|(arg, &it)| (arg.0.clone(), it)).collect();
            let data = code.unit.coder.encode_call(&mut code.ir, selector(signature), &args);
            code.end_run(ChainOp::Revert, data.address, data.size);
            None
        });
        self.ir.terminate(Terminator::Abort);
    }

    /// Most messages fit one word, which then need not be made a string first.
    fn revert_with_short_message(&mut self, text: &[u8]) {
        let args = [self.word(text.len()), self.word(left_aligned(text))];
        self.call_helper("throw a short message".into(), &args, ir::Type::Void, |code, params| {
            // The offset of the string, its length and its one word are laid out as three numbers are.
            let words =
                [code.word(32), params[0], params[1]].map(|word| (AbiType::Uint(256), word));
            let data = code.unit.coder.encode_call(&mut code.ir, selector("Error(string)"), &words);
            code.end_run(ChainOp::Revert, data.address, data.size);
            None
        });
    }

    fn describe(&mut self, failure: &Failure) -> Value {
        match failure {
            Failure::NoData | Failure::Assertion => {
                self.literal(b"the program threw, and gave no reason")
            }
            Failure::Message(text) => self.value(text),
            Failure::Data(data) => {
                let data = self.value(data);
                let parts = [self.literal(b"the program threw "), self.show(&Type::Bytes, data)];
                self.concat(&parts)
            }
            Failure::Error(error, args) => {
                let args: Vec<(&Type, Value)> =
                    args.iter().map(|it| (&it.ty, self.value(it))).collect();
                self.show_call(&self.program.errors[*error].name, &args)
            }
        }
    }
}
