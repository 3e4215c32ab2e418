use num_bigint::{BigInt, Sign};

use super::printer::Printer;
use super::syntax::{arms, infix, list};
use crate::language::Language;
use crate::program::{Block, Expression, Operation, Statement};
use crate::types::{FIELDS, Type};

/// Routines that are added if the text holds their first word.
const SUPPORT: [(&str, &str); 3] = [
    (
        "sized@",
        "\
routine sized@Array[E]
    takes size Unsigned
    returns Array[E]
    array :@= new@Array[E]()
    while array.size < size
        call append@(array, null@E)
    return array",
    ),
    (
        "show@Long_Integer",
        r"routine show@Long_Integer
    takes value Long_Integer
    text :@= new@String()
    call buffer_append@(value, text)
    call character_append@(text, '\n\')
    call p@(text)",
    ),
    (
        "show@Double",
        r#"routine show@Double
    takes value Double
    if value = value
        call p@(form@("%16e%\n\") / f@(value))
    else
        call p@("nan\n\")"#,
    ),
];

pub(super) fn program(printer: &mut Printer) {
    let program = printer.program;
    for global in &program.globals {
        printer.line(format_args!("global {global}@Easy_C {}", type_name(global.ty)));
    }
    for function in &program.functions {
        printer.under(format_args!("routine f{}@Easy_C", function.id), |printer| {
            for param in &function.params {
                printer.line(format_args!("takes {param} {}", type_name(param.ty)));
            }
            match function.result {
                Type::Void => printer.line("returns_nothing"),
                result => printer.line(format_args!("returns {}", type_name(result))),
            }
            function.body.iter().for_each(|it| statement(printer, it));
        });
    }
    // The arguments depend on the command line, so that they cannot be folded.
    printer.under("routine main@Easy_C", |printer| {
        printer.line("takes arguments Array[String]");
        printer.line("returns Integer");
        let hidden = |arg: &BigInt| {
            format!("integer@(arguments.size - 1) ^ {}", whole(Language::EasyC.int(), arg))
        };
        let args = list(&program.runs[0], hidden);
        printer.line(format_args!("return f{}@Easy_C({args})", program.main().id));
    });
    for (word, routine) in SUPPORT {
        if printer.text.contains(word) {
            printer.line(routine);
        }
    }
    if printer.text.contains("Node") {
        printer.under("define Node", define_node);
    }
}

fn define_node(printer: &mut Printer) {
    for (head, is_member) in [("record", false), ("variant kind Node_Kind", true)] {
        printer.under(head, |printer| {
            for field in FIELDS.iter().filter(|field| field.is_member == is_member) {
                printer.line(format_args!("{} {}", field.name, type_name(field.ty)));
            }
        });
    }
}

/// The name of a scalar, and the suffix of its literals.
fn scalar(ty: Type) -> (&'static str, &'static str) {
    match ty {
        Type::Unsigned(8) => ("Byte", "b"),
        Type::Signed(16) => ("Short", "s"),
        Type::Unsigned(32) => ("Unsigned", ""),
        Type::Signed(32) => ("Integer", "i"),
        Type::Unsigned(64) => ("Long_Unsigned", "lu"),
        Type::Signed(64) => ("Long_Integer", "li"),
        Type::Float => ("Float", "f"),
        Type::Double => ("Double", ""),
        _ => unreachable!("Easy-C has no {ty:?}"),
    }
}

fn type_name(ty: Type) -> String {
    match ty {
        Type::Bool => "Logical".into(),
        Type::Node => "Node".into(),
        Type::Array(element) => format!("Array[{}]", type_name(*element)),
        _ => scalar(ty).0.into(),
    }
}

fn body(printer: &mut Printer, head: &str, block: &Block) {
    if block.is_empty() {
        printer.under(head, |printer| printer.line("do_nothing"));
    } else {
        printer.block(head, block, statement);
    }
}

fn statement(printer: &mut Printer, it: &Statement) {
    match it {
        Statement::Declare(variable, value) => {
            printer.line(format_args!("{variable} :@= {}", expression(value)));
        }
        Statement::Assign { target, value } => {
            printer.line(format_args!("{} := {}", expression(target), expression(value)));
        }
        Statement::Append { array, value } => {
            printer.line(format_args!(
                "call append@({}, {})",
                expression(array),
                expression(value)
            ));
        }
        Statement::Evaluate(value) => printer.line(format_args!("call {}", expression(value))),
        Statement::Print(value) => {
            printer.line(format_args!("call show@{}({})", type_name(value.ty), expression(value)));
        }
        Statement::If { .. } => {
            for (position, (condition, block)) in arms(it).into_iter().enumerate() {
                let word = if position == 0 { "if" } else { "else_if" };
                let head = condition.map(|test| format!("{word} {}", expression(test)));
                body(printer, &head.unwrap_or("else".into()), block);
            }
        }
        Statement::Switch { subject, labels, cases, default } => {
            printer.under(format_args!("switch {}", expression(subject)), |printer| {
                for (label, case) in labels.iter().zip(cases) {
                    body(printer, &format!("case {}", whole(subject.ty, label)), case);
                }
                if !default.is_empty() {
                    body(printer, "default", default);
                }
            });
        }
        Statement::While { condition, body: block } => {
            body(printer, &format!("while {}", expression(condition)), block);
        }
        Statement::Break(loops) => printer.line(format_args!("break {loops}")),
        Statement::Continue(loops) => printer.line(format_args!("continue {loops}")),
        Statement::Return(Some(value)) => {
            printer.line(format_args!("return {}", expression(value)))
        }
        Statement::Return(None) => printer.line("return"),
        Statement::Abort => printer.line("assert 0f"),
        Statement::For { .. } | Statement::Exit(_) => unreachable!("Easy-C has no {it:?}"),
    }
}

fn expression(it: &Expression) -> String {
    match (&it.operation, &it.operands[..]) {
        (Operation::Int(_), _) if it.ty == Type::Bool => {
            if it.is_int(1) { "1t" } else { "0f" }.into()
        }
        (Operation::Int(int), _) => whole(it.ty, int),
        (Operation::Real(value), _) => real(it.ty, *value),
        (Operation::Global(global), _) => format!("({global}@Easy_C)"),
        (Operation::Convert, [value]) => {
            format!("{}@({})", type_name(it.ty).to_lowercase(), expression(value))
        }
        (Operation::Call(id), args) => format!("f{id}@Easy_C({})", list(args, expression)),
        (Operation::NewArray, [size]) => {
            format!("sized@{}({})", type_name(it.ty), expression(size))
        }
        (Operation::Length, [array]) => format!("{}.size", expression(array)),
        (Operation::Pop, [array]) => format!("pop@({})", expression(array)),
        (Operation::NewNode, _) => "new@Node()".into(),
        (Operation::NullNode, _) => "(null@Node)".into(),
        (Operation::Field(field), [node]) => format!("{}.{}", expression(node), field.name),
        (Operation::Holds(member), [node]) => {
            format!("({}.kind = {}@Node_Kind)", expression(node), member.name)
        }
        _ => infix(Language::EasyC, it, expression),
    }
}

/// No literal is negative, and the least value has no opposite.
fn whole(ty: Type, int: &BigInt) -> String {
    let (_, suffix) = scalar(ty);
    match int.sign() {
        Sign::Minus if ty.wrap(-int) == *int => format!("({}{suffix} - 1{suffix})", int + 1),
        _ => format!("{int}{suffix}"),
    }
}

/// A literal needs a point.
fn real(ty: Type, real: f64) -> String {
    let digits = if ty == Type::Float { format!("{:e}", real as f32) } else { format!("{real:e}") };
    let digits = if digits.contains('.') { digits } else { digits.replace('e', ".0e") };
    digits + scalar(ty).1
}
