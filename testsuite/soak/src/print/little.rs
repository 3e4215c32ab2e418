use super::{Page, infix, list};
use crate::language::Language;
use crate::program::{Expression, Operation, Statement};
use crate::types::Type;

pub(super) fn program(page: &mut Page) {
    if page.program.language == Language::LittleBig {
        page.line("; ctc: --int big");
    }
    page.runs("; ctvm:", " ");
    for function in &page.program.functions {
        let params = list(&function.params, |param| format!("{} {param}", type_name(param.ty)));
        let (result, name) = (type_name(function.result), page.function_name(function.id));
        page.braced(format_args!("{result} {name}({params})"), &function.body, statement);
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

fn statement(page: &mut Page, it: &Statement) {
    match it {
        Statement::Declare(array, Expression { operation: Operation::NewArray, operands, .. }) => {
            page.line(format_args!("array {array}[{}]", expression(&operands[0])));
        }
        Statement::Declare(variable, value) => {
            page.line(format_args!("{} {variable}", type_name(variable.ty)));
            if !value.is_int(0) {
                page.line(format_args!("{variable} := {}", expression(value)));
            }
        }
        Statement::Assign { target, value } => {
            page.line(format_args!("{} := {}", expression(target), expression(value)));
        }
        Statement::Evaluate(value) => page.line(expression(value)),
        Statement::Print(value) => page.line(format_args!("print({}, \"\\n\")", expression(value))),
        Statement::If { .. } => {
            page.braced_if(it, |test| format!("({})", expression(test)), statement);
        }
        Statement::While { condition, body } => {
            page.braced(format_args!("while ({})", expression(condition)), body, statement);
        }
        Statement::For { variable, over, body } => {
            page.braced(format_args!("for ({variable} : {})", expression(over)), body, statement);
        }
        Statement::Return(Some(value)) => page.line(format_args!("return {}", expression(value))),
        Statement::Return(None) => page.line("return"),
        Statement::Abort => page.line("abort()"),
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
