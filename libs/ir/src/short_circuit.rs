//! Short-circuit evaluation of `&&` and `||`, for any front end.
//!
//! A condition is lowered to jumps, and not to a value. In `a && b`, the code for `a` goes on to `b`
//! if it is true, and straight to the target for false otherwise.

use crate::{Block, Builder, Constant, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Junction {
    /// `a && b && …`
    All,
    /// `a || b || …`
    Any,
}

/// Something that lowers expressions of type `E`.
pub trait ShortCircuit<'m, E> {
    fn builder(&mut self) -> &mut Builder<'m>;

    /// The operands of an expression that is a junction.
    fn junction(expression: &E) -> Option<(Junction, &[E])>;

    /// Evaluates any other expression to a `bool`.
    fn truth(&mut self, expression: &E) -> Value;

    /// Evaluates an expression for its truth alone, and goes to one of two blocks.
    fn condition(&mut self, expression: &E, if_true: Block, if_false: Block) {
        let Some((junction, operands)) = Self::junction(expression) else {
            let truth = self.truth(expression);
            return self.builder().branch(truth, if_true, if_false);
        };
        let (last, earlier) = operands.split_last().expect("an operator has operands");
        for operand in earlier {
            let next = self.builder().new_block();
            match junction {
                Junction::All => self.condition(operand, next, if_false),
                Junction::Any => self.condition(operand, if_true, next),
            }
            self.builder().enter(next);
        }
        self.condition(last, if_true, if_false);
    }

    /// Evaluates a junction to a `bool`.
    fn junction_value(&mut self, expression: &E) -> Value {
        let if_true = self.builder().new_block();
        let if_false = self.builder().new_block();
        let end = self.builder().new_block();
        self.condition(expression, if_true, if_false);
        let ir = self.builder();
        let result = ir.new_variable(Type::Bool);
        for (block, truth) in [(if_true, true), (if_false, false)] {
            ir.enter(block);
            let truth = ir.constant(Constant::bool(truth));
            ir.set(result, truth);
            ir.jump(end);
        }
        ir.enter(end);
        ir.get(result)
    }
}
