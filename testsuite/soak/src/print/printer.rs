//! Collects the indented lines of a program.

use std::fmt::{Display, Write};

use super::syntax::arms;
use crate::program::{Expression, Program, Statement};

pub(super) struct Printer<'p> {
    pub program: &'p Program,
    pub text: String,
    pub depth: usize,
}

pub(super) type StatementPrinter = fn(&mut Printer, &Statement);

impl Printer<'_> {
    pub fn line(&mut self, line: impl Display) {
        _ = writeln!(self.text, "{:indent$}{line}", "", indent = 4 * self.depth);
    }

    /// A line, with the lines of `inside` indented below it.
    pub fn under(&mut self, head: impl Display, inside: impl FnOnce(&mut Self)) {
        self.line(head);
        self.depth += 1;
        inside(self);
        self.depth -= 1;
    }

    pub fn block(&mut self, head: impl Display, block: &[Statement], print: StatementPrinter) {
        self.under(head, |printer| block.iter().for_each(|statement| print(printer, statement)));
    }

    pub fn braced(&mut self, head: impl Display, block: &[Statement], print: StatementPrinter) {
        self.block(format_args!("{head} {{"), block, print);
        self.line("}");
    }

    pub fn braced_if(
        &mut self,
        statement: &Statement,
        test: impl Fn(&Expression) -> String,
        print: StatementPrinter,
    ) {
        for (position, (condition, block)) in arms(statement).into_iter().enumerate() {
            let before = if position == 0 { "" } else { "} else " };
            let test = condition.map_or(String::new(), |it| format!("if {} ", test(it)));
            self.block(format_args!("{before}{test}{{"), block, print);
        }
        self.line("}");
    }

    /// A comment for each run, with its arguments.
    pub fn runs(&mut self, start: &str, separator: &str) {
        for args in &self.program.runs {
            let args = Vec::from_iter(args.iter().map(ToString::to_string));
            self.line(format_args!("{start} {}", args.join(separator)));
        }
    }

    pub fn function_name(&self, id: usize) -> String {
        if id == self.program.main().id { "main".into() } else { format!("f{id}") }
    }
}
