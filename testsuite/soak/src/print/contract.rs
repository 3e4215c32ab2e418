use super::printer::Printer;
use super::syntax::{infix, list};
use crate::language::Language;
use crate::program::{Expression, Operation, Statement};

pub(super) fn program(printer: &mut Printer) {
    printer.runs("// ctvm:", " ");
    for function in &printer.program.functions {
        let (name, params) =
            (printer.function_name(function.id), list(&function.params, ToString::to_string));
        printer.braced(format_args!("fn {name}({params})"), &function.body, statement);
    }
}

fn statement(printer: &mut Printer, it: &Statement) {
    match it {
        Statement::Declare(variable, value) => {
            printer.line(format_args!("var {variable} = {};", expression(value)));
        }
        Statement::Assign { target, value } => {
            printer.line(format_args!("{} = {};", expression(target), expression(value)));
        }
        Statement::Evaluate(value) => printer.line(format_args!("{};", expression(value))),
        Statement::Print(value) => printer.line(format_args!("print({});", expression(value))),
        Statement::If { .. } => {
            printer.braced_if(it, |test| format!("({})", expression(test)), statement);
        }
        Statement::Switch { subject, labels, cases, default } => {
            printer.under(format_args!("switch {} {{", expression(subject)), |printer| {
                for (label, case) in labels.iter().zip(cases) {
                    printer.block(format_args!("case {label}:"), case, statement);
                }
                if !default.is_empty() {
                    printer.block("else:", default, statement);
                }
            });
            printer.line("}");
        }
        Statement::While { condition, body } => {
            printer.braced(format_args!("while ({})", expression(condition)), body, statement);
        }
        Statement::Return(Some(value)) => {
            printer.line(format_args!("return {};", expression(value)))
        }
        Statement::Return(None) => printer.line("return;"),
        _ => unreachable!("Contract has no {it:?}"),
    }
}

fn expression(it: &Expression) -> String {
    match (&it.operation, &it.operands[..]) {
        (Operation::Text(text), _) => format!("{text:?}"),
        (Operation::Store(variable), [value]) => format!("({variable} = {})", expression(value)),
        _ => infix(Language::Contract, it, expression),
    }
}
