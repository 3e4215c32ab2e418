use super::printer::{Printer, StatementPrinter};
use super::syntax::{arms, infix, prefix, update};
use crate::language::Language;
use crate::program::{Binary, Block, Expression, Operation, Statement};

/// A dialect is one of the three syntaxes; from this one on, with the spellings of March 2014.
const FIRST_LATER_DIALECT: u8 = 3;

pub(super) fn program(printer: &mut Printer) {
    printer.runs("# ctvm: --data", ",");
    let main = printer.program.main();
    let syntax = usize::from(printer.program.dialect % FIRST_LATER_DIALECT);
    for (position, param) in main.params.iter().enumerate() {
        let object = if is_later(printer) { ["msg", "call", "tx"][position % 3] } else { "tx" };
        printer.line(match syntax {
            0 => format!("{param} = {object}.data[{position}]"),
            1 => format!("{param} = {object}.data[{position}];"),
            _ => format!("(set {param} (pseudo {object}.data {position}))"),
        });
    }
    let syntaxes: [StatementPrinter; 3] = [indented, braces, lisp];
    for statement in &main.body {
        syntaxes[syntax](printer, statement);
    }
    if is_later(printer) {
        printer.text = printer.text.replace("array()", "array(4)").replace("(array)", "(array 4)");
    }
}

fn is_later(printer: &Printer) -> bool {
    printer.program.dialect >= FIRST_LATER_DIALECT
}

fn indented(printer: &mut Printer, it: &Statement) {
    match it {
        Statement::If { .. } => {
            for (position, (condition, block)) in arms(it).into_iter().enumerate() {
                let word = if position == 0 { "if" } else { "elif" };
                let head = condition.map(|test| format!("{word} {}", expression(test)));
                indented_body(printer, &head.unwrap_or("else".into()), block);
            }
        }
        Statement::While { condition, body } => {
            indented_body(printer, &format!("while {}", expression(condition)), body);
        }
        _ => return printer.line(simple(it)),
    }
    if is_later(printer) {
        printer.line("end");
    }
}

fn indented_body(printer: &mut Printer, head: &str, block: &Block) {
    if block.is_empty() {
        let first = printer.program.main().params[0];
        printer.line(format_args!("{head}: {first} = {first}"));
    } else {
        printer.block(format_args!("{head}:"), block, indented);
    }
}

fn braces(printer: &mut Printer, it: &Statement) {
    match it {
        Statement::If { .. } => printer.braced_if(it, expression, braces),
        Statement::While { condition, body } => {
            printer.braced(format_args!("while {}", expression(condition)), body, braces);
        }
        _ => printer.line(simple(it) + ";"),
    }
}

fn simple(it: &Statement) -> String {
    match it {
        Statement::Declare(variable, value) => format!("{variable} = {}", expression(value)),
        Statement::Assign { target, value } => {
            let (operator, value) = compound(target, value);
            format!("{} {operator}= {}", expression(target), expression(value))
        }
        Statement::Return(Some(value)) => format!("return {}", expression(value)),
        Statement::Return(None) => "exit".into(),
        _ => unreachable!("ECLL has no {it:?}"),
    }
}

/// What goes before the `=` of an assignment, and what after.
fn compound<'e>(target: &Expression, value: &'e Expression) -> (&'static str, &'e Expression) {
    match update(target, value) {
        Some((operator @ (Binary::Add | Binary::Sub | Binary::Mul | Binary::Div), operand)) => {
            (Language::Ecll.spelling(operator).0, operand)
        }
        _ => ("", value),
    }
}

fn expression(it: &Expression) -> String {
    match (&it.operation, &it.operands[..]) {
        (Operation::NewArray, _) => "array()".into(),
        (Operation::Convert, [word]) => format!("({})", expression(word)),
        (Operation::Storage, [key]) => format!("contract.storage[{}]", expression(key)),
        _ => infix(Language::Ecll, it, expression),
    }
}

fn lisp(printer: &mut Printer, it: &Statement) {
    match it {
        Statement::Declare(variable, value) => {
            printer.line(format_args!("(set {variable} {})", form(value)));
        }
        Statement::Assign { target, value } => {
            let (operator, value) = compound(target, value);
            let head = if operator.is_empty() { "set".into() } else { format!("{operator}=") };
            printer.line(format_args!("({head} {} {})", form(target), form(value)));
        }
        Statement::If { .. } => {
            for (position, (condition, block)) in arms(it).into_iter().enumerate() {
                let word = if position == 0 { "(if" } else { ") elif" };
                let head =
                    condition.map_or(") else".into(), |test| format!("{word} {}", form(test)));
                printer.block(format_args!("{head} (seq"), block, lisp);
            }
            printer.line("))");
        }
        Statement::While { condition, body } => {
            printer.block(format_args!("(while {} (seq", form(condition)), body, lisp);
            printer.line("))");
        }
        Statement::Return(Some(value)) => printer.line(format_args!("(return {})", form(value))),
        _ => printer.line(simple(it)),
    }
}

fn form(it: &Expression) -> String {
    let head = match &it.operation {
        Operation::Unary(operator) => prefix(*operator).to_string(),
        Operation::Binary(operator) => Language::Ecll.spelling(*operator).0.into(),
        Operation::BuiltIn(function) => function.name().into(),
        Operation::Element => "arr".into(),
        Operation::Storage => "pseudo contract.storage".into(),
        Operation::NewArray => return "(array)".into(),
        Operation::Convert => return form(&it.operands[0]),
        _ => return expression(it),
    };
    format!("({head} {})", Vec::from_iter(it.operands.iter().map(form)).join(" "))
}
