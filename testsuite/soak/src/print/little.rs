use super::printer::Printer;
use super::syntax::{infix, list};
use crate::language::Language;
use crate::program::{Expression, Operation, Statement};
use crate::types::Type;

pub(super) fn program(printer: &mut Printer) {
    if printer.program.language == Language::LittleBig {
        printer.line("; ctc: --int big");
    }
    printer.runs("; ctvm:", " ");
    for function in &printer.program.functions {
        let params = list(&function.params, |param| format!("{} {param}", type_name(param.ty)));
        let (result, name) = (type_name(function.result), printer.function_name(function.id));
        printer.braced(format_args!("{result} {name}({params})"), &function.body, statement);
    }
}

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Void => "void",
        Type::Bool => "bool",
        Type::Array(_) => "array",
        _ => "int",
    }
}

fn statement(printer: &mut Printer, it: &Statement) {
    match it {
        Statement::Declare(array, Expression { operation: Operation::NewArray, operands, .. }) => {
            printer.line(format_args!("array {array}[{}]", expression(&operands[0])));
        }
        Statement::Declare(variable, value) => {
            printer.line(format_args!("{} {variable}", type_name(variable.ty)));
            if !value.is_int(0) {
                printer.line(format_args!("{variable} := {}", expression(value)));
            }
        }
        Statement::Assign { target, value } => {
            printer.line(format_args!("{} := {}", expression(target), expression(value)));
        }
        Statement::Evaluate(value) => printer.line(expression(value)),
        Statement::Print(value) => {
            printer.line(format_args!("print({}, \"\\n\")", expression(value)))
        }
        Statement::If { .. } => {
            printer.braced_if(it, |test| format!("({})", expression(test)), statement);
        }
        Statement::While { condition, body } => {
            printer.braced(format_args!("while ({})", expression(condition)), body, statement);
        }
        Statement::For { variable, over, body } => {
            printer.braced(
                format_args!("for ({variable} : {})", expression(over)),
                body,
                statement,
            );
        }
        Statement::Return(Some(value)) => {
            printer.line(format_args!("return {}", expression(value)))
        }
        Statement::Return(None) => printer.line("return"),
        Statement::Abort => printer.line("abort()"),
        _ => unreachable!("Little has no {it:?}"),
    }
}

fn expression(it: &Expression) -> String {
    match (&it.operation, &it.operands[..]) {
        (Operation::Int(_), _) if it.ty == Type::Bool => it.is_int(1).to_string(),
        (Operation::Binary(operator), [left, right]) => {
            let (spelling, _) = Language::Little.spelling(*operator);
            format!("({} {spelling} {})", expression(left), expression(right))
        }
        (Operation::Choose, [test, then, otherwise]) => {
            format!("({} ? {} : {})", expression(test), expression(then), expression(otherwise))
        }
        (Operation::Length, [array]) => format!("sizeof({})", expression(array)),
        _ => infix(Language::Little, it, expression),
    }
}
