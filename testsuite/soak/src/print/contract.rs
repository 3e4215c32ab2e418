use super::{Page, infix, list};
use crate::language::Language;
use crate::program::{Expression, Operation, Statement};

pub(super) fn program(page: &mut Page) {
    page.runs("// ctvm:", " ");
    for function in &page.program.functions {
        let (name, params) =
            (page.function_name(function.id), list(&function.params, ToString::to_string));
        page.braced(format_args!("fn {name}({params})"), &function.body, statement);
    }
}

fn statement(page: &mut Page, it: &Statement) {
    match it {
        Statement::Declare(variable, value) => {
            page.line(format_args!("var {variable} = {};", expression(value)));
        }
        Statement::Assign { target, value } => {
            page.line(format_args!("{} = {};", expression(target), expression(value)));
        }
        Statement::Evaluate(value) => page.line(format_args!("{};", expression(value))),
        Statement::Print(value) => page.line(format_args!("print({});", expression(value))),
        Statement::If { .. } => {
            page.braced_if(it, |test| format!("({})", expression(test)), statement);
        }
        Statement::Switch { subject, labels, cases, default } => {
            page.under(format_args!("switch {} {{", expression(subject)), |page| {
                for (label, case) in labels.iter().zip(cases) {
                    page.block(format_args!("case {label}:"), case, statement);
                }
                if !default.is_empty() {
                    page.block("else:", default, statement);
                }
            });
            page.line("}");
        }
        Statement::While { condition, body } => {
            page.braced(format_args!("while ({})", expression(condition)), body, statement);
        }
        Statement::Return(Some(value)) => page.line(format_args!("return {};", expression(value))),
        Statement::Return(None) => page.line("return;"),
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
