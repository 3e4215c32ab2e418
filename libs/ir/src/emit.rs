//! Structured code on top of the [`Builder`]: conditions, loops, and arithmetic with constants. It is
//! for the code that a compiler generates by itself, such as a dispatcher or a decoder.

use crate::{
    Binary, Builder, ChainOp, Comparison, Constant, Int, Op, Terminator, Type, U256, Value,
    Variable,
};

/// A value, or a number that becomes a constant of whichever integer type is needed.
pub trait Operand {
    fn into_value(self, ir: &mut Builder, ty: Type) -> Value;
}

impl Operand for Value {
    fn into_value(self, _: &mut Builder, _: Type) -> Value {
        self
    }
}

impl Operand for U256 {
    fn into_value(self, ir: &mut Builder, ty: Type) -> Value {
        ir.constant(Constant::Int(Int::wrap(ty, self)))
    }
}

impl Operand for i32 {
    fn into_value(self, ir: &mut Builder, ty: Type) -> Value {
        ir.int(ty, self.into())
    }
}

impl Operand for u64 {
    fn into_value(self, ir: &mut Builder, ty: Type) -> Value {
        U256::from(self).into_value(ir, ty)
    }
}

impl Operand for usize {
    fn into_value(self, ir: &mut Builder, ty: Type) -> Value {
        U256::from(self).into_value(ir, ty)
    }
}

/// Anything that holds a builder. The closures get that whole thing back, not just its builder.
pub trait Emit<'m>: Sized {
    fn ir(&mut self) -> &mut Builder<'m>;

    /// Runs `body` if the condition holds.
    fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let taken = self.ir().new_block();
        let after = self.ir().new_block();
        self.ir().branch(condition, taken, after);
        self.ir().enter(taken);
        body(self);
        self.ir().enter(after);
    }

    /// Runs `body` for `from`, `from + 1` and so on, while that is below `to` as an unsigned number.
    fn repeat(&mut self, from: impl Operand, to: Value, body: impl FnOnce(&mut Self, Value)) {
        self.repeat_by(from, to, 1, body);
    }

    /// Like [`Self::repeat`], with a step other than 1.
    fn repeat_by(
        &mut self,
        from: impl Operand,
        to: Value,
        step: impl Operand,
        body: impl FnOnce(&mut Self, Value),
    ) {
        let ir = self.ir();
        let ty = ir.type_of(to);
        let counter = ir.new_variable(ty);
        let from = from.into_value(ir, ty);
        ir.set(counter, from);
        let test = |this: &mut Self| {
            let index = this.ir().get(counter);
            this.test(Comparison::ULt, index, to)
        };
        self.repeat_while(test, |this| {
            let index = this.ir().get(counter);
            body(this, index);
            let next = this.add(index, step);
            this.ir().set(counter, next);
        });
    }

    fn repeat_while(
        &mut self,
        test: impl FnOnce(&mut Self) -> Value,
        body: impl FnOnce(&mut Self),
    ) {
        let header = self.ir().new_block();
        self.ir().enter(header);
        let goes_on = test(self);
        self.when(goes_on, |this| {
            body(this);
            this.ir().jump(header);
        });
    }

    /// The result has the type of `left`.
    fn compute(&mut self, op: Binary, left: Value, right: impl Operand) -> Value {
        let ir = self.ir();
        let right = right.into_value(ir, ir.type_of(left));
        ir.binary(op, left, right)
    }

    fn add(&mut self, left: Value, right: impl Operand) -> Value {
        self.compute(Binary::Add, left, right)
    }

    fn sub(&mut self, left: Value, right: impl Operand) -> Value {
        self.compute(Binary::Sub, left, right)
    }

    fn test(&mut self, op: Comparison, left: Value, right: impl Operand) -> Value {
        let ir = self.ir();
        let right = right.into_value(ir, ir.type_of(left));
        ir.compare(op, left, right)
    }

    fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        let ir = self.ir();
        ir.push(Op::Select, &[condition, if_true, if_false], ir.type_of(if_true))
    }

    /// Replaces a variable by the result of `op` on it and `right`, and gives that result.
    fn update_variable(&mut self, variable: Variable, op: Binary, right: impl Operand) -> Value {
        let left = self.ir().get(variable);
        let result = self.compute(op, left, right);
        self.ir().set(variable, result);
        result
    }

    /// An `i256`.
    fn word(&mut self, word: impl Operand) -> Value {
        word.into_value(self.ir(), Type::I256)
    }

    fn chain(&mut self, op: ChainOp, args: &[Value]) -> Value {
        self.ir().apply(Op::Chain(op), args)
    }

    fn store_word(&mut self, address: impl Operand, word: impl Operand) {
        let address = self.word(address);
        let word = self.word(word);
        self.chain(ChainOp::MemoryStore, &[address, word]);
    }

    /// Ends the run with `chain.return` or `chain.revert`, and this part of memory as its output.
    fn end_run(&mut self, op: ChainOp, address: impl Operand, size: impl Operand) {
        let address = self.word(address);
        let size = self.word(size);
        self.chain(op, &[address, size]);
        self.ir().terminate(Terminator::Abort);
    }

    /// Reverts with no data if the condition holds.
    fn revert_if(&mut self, condition: Value) {
        self.when(condition, |this| this.end_run(ChainOp::Revert, 0, 0));
    }
}

impl<'m> Emit<'m> for Builder<'m> {
    fn ir(&mut self) -> &mut Builder<'m> {
        self
    }
}
