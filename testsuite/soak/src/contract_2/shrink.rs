//! Makes a program smaller, one edit at a time, for as long as it stays of interest. An edit may
//! break the program; the evaluator or the compiler then turns it down.

use super::program::{Block, Expression, Operation, Program, Statement};
use super::types::Type;

/// The smaller variants of a program at one numbered site, or `None` past the last site.
type Edits = fn(&Program, usize) -> Option<Vec<Program>>;

pub fn shrink(mut program: Program, mut is_of_interest: impl FnMut(&Program) -> bool) -> Program {
    let all: [Edits; 6] = [
        without_call,
        at_statement,
        without_function,
        without_constant,
        without_field,
        at_expression,
    ];
    loop {
        let mut has_shrunk = false;
        for edits in all {
            let mut site = 0;
            while let Some(candidates) = edits(&program, site) {
                match candidates.into_iter().find(&mut is_of_interest) {
                    Some(smaller) => {
                        program = smaller;
                        has_shrunk = true;
                    }
                    None => site += 1,
                }
            }
        }
        if !has_shrunk {
            return program;
        }
    }
}

/// Removes one item from the list that `list_of` finds. The last goes first, as it may need the others.
fn without<T>(
    program: &Program,
    site: usize,
    list_of: impl Fn(&mut Program) -> Option<&mut Vec<T>>,
) -> Option<Vec<Program>> {
    let mut copy = program.clone();
    let list = list_of(&mut copy)?;
    list.remove(list.len().checked_sub(site + 1)?);
    Some(vec![copy])
}

fn without_call(program: &Program, site: usize) -> Option<Vec<Program>> {
    without(program, site, |program| Some(&mut program.contract.as_mut()?.calls))
}

fn without_field(program: &Program, site: usize) -> Option<Vec<Program>> {
    without(program, site, |program| Some(&mut program.contract.as_mut()?.fields))
}

fn without_function(program: &Program, site: usize) -> Option<Vec<Program>> {
    without(program, site, |program| Some(&mut program.functions))
}

fn without_constant(program: &Program, site: usize) -> Option<Vec<Program>> {
    without(program, site, |program| Some(&mut program.constants))
}

/// Removes a statement, or puts one of its blocks in its place.
fn at_statement(program: &Program, site: usize) -> Option<Vec<Program>> {
    let (_, mut statement) = replace_statement(program, site, &Block::new())?;
    let mut replacements = vec![Block::new()];
    replacements.extend(statement.blocks_mut().into_iter().map(std::mem::take));
    replacements.iter().map(|block| Some(replace_statement(program, site, block)?.0)).collect()
}

/// Gives the statement that was replaced too. Within a block, sites count from the end.
fn replace_statement(program: &Program, site: usize, new: &Block) -> Option<(Program, Statement)> {
    let mut copy = program.clone();
    let mut replaced = None;
    let mut passed = 0;
    copy.for_each_block(&mut |block| {
        let length = block.len();
        if replaced.is_none() && site < passed + length {
            let position = passed + length - 1 - site;
            replaced = block.splice(position..=position, new.clone()).next();
        }
        passed += length;
    });
    Some((copy, replaced?))
}

/// Replaces an expression by zero, or by a part of it that has the same type.
fn at_expression(program: &Program, site: usize) -> Option<Vec<Program>> {
    let mut replacements = None;
    edit_expression(program, site, |expression| replacements = Some(simpler(expression)));
    let replace = |new: Expression| edit_expression(program, site, |old| *old = new.clone());
    Some(replacements?.into_iter().map(replace).collect())
}

fn edit_expression(
    program: &Program,
    site: usize,
    mut edit: impl FnMut(&mut Expression),
) -> Program {
    let mut copy = program.clone();
    let mut passed = 0;
    copy.for_each_expression(&mut |expression| {
        if passed == site {
            edit(expression);
        }
        passed += 1;
    });
    copy
}

fn simpler(expression: &Expression) -> Vec<Expression> {
    let mut candidates = Vec::new();
    if expression.ty.is_value() {
        candidates.push(Expression::zero(&expression.ty));
    }
    for operand in &expression.operands {
        for part in [operand].into_iter().chain(&operand.operands) {
            if part.ty == expression.ty && !needs_context(part) {
                candidates.push(part.clone());
            }
        }
    }
    candidates.retain(|candidate| size(candidate) < size(expression));
    candidates
}

/// Without a context, an array literal would be a `T[N]`.
fn needs_context(expression: &Expression) -> bool {
    expression.operation == Operation::Aggregate
        && (matches!(expression.ty, Type::Array(_))
            || expression.operands.iter().any(needs_context))
}

/// Falls with each edit, so shrinking ends. A literal counts for least.
fn size(expression: &Expression) -> usize {
    let own = if matches!(expression.operation, Operation::Literal(_)) { 1 } else { 2 };
    own + expression.operands.iter().map(size).sum::<usize>()
}
