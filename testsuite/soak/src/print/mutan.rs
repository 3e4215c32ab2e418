//! Real files mix the two dialects of Mutan, so functions, lists and `print` appear in all of these:
//!
//! | Dialect | Spellings |
//! |---|---|
//! | 0 | The earlier ones |
//! | 1 | The same, with `for test; step` |
//! | 2, 4 | The later ones, with `:=` and `#define`. Functions come last, so their locals hide globals |
//! | 3, 5 | The later ones, with `const`. Each branch is a bare block |
//!
//! In 4 and 5 the program is the body of `return compile { … }`.

use super::printer::Printer;
use super::syntax::{arms, infix, list, update};
use crate::language::Language;
use crate::program::{Binary, Expression, Function, Operation, Statement, Variable};
use crate::types::Type;

const FIRST_LATER_DIALECT: u8 = 2;

/// The numbers that the later dialects write as constants, such as `N3`.
const NAMED_NUMBERS: std::ops::Range<u8> = 2..6;

pub(super) fn program(printer: &mut Printer) {
    printer.runs("// ctvm: --data", ",");
    if is_later(printer) {
        for number in NAMED_NUMBERS {
            let value = format!("{} + 1", number - 1);
            printer.line(match uses_bare_blocks(printer) {
                true => format!("const N{number} = {value}"),
                false => format!("#define N{number} {value}"),
            });
        }
    }
    if printer.program.is_creation_code() {
        printer.under("return compile {", body);
        printer.line("}");
    } else {
        body(printer);
    }
}

fn is_later(printer: &Printer) -> bool {
    printer.program.dialect >= FIRST_LATER_DIALECT
}

fn uses_bare_blocks(printer: &Printer) -> bool {
    is_later(printer) && printer.program.dialect % 2 == 1
}

fn body(printer: &mut Printer) {
    let (main, helpers) = printer.program.functions.split_last().expect("a program has a `main`");
    let helpers_come_last = is_later(printer) && !uses_bare_blocks(printer);
    for global in &printer.program.globals {
        printer.line(format_args!("{} g{}", type_name(printer, global.ty), global.id));
    }
    if !helpers_come_last {
        functions(printer, helpers);
    }
    let data = if is_later(printer) { "message.data" } else { "this.data" };
    for (position, param) in main.params.iter().enumerate() {
        printer.line(format_args!("{} {param} = {data}[{position}]", type_name(printer, param.ty)));
    }
    for it in &main.body {
        statement(printer, it);
    }
    if helpers_come_last {
        functions(printer, helpers);
    }
}

fn functions(printer: &mut Printer, functions: &[Function]) {
    for Function { id, params, result, body } in functions {
        let params = list(params, |param| format!("{} {param}", type_name(printer, param.ty)));
        let marker = if *result == Type::Void { "" } else { " var" };
        printer.braced(format_args!("func f{id}({params}){marker}"), body, statement);
    }
}

fn type_name(printer: &Printer, ty: Type) -> String {
    match ty.element().unwrap_or(ty).bits() {
        Some(1) => "bool".into(),
        Some(160) => "addr".into(),
        Some(bits @ ..256) => format!("int{bits}"),
        _ if is_later(printer) => "var".into(),
        _ => "big".into(),
    }
}

fn statement(printer: &mut Printer, it: &Statement) {
    let print = expression_printer(printer);
    match it {
        Statement::Declare(variable, value) => printer.line(declaration(printer, *variable, value)),
        Statement::Assign { target, value } => printer.line(assignment(printer, target, value)),
        Statement::Evaluate(call) => printer.line(print(call)),
        Statement::Print(value) => printer.line(format_args!("print({})", print(value))),
        Statement::If { .. } if uses_bare_blocks(printer) => {
            for (position, (condition, block)) in arms(it).into_iter().enumerate() {
                let before = if position == 0 { "" } else { "}} else " };
                let test = condition.map_or(String::new(), |it| format!("if {} ", print(it)));
                printer.block(format_args!("{before}{test}{{{{"), block, statement);
            }
            printer.line("}}");
        }
        Statement::If { .. } => printer.braced_if(it, print, statement),
        Statement::While { condition, body } => match body.split_last() {
            Some((Statement::Assign { target, value }, body))
                if printer.program.dialect > 0 && !body.iter().any(declares) =>
            {
                let start = if is_later(printer) { "; " } else { "" };
                let test = print(condition);
                let step = assignment(printer, target, value);
                printer.braced(format_args!("for {start}{test}; {step}"), body, statement);
            }
            _ => printer.braced(format_args!("for {}", print(condition)), body, statement),
        },
        Statement::Return(Some(value)) => printer.line(format_args!("return {}", print(value))),
        // Only a function without a result has this, and its caller drops the value.
        Statement::Return(None) => printer.line("return 0"),
        Statement::Exit(Some(output)) => printer.line(format_args!("exit {}", print(output))),
        Statement::Exit(None) => printer.line(if is_later(printer) { "stop()" } else { "exit()" }),
        Statement::Abort => printer.line("asm ( PUSH 0 PUSH 0 REVERT )"),
        _ => unreachable!("Mutan has no {it:?}"),
    }
}

/// The step of a `for` stands above the body, so it cannot use what that declares.
fn declares(statement: &Statement) -> bool {
    matches!(statement, Statement::Declare(..))
}

fn declaration(printer: &Printer, variable: Variable, value: &Expression) -> String {
    let ty = type_name(printer, variable.ty);
    if let (Some(element), [length, values @ ..]) = (variable.ty.element(), &value.operands[..]) {
        let array = format!("{ty}[{}] {variable}", expression_printer(printer)(length));
        return match values {
            [] => array,
            _ => format!("{array} = {{ {} }}", list(values, |it| stored(printer, element, it))),
        };
    }
    let value = stored(printer, variable.ty, value);
    if ty == "var" && !uses_bare_blocks(printer) {
        return format!("{variable} := {value}");
    }
    format!("{ty} {variable} = {value}")
}

fn assignment(printer: &Printer, target: &Expression, value: &Expression) -> String {
    let place = expression_printer(printer)(target);
    match update(target, value) {
        Some((Binary::Add, step)) if step.is_int(1) => place + "++",
        Some((Binary::Sub, step)) if step.is_int(1) => place + "--",
        _ => format!("{place} = {}", stored(printer, target.stored_type(), value)),
    }
}

/// A literal has to fit the place that it is stored in.
fn stored(printer: &Printer, ty: Type, value: &Expression) -> String {
    match &value.operation {
        Operation::Int(int) => ty.wrap(int.clone()).to_string(),
        _ => expression_printer(printer)(value),
    }
}

fn expression_printer(printer: &Printer) -> fn(&Expression) -> String {
    if is_later(printer) { later } else { earlier }
}

fn earlier(it: &Expression) -> String {
    match (&it.operation, &it.operands[..]) {
        (Operation::Storage, [key]) => format!("this.store[{}]", earlier(key)),
        _ => either(it, earlier),
    }
}

fn later(it: &Expression) -> String {
    match (&it.operation, &it.operands[..]) {
        (Operation::Storage, [key]) => format!("contract.storage[{}]", later(key)),
        (Operation::Int(int), _) if NAMED_NUMBERS.into_iter().any(|named| it.is_int(named)) => {
            format!("N{int}")
        }
        (Operation::Binary(Binary::Pow), _) => either(it, later).replace('^', "**"),
        _ => either(it, later),
    }
}

fn either(it: &Expression, print: fn(&Expression) -> String) -> String {
    match (&it.operation, &it.operands[..]) {
        (Operation::Global(global), _) => format!("g{}", global.id),
        (Operation::Length, [array]) => format!("(sizeof({}) / 32)", print(array)),
        _ => infix(Language::Mutan, it, print),
    }
}
