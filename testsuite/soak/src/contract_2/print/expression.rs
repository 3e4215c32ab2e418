//! Expressions, with no more parentheses than they need.
//!
//! A literal takes its type from its context. Where there is none, it is written as a conversion:
//! `x + 1`, but `print(u8(1))`.

use super::Printer;
use crate::contract_2::program::{Binary, Builtin, Expression, Operation};
use crate::contract_2::types::Type;
use crate::contract_2::value::{Value, big_endian};

// How loosely an expression binds. The binary operators come between the last two.
const POSTFIX: u8 = 0;
const PREFIX: u8 = 1;
const CONDITIONAL: u8 = 12;

/// The spelling of an operator, and how loosely it binds.
pub fn spelling(operator: Binary) -> (&'static str, u8) {
    match operator {
        Binary::Pow => ("**", 2),
        Binary::Mul => ("*", 3),
        Binary::Div => ("/", 3),
        Binary::Rem => ("%", 3),
        Binary::WrappingMul => ("*%", 3),
        Binary::Add => ("+", 4),
        Binary::Sub => ("-", 4),
        Binary::WrappingAdd => ("+%", 4),
        Binary::WrappingSub => ("-%", 4),
        Binary::Shl => ("<<", 5),
        Binary::Shr => (">>", 5),
        Binary::And => ("&", 6),
        Binary::Xor => ("^", 7),
        Binary::Or => ("|", 8),
        Binary::Eq => ("==", 9),
        Binary::Ne => ("!=", 9),
        Binary::Lt => ("<", 9),
        Binary::Le => ("<=", 9),
        Binary::Gt => (">", 9),
        Binary::Ge => (">=", 9),
        Binary::AndThen => ("&&", 10),
        Binary::OrElse => ("||", 11),
    }
}

fn builtin_name(function: Builtin) -> &'static str {
    match function {
        Builtin::Min => "min",
        Builtin::Max => "max",
        Builtin::AddMod => "addmod",
        Builtin::MulMod => "mulmod",
        Builtin::MulDiv => "mulDiv",
        Builtin::Keccak256 => "keccak256",
        Builtin::Sha256 => "sha256",
        Builtin::Ripemd160 => "ripemd160",
        Builtin::Encode => "abi.encode",
        Builtin::EncodePacked => "abi.encodePacked",
    }
}

/// Whether something around an expression gives it its type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Typed,
    None,
}

struct Text {
    text: String,
    looseness: u8,
}

impl Text {
    /// In parentheses, if it binds more loosely than `limit`.
    fn within(self, limit: u8) -> String {
        if self.looseness > limit { format!("({})", self.text) } else { self.text }
    }
}

impl Printer {
    /// For a position that needs the type of the expression.
    pub(super) fn in_context(&mut self, expression: &Expression) -> String {
        self.expression(expression, Context::Typed).text
    }

    /// For a position that takes any type.
    pub(super) fn alone(&mut self, expression: &Expression) -> String {
        self.expression(expression, Context::None).text
    }

    pub(super) fn list(
        &mut self,
        expressions: &[Expression],
        print: fn(&mut Self, &Expression) -> String,
    ) -> String {
        let texts: Vec<String> = expressions.iter().map(|it| print(self, it)).collect();
        texts.join(", ")
    }

    fn expression(&mut self, expression: &Expression, context: Context) -> Text {
        let operands = &expression.operands;
        match expression.operation {
            Operation::Widen if context == Context::Typed => {
                self.expression(&operands[0], Context::None)
            }
            Operation::Not => self.prefix("!", &operands[0]),
            Operation::Negate => self.prefix("-", &operands[0]),
            Operation::Complement => self.prefix("~", &operands[0]),
            Operation::Binary(operator) => self.binary(&operands[0], operator, &operands[1]),
            Operation::Conditional => {
                let test = self.expression(&operands[0], Context::None).within(CONDITIONAL - 1);
                let (then, otherwise) = self.meeting(&operands[1], &operands[2]);
                let text =
                    format!("{test} ? {} : {}", then.within(CONDITIONAL - 1), otherwise.text);
                Text { text, looseness: CONDITIONAL }
            }
            Operation::NewArray => {
                let element = self.type_name(&expression.ty.parts()[0]);
                let text = format!("new {element}[{}]", self.in_context(&operands[0]));
                Text { text, looseness: PREFIX }
            }
            _ => Text { text: self.postfix(expression, context), looseness: POSTFIX },
        }
    }

    fn prefix(&mut self, operator: &str, operand: &Expression) -> Text {
        Text { text: format!("{operator}{}", self.subject(operand)), looseness: PREFIX }
    }

    fn subject(&mut self, subject: &Expression) -> String {
        self.expression(subject, Context::None).within(POSTFIX)
    }

    fn binary(&mut self, left: &Expression, operator: Binary, right: &Expression) -> Text {
        let (spelling, looseness) = spelling(operator);
        let (left, right) = if operator.takes_count() {
            (self.expression(left, Context::None), self.expression(right, Context::Typed))
        } else {
            self.meeting(left, right)
        };
        let (left_limit, right_limit) = match operator {
            Binary::Pow => (looseness - 1, looseness),
            Binary::Eq | Binary::Ne | Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge => {
                (looseness - 1, looseness - 1)
            }
            _ => (looseness, looseness - 1),
        };
        let text = format!("{} {spelling} {}", left.within(left_limit), right.within(right_limit));
        Text { text, looseness }
    }

    /// Two operands of one type, of which one gives the other its context.
    fn meeting(&mut self, left: &Expression, right: &Expression) -> (Text, Text) {
        if matches!(left.operation, Operation::Literal(_) | Operation::Widen) {
            (self.expression(left, Context::Typed), self.expression(right, Context::None))
        } else {
            let is_scalar = right.ty.is_scalar();
            let context = if is_scalar { Context::Typed } else { Context::None };
            (self.expression(left, Context::None), self.expression(right, context))
        }
    }

    fn postfix(&mut self, expression: &Expression, context: Context) -> String {
        let Expression { ty, operation, operands } = expression;
        match operation {
            Operation::Literal(value) => self.literal(ty, value, context),
            Operation::Variable(name) => name.to_string(),
            Operation::Member(position) => format!("{}.m{position}", self.subject(&operands[0])),
            Operation::Index => {
                format!("{}[{}]", self.subject(&operands[0]), self.in_context(&operands[1]))
            }
            Operation::Slice => {
                let subject = self.subject(&operands[0]);
                let from = self.in_context(&operands[1]);
                format!("{subject}[{from}..{}]", self.in_context(&operands[2]))
            }
            Operation::Length => format!("{}.length", self.subject(&operands[0])),
            Operation::Pop => format!("{}.pop()", self.subject(&operands[0])),
            Operation::Aggregate => {
                let print = if context == Context::Typed { Self::in_context } else { Self::alone };
                match ty {
                    Type::Struct(..) => {
                        let members = self.list(operands, Self::in_context);
                        format!("new {}({members})", self.type_name(ty))
                    }
                    Type::Tuple(_) => format!("({})", self.list(operands, print)),
                    _ => format!("[{}]", self.list(operands, print)),
                }
            }
            Operation::Call(name) => format!("{name}({})", self.list(operands, Self::in_context)),
            Operation::Widen | Operation::Convert => {
                format!("{}({})", self.type_name(ty), self.alone(&operands[0]))
            }
            Operation::Wrap => format!("{ty}.wrap({})", self.alone(&operands[0])),
            Operation::Builtin(function @ (Builtin::Min | Builtin::Max)) => {
                let (left, right) = self.meeting(&operands[0], &operands[1]);
                format!("{}({}, {})", builtin_name(*function), left.text, right.text)
            }
            Operation::Builtin(function) => {
                format!("{}({})", builtin_name(*function), self.list(operands, Self::alone))
            }
            Operation::Decode => {
                format!("abi.decode<{}>({})", self.type_name(ty), self.alone(&operands[0]))
            }
            _ => unreachable!("{operation:?} binds more loosely"),
        }
    }

    fn literal(&mut self, ty: &Type, value: &Value, context: Context) -> String {
        let untyped = match ty {
            Type::Bool => return value.is_true().to_string(),
            Type::Enum(..) => return format!("{}.Item{}", self.type_name(ty), value.number()),
            Type::Address => return format!("address({:#x})", value.number()),
            Type::Bytes => return format!("hex\"{}\"", hex::encode(value.bytes())),
            Type::String => return format!("\"{}\"", value.bytes().escape_ascii()),
            Type::FixedBytes(count) => {
                format!("0x{}", hex::encode(big_endian(value.number(), *count)))
            }
            _ if *value.number() == ty.greatest() => return format!("{ty}.max"),
            Type::Signed(_) if *value.number() == ty.least() => return format!("{ty}.min"),
            _ => value.number().to_string(),
        };
        if context == Context::Typed { untyped } else { format!("{ty}({untyped})") }
    }
}
