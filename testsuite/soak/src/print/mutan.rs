use super::{Page, infix, update};
use crate::language::Language;
use crate::program::{Binary, Expression, Operation, Statement};
use crate::types::Type;

pub(super) fn program(page: &mut Page) {
    page.runs("// ctvm: --data", ",");
    let main = page.program.main();
    for (position, param) in main.params.iter().enumerate() {
        page.line(format_args!("big {param} = this.data[{position}]"));
    }
    main.body.iter().for_each(|it| statement(page, it));
}

fn type_name(ty: Type) -> String {
    match ty.element().unwrap_or(ty).bits() {
        Some(1) => "bool".into(),
        Some(160) => "addr".into(),
        Some(bits @ ..256) => format!("int{bits}"),
        _ => "big".into(),
    }
}

fn statement(page: &mut Page, it: &Statement) {
    match it {
        Statement::Declare(array, Expression { operation: Operation::NewArray, operands, .. }) => {
            page.line(format_args!(
                "{}[{}] {array}",
                type_name(array.ty),
                expression(&operands[0])
            ));
        }
        Statement::Declare(variable, value) => {
            let (ty, value) = (type_name(variable.ty), stored(variable.ty, value));
            page.line(format_args!("{ty} {variable} = {value}"));
        }
        Statement::Assign { target, value } => page.line(assignment(target, value)),
        Statement::If { .. } => page.braced_if(it, expression, statement),
        Statement::While { condition, body } => match body.split_last() {
            Some((Statement::Assign { target, value }, body))
                if page.program.dialect > 0 && !body.iter().any(declares) =>
            {
                let (test, step) = (expression(condition), assignment(target, value));
                page.braced(format_args!("for {test}; {step}"), body, statement);
            }
            _ => page.braced(format_args!("for {}", expression(condition)), body, statement),
        },
        Statement::Return(Some(value)) => page.line(format_args!("return {}", expression(value))),
        Statement::Return(None) => page.line("exit()"),
        Statement::Abort => page.line("asm ( PUSH 0 PUSH 0 REVERT )"),
        _ => unreachable!("Mutan has no {it:?}"),
    }
}

/// The step of a `for` stands above the body, so it cannot use what that declares.
fn declares(statement: &Statement) -> bool {
    matches!(statement, Statement::Declare(..))
}

fn assignment(target: &Expression, value: &Expression) -> String {
    let place = expression(target);
    match update(target, value) {
        Some((Binary::Add, step)) if step.is_int(1) => place + "++",
        Some((Binary::Sub, step)) if step.is_int(1) => place + "--",
        _ => format!("{place} = {}", stored(target.stored_type(), value)),
    }
}

/// A literal has to fit the place that it is stored in.
fn stored(ty: Type, value: &Expression) -> String {
    match &value.operation {
        Operation::Int(int) => ty.wrap(int.clone()).to_string(),
        _ => expression(value),
    }
}

fn expression(it: &Expression) -> String {
    match (&it.operation, &it.operands[..]) {
        (Operation::Length, [array]) => format!("(sizeof({}) / 32)", expression(array)),
        (Operation::Storage, [key]) => format!("this.store[{}]", expression(key)),
        _ => infix(Language::Mutan, it, expression),
    }
}
