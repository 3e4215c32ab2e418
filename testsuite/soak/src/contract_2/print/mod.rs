//! From the model to source text.

mod expression;

use std::collections::BTreeMap;

use super::program::{
    Block, Contract, Expression, Function, Name, Program, Reason, Role, Statement, Variable,
};
use super::types::Type;

/// Comments after a contract give the data of its transactions.
pub fn source(program: &Program) -> String {
    let mut printer = Printer::default();
    for (constant, value) in &program.constants {
        let line =
            format!("const {} = {};", printer.typed_name(constant), printer.in_context(value));
        printer.line(&line);
    }
    match &program.contract {
        Some(contract) => printer.contract(contract, &program.functions),
        None => printer.functions(&program.functions),
    }
    let mut text = String::from("version 2;\n");
    text.extend(printer.declarations.into_values());
    text + &printer.text
}

#[derive(Default)]
struct Printer {
    text: String,
    indentation: usize,
    /// The types, events and errors that the text names.
    declarations: BTreeMap<Name, String>,
}

impl Printer {
    fn line(&mut self, line: &str) {
        self.text += &"    ".repeat(self.indentation);
        self.text += line;
        self.text += "\n";
    }

    /// Spells a type, and sees to it that its enums and structs are declared.
    fn type_name(&mut self, ty: &Type) -> String {
        self.declare_type(ty);
        ty.to_string()
    }

    fn declare_type(&mut self, ty: &Type) {
        match ty {
            Type::Enum(name, _) | Type::Struct(name, _) if self.declarations.contains_key(name) => {
            }
            Type::Enum(name, count) => {
                let items: Vec<String> = (0..*count).map(|item| format!("Item{item}")).collect();
                self.declarations
                    .insert(*name, format!("enum {name} {{ {} }}\n", items.join(", ")));
            }
            Type::Struct(name, members) => {
                let mut text = format!("struct {name} {{");
                for (position, member) in members.iter().enumerate() {
                    text += &format!(" m{position}: {};", self.type_name(member));
                }
                self.declarations.insert(*name, text + " }\n");
            }
            Type::Array(element) | Type::FixedArray(element, _) => self.declare_type(element),
            Type::Dict(key, entry) => {
                self.declare_type(key);
                self.declare_type(entry);
            }
            Type::Tuple(parts) => {
                for part in parts.iter() {
                    self.declare_type(part);
                }
            }
            _ => {}
        }
    }

    /// Declares an event or an error for these arguments, and spells its use.
    fn signal(
        &mut self,
        keyword: &str,
        name: Name,
        indexed: usize,
        arguments: &[Expression],
    ) -> String {
        let mut parameters = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let mark = if position < indexed { "indexed " } else { "" };
            parameters.push(format!("{mark}p{position}: {}", self.type_name(&argument.ty)));
        }
        self.declarations.insert(name, format!("{keyword} {name}({});\n", parameters.join(", ")));
        format!("{name}({})", self.list(arguments, Self::in_context))
    }

    fn typed_name(&mut self, variable: &Variable) -> String {
        format!("{}: {}", variable.name, self.type_name(&variable.ty))
    }

    fn contract(&mut self, contract: &Contract, functions: &[Function]) {
        self.line("Contract Soaked {");
        self.indentation += 1;
        for field in &contract.fields {
            let public = if field.is_public { "public " } else { "" };
            let keyword = if field.is_let { "let " } else { "" };
            let line = format!("{public}{keyword}{};", self.typed_name(&field.variable));
            self.line(&line);
        }
        self.functions(functions);
        self.indentation -= 1;
        self.line("}");
        self.line(&format!("// Created with 0x{}", hex::encode(&contract.arguments)));
        for data in &contract.calls {
            self.line(&format!("// Called with 0x{}", hex::encode(data)));
        }
    }

    fn functions(&mut self, functions: &[Function]) {
        for function in functions {
            let start = match function.role {
                Role::Main => "fn main".into(),
                Role::Constructor => "constructor".into(),
                Role::Public => format!("public fn {}", function.name),
                Role::Private => format!("fn {}", function.name),
            };
            let parameters: Vec<String> =
                function.parameters.iter().map(|parameter| self.typed_name(parameter)).collect();
            let mut head = format!("{start}({})", parameters.join(", "));
            if !function.result.results().is_empty() {
                head += &format!(" -> {}", self.type_name(&function.result));
            }
            self.braced(&head, &function.body);
        }
    }

    fn braced(&mut self, head: &str, body: &Block) {
        self.indented(&format!("{head} {{"), body);
        self.line("}");
    }

    fn indented(&mut self, head: &str, body: &Block) {
        self.line(head);
        self.indentation += 1;
        self.block(body);
        self.indentation -= 1;
    }

    fn block(&mut self, block: &Block) {
        for statement in block {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let head = self.head(statement);
        match statement {
            Statement::Reference { body, .. } => {
                self.line(&(head + ";"));
                self.block(body);
            }
            Statement::If { then, otherwise, .. } if !otherwise.is_empty() => {
                self.indented(&(head + " {"), then);
                self.braced("} else", otherwise);
            }
            Statement::If { then: body, .. }
            | Statement::While { body, .. }
            | Statement::ForRange { body, .. }
            | Statement::ForEach { body, .. } => self.braced(&head, body),
            Statement::Switch { subject, cases, otherwise } => {
                self.line(&(head + " {"));
                for (labels, body) in cases {
                    let label = |number| Expression::number(&subject.ty, number);
                    let labels: Vec<Expression> = labels.iter().cloned().map(label).collect();
                    let head = format!("case {}:", self.list(&labels, Self::in_context));
                    self.indented(&head, body);
                }
                self.indented("else:", otherwise);
                self.line("}");
            }
            _ => self.line(&(head + ";")),
        }
    }

    /// A statement up to its semicolon or its first brace.
    fn head(&mut self, statement: &Statement) -> String {
        match statement {
            Statement::Declare { variables, is_let, value } => {
                let keyword = if *is_let { "let" } else { "var" };
                if let [variable] = &variables[..] {
                    let variable = self.typed_name(variable);
                    return format!("{keyword} {variable} = {}", self.in_context(value));
                }
                let names: Vec<String> = variables.iter().map(|it| it.name.to_string()).collect();
                format!("{keyword} ({}) = {}", names.join(", "), self.alone(value))
            }
            Statement::Reference { name, place, .. } => {
                format!("ref {name} = {}", self.alone(place))
            }
            Statement::Assign { places, value } => {
                let places = self.alone(&Expression::of_results(places.clone()));
                format!("{places} = {}", self.in_context(value))
            }
            Statement::Update { place, operator, value } => {
                let spelling = expression::spelling(*operator).0;
                let value =
                    if operator.takes_count() { self.alone(value) } else { self.in_context(value) };
                format!("{} {spelling}= {value}", self.alone(place))
            }
            Statement::Delete(place) => format!("delete {}", self.alone(place)),
            Statement::Push { array, value } => {
                format!("{}.push({})", self.alone(array), self.in_context(value))
            }
            Statement::Evaluate(call) => self.alone(call),
            Statement::Print(value) => format!("print({})", self.alone(value)),
            Statement::Emit { event, indexed, arguments } => {
                format!("emit {}", self.signal("event", *event, *indexed, arguments))
            }
            Statement::Require { test, reason } => {
                let test = self.alone(test);
                match reason {
                    Reason::None => format!("require({test})"),
                    Reason::Assertion => format!("assert({test})"),
                    Reason::Message(text) => format!("require({test}, {})", self.alone(text)),
                    Reason::Error(name, arguments) => {
                        format!("require({test}, {})", self.signal("error", *name, 0, arguments))
                    }
                }
            }
            Statement::If { test, .. } => format!("if ({})", self.alone(test)),
            Statement::Switch { subject, .. } => format!("switch ({})", self.alone(subject)),
            Statement::While { test, .. } => format!("while ({})", self.alone(test)),
            Statement::ForRange { counter, from, to, .. } => {
                format!("for ({counter} in {}..{})", self.in_context(from), self.alone(to))
            }
            Statement::ForEach { element, array, .. } => {
                format!("for ({element} in {})", self.alone(array))
            }
            Statement::Break => "break".into(),
            Statement::Continue => "continue".into(),
            Statement::Return(value) if value.ty.results().is_empty() => "return".into(),
            Statement::Return(value) => format!("return {}", self.in_context(value)),
        }
    }
}
