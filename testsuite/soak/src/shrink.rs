//! Makes a program smaller, one edit at a time, for as long as it stays of interest. An edit may
//! break the program; the evaluator or the compiler then turns it down.

use std::ptr;

use crate::evaluate::{Value, evaluate_watching};
use crate::print::source;
use crate::program::{Expression, Operation, Program, Statement};
use crate::types::Type;

/// The variants of a program at one numbered site; `None` past the last site.
type Edits = fn(&Program, usize) -> Option<Vec<Program>>;

pub fn shrink(mut program: Program, mut is_of_interest: impl FnMut(&Program) -> bool) -> Program {
    let all: [Edits; 5] = [at_statement, at_function, at_parameter, at_expression, at_inputs];
    let mut least = size(&mut program);
    loop {
        let before = least;
        for edits in all {
            let mut site = 0;
            while let Some(candidates) = edits(&program, site) {
                let mut sized = candidates.into_iter().map(|mut it| (size(&mut it), it));
                match sized.find(|(size, it)| *size < least && is_of_interest(it)) {
                    Some(smaller) => (least, program) = smaller,
                    None => site += 1,
                }
            }
        }
        if least == before {
            return program;
        }
    }
}

/// Falls with each edit that is kept, so shrinking ends. A literal counts for least.
fn size(program: &mut Program) -> (usize, usize) {
    let mut weight = usize::from(program.stresses_collector) + usize::from(program.dialect);
    program.for_each_block(&mut |block| weight += 2 * block.len());
    program.for_each_expression(&mut |it| {
        weight +=
            if matches!(it.operation, Operation::Int(_) | Operation::Real(_)) { 1 } else { 2 };
    });
    (weight, source(program).len())
}

fn at_statement(program: &Program, site: usize) -> Option<Vec<Program>> {
    let replaced = |with: &mut dyn FnMut(&Statement) -> Vec<Statement>| {
        let (mut copy, mut left) = (program.clone(), Some(site));
        copy.for_each_block(&mut |block| {
            // From the end, since a later statement may need an earlier one.
            if let Some(at) = left.filter(|&left| left < block.len()).map(|it| block.len() - 1 - it)
            {
                let new = with(&block[at]);
                block.splice(at..=at, new);
                left = None;
            }
            left = left.map(|left| left - block.len());
        });
        left.is_none().then_some(copy)
    };
    let mut others = Vec::new();
    let without = replaced(&mut |statement| {
        others = simpler_statements(program, statement);
        Vec::new()
    })?;
    let others = others.into_iter().filter_map(|other| replaced(&mut |_| other.clone()));
    Some([without].into_iter().chain(others).collect())
}

/// Each of its blocks, or a direct look at one of its values.
fn simpler_statements(program: &Program, statement: &Statement) -> Vec<Vec<Statement>> {
    let (values, blocks) = statement.parts();
    let shown =
        values.into_iter().filter(|value| value.ty.is_number()).cloned().map(|value| match program
            .language
            .is_for_chain()
        {
            true => vec![Statement::Return(Some(value))],
            false => vec![Statement::Print(value)],
        });
    blocks.into_iter().cloned().chain(shown).collect()
}

fn at_function(program: &Program, site: usize) -> Option<Vec<Program>> {
    let mut copy = program.clone();
    match site.checked_sub(program.functions.len() - 1) {
        None => _ = copy.functions.remove(site),
        Some(global) if global < program.globals.len() => _ = copy.globals.remove(global),
        Some(_) => return None,
    }
    Some(vec![copy])
}

/// `main` keeps its own, which the runs supply.
fn at_parameter(program: &Program, site: usize) -> Option<Vec<Program>> {
    let helpers = program.functions.iter().enumerate().rev().skip(1);
    let mut params =
        helpers.flat_map(|(at, it)| (0..it.params.len()).map(move |param| (at, param)));
    let ((function, param), mut copy) = (params.nth(site)?, program.clone());
    copy.functions[function].params.remove(param);
    let call = Operation::Call(program.functions[function].id);
    copy.for_each_expression(&mut |it| {
        if it.operation == call {
            it.operands.remove(param);
        }
    });
    Some(vec![copy])
}

fn at_expression(program: &Program, site: usize) -> Option<Vec<Program>> {
    fn visit(program: &mut Program, site: usize, mut act: impl FnMut(&mut Expression)) {
        let mut sites = 0..;
        program.for_each_expression(&mut |it| {
            if sites.next() == Some(site) {
                act(it);
            }
        });
    }
    let (mut copy, mut found, mut first_value) = (program.clone(), None, None);
    visit(&mut copy, site, |it| found = Some((ptr::from_ref(it), it.clone())));
    let (address, expression) = found?;
    _ = evaluate_watching(&copy, &mut |it, value| {
        if ptr::eq(it, address) {
            first_value.get_or_insert_with(|| value.clone());
        }
    });
    let with = |simpler: Expression| {
        let mut copy = program.clone();
        visit(&mut copy, site, |it| *it = simpler.clone());
        copy
    };
    Some(simpler_expressions(expression, first_value).into_iter().map(with).collect())
}

fn simpler_expressions(expression: Expression, first_value: Option<Value>) -> Vec<Expression> {
    let (ty, mut simpler) = (expression.ty, Vec::new());
    if ty.is_whole() || ty == Type::Bool {
        simpler.extend([0, 1].map(|small| Expression::int(ty, small)));
    }
    simpler.extend(match (first_value, &expression.operation) {
        (_, Operation::Int(int)) => Some(Expression::int(ty, int / 10)),
        (Some(Value::Int(int)), _) if ty.is_whole() => Some(Expression::int(ty, int)),
        (Some(Value::Real(real)), _) if real.is_finite() => Some(Expression::real(ty, real)),
        _ if ty.is_real() => Some(Expression::real(ty, 1.0)),
        _ if ty == Type::Node => Some(Expression::new(ty, Operation::NewNode, [])),
        _ => None,
    });
    simpler.extend(expression.operands.into_iter().filter(|operand| operand.ty == ty));
    simpler
}

fn at_inputs(program: &Program, site: usize) -> Option<Vec<Program>> {
    let args = program.runs.get(site)?;
    let with = |edit: &dyn Fn(&mut Program)| {
        let mut copy = program.clone();
        edit(&mut copy);
        copy
    };
    let mut all = vec![with(&|it| it.dialect = 0), with(&|it| it.stresses_collector = false)];
    all.extend((program.runs.len() > 1).then(|| with(&|it| _ = it.runs.remove(site))));
    all.extend((0..args.len()).map(|arg| with(&|it| it.runs[site][arg] = 0.into())));
    Some(all)
}
