//! Calls of the program's own functions, and of the built-in ones that they may hide.

use ct_ir::U256;
use ct_source::Diagnostic;
use ct_source::parse::Name;
use ct_source::text::code;

use super::Checker;
use super::constants::evaluate;
use crate::ast::{self, ExpressionKind as Written, Type, WORD_BYTES};
use crate::builtins::{FUNCTIONS, Function, Signature};
use crate::parse::hints;
use crate::program::{ExpressionKind, Gas, Message, Script, VariableId};

type Arguments<'a> = &'a [ast::Expression<'a>];

impl<'a> Checker<'a, '_> {
    pub(super) fn call(&mut self, callee: Name, args: Arguments<'a>) -> Option<ExpressionKind<'a>> {
        let Name { text, span } = callee;
        if let Some(own) = self.unit.function_named(text) {
            self.symbols.refer(span, own.symbol);
            let values = self.expressions(args);
            let function = &self.unit.program.functions[own.id];
            if args.len() != function.param_count {
                let error =
                    Diagnostic::wrong_argument_count(span, text, function.param_count, args.len());
                return self.fail(error.related(function.span, "defined here"));
            }
            return Some(ExpressionKind::Call(own.id, values?));
        }

        let distance = |row: &&Signature| row.params.len().abs_diff(args.len());
        let Some(signature) = Signature::all_named(text).min_by_key(distance) else {
            // Looking for a near name is slow, and of no use once errors are being dropped.
            if !self.diagnostics.overflowed() {
                self.report(self.unknown_function(callee));
            }
            return None;
        };
        if args.len() != signature.params.len() {
            let error =
                Diagnostic::wrong_argument_count(span, text, signature.params.len(), args.len());
            return self.fail(error.help(hints::usage(text)));
        }
        if signature.function.is_later() {
            self.note_later_form(span);
        }
        self.built_in(signature.function, args)
    }

    /// There are as many arguments as the function takes.
    fn built_in(&mut self, function: Function, args: Arguments<'a>) -> Option<ExpressionKind<'a>> {
        Some(match function {
            Function::Call | Function::Transact | Function::TransactWithGas => {
                ExpressionKind::Message(self.message(function, args)?.into())
            }
            Function::Create => {
                let value = self.expression(&args[0]);
                let script = self.script(&args[1]);
                ExpressionKind::Create(value?.into(), script?)
            }
            Function::SizeOf => {
                let variable = self.variable_argument(&args[0], "a variable or an array")?;
                ExpressionKind::Number(U256::from(self.unit.program.variables[variable].bytes()))
            }
            Function::Sha3 => self.sha3(&args[0], &args[1])?,
            Function::Byte => {
                let word = self.expression(&args[0]);
                let index = self.expression(&args[1]);
                ExpressionKind::Byte(word?.into(), index?.into())
            }
            Function::Stop => ExpressionKind::Stop,
            Function::Balance => ExpressionKind::Balance(self.expression(&args[0])?.into()),
            Function::Suicide => ExpressionKind::Suicide(self.expression(&args[0])?.into()),
            Function::Print => {
                self.unit.program.prints = true;
                ExpressionKind::Print(self.expression(&args[0])?.into())
            }
        })
    }

    fn message(&mut self, function: Function, args: Arguments<'a>) -> Option<Message<'a>> {
        let to = self.expression(&args[0]);
        let second = self.expression(&args[1]);
        if function == Function::Transact {
            let input = self.buffer(&args[2]);
            return Some(Message { to: to?, value: second?, gas: Gas::All, input, output: None });
        }
        let third = self.expression(&args[2]);
        let input = self.buffer(&args[3]);
        let output = args.get(4).and_then(|output| self.buffer(output));
        let (value, gas) = match function {
            Function::Call => (second?, Gas::AfterValue(third?)),
            _ => (third?, Gas::BeforeValue(second?)),
        };
        Some(Message { to: to?, value, gas, input, output })
    }

    fn buffer(&mut self, written: &'a ast::Expression<'a>) -> Option<VariableId> {
        if let Written::Literal(_, "nil") = self.unfolded(written).kind {
            return None;
        }
        self.variable_argument(written, "a whole variable, a whole array or `nil`")
    }

    fn variable_argument(
        &mut self,
        written: &'a ast::Expression<'a>,
        expected: &str,
    ) -> Option<VariableId> {
        match self.unfolded(written).kind {
            Written::Name(name) if !self.constants.contains(name.text) => {
                self.resolve_variable(name)
            }
            _ => {
                let error = Diagnostic::error(written.span, format!("expected {expected}"));
                self.fail(error.help("declare a variable for it, and name that here"))
            }
        }
    }

    fn sha3(
        &mut self,
        hashed: &'a ast::Expression<'a>,
        length: &'a ast::Expression<'a>,
    ) -> Option<ExpressionKind<'a>> {
        let id = self.variable_argument(hashed, "a whole variable or a whole array");
        let length = self.expression(length)?;
        let variable = self.unit.program.variables[id?];
        if let Some(wanted) = evaluate(&length).filter(|&it| it > U256::from(variable.bytes())) {
            let message = format!(
                "{} has {} bytes, but this is {wanted}",
                code(variable.name),
                variable.bytes()
            );
            let error = Diagnostic::error(length.span, message);
            return self.fail(error.related(variable.span, "declared here"));
        }
        Some(ExpressionKind::Sha3(id?, length.into()))
    }

    fn script(&mut self, written: &'a ast::Expression<'a>) -> Option<Script<'a>> {
        match &self.unfolded(written).kind {
            Written::Hex(bytes, _) => {
                self.spend_fuel(bytes.len().div_ceil(WORD_BYTES as usize), written.span)?;
                Some(Script::Bytes(bytes.clone()))
            }
            Written::Code(_) if self.constants.outermost_use().is_some() => {
                let error = Diagnostic::error(written.span, "a constant cannot hold a code block");
                self.fail(error.help("put the `create` in a `func`"))
            }
            Written::Code(block) => {
                self.unit.program.creates_from_code = true;
                Some(Script::Code(self.code_block(written.span, block)))
            }
            _ => Some(Script::Value(self.expression(written)?.into())),
        }
    }

    fn unknown_function(&self, Name { text, span }: Name) -> Diagnostic {
        let unsupported =
            |help| Diagnostic::error(span, format!("`{text}` is not supported")).help(help);
        match text {
            "m_push" | "m_pop" => {
                return unsupported("an `asm` block can read and write the globals in memory");
            }
            "callcode" => return unsupported("use `call`, or `CALLCODE` in an `asm` block"),
            _ => {}
        }
        let error = Diagnostic::error(span, format!("there is no function {}", code(text)));
        if let Some(outer) = self.outer_units.iter().rev().find_map(|it| it.function_named(text)) {
            return error
                .related(self.symbols[outer.symbol].span, "defined here, outside the code block")
                .help("a code block is a separate program; define the function in it");
        }
        if Type::named(text).is_some() {
            return error.help("there are no casts: to narrow a value, store it in a variable");
        }
        if let Some(help) = hints::foreign_word(text).map(String::from) {
            return error.help(help);
        }
        if let Some(help) = hints::member_of_object(text) {
            return error.help(help);
        }
        let built_in = FUNCTIONS.iter().map(|row| row.name);
        error
            .help("define it with `func`")
            .suggest(text, self.unit.function_names().chain(built_in))
    }
}
