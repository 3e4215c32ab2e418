//! The `.type` and `.global` directives, and the names that they define.

use ct_source::parse::{self, Cursor, Input, Parsed, REPORTED, expect};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics, Span};
use rustc_hash::FxHashMap;
use winnow::prelude::*;

use crate::{Declarations, Shape, Type};

/// Heap types are numbered in the order of their `.type` lines, yet a line may mention a later one.
/// So all those lines come before any other use of a type, which is when they are resolved.
#[derive(Default)]
pub(super) struct Declarer {
    pub declarations: Declarations,
    shapes: FxHashMap<String, (u32, Span)>,
    globals: FxHashMap<String, (u32, Span)>,
    /// What the `.type` lines mention. Until [`Self::resolve`], their types are indexes in this.
    mentions: Vec<(String, Span)>,
    is_resolved: bool,
}

impl Declarer {
    /// heap_type = '.type' name '=' ('record' types | 'vector' '(' name ')' | 'fn' types ('->' name)?)
    pub fn heap_type(&mut self, input: &mut Input) -> Parsed<()> {
        let (name, span) = parse::bare_or_quoted(input, "the name of a type")?;
        if self.is_resolved {
            let message = "`.type` lines come before all globals and methods";
            return refuse(input, Diagnostic::error(span, message));
        }
        if Type::built_in(&name).is_some() {
            let message = format!("{} is a built-in type", code(&name));
            return refuse(input, Diagnostic::error(span, message));
        }
        let index = self.declarations.shapes.len();
        define(input, &mut self.shapes, "the type", &name, span, index)?;
        // The name stands even if the rest is wrong, which spares its uses an error each.
        self.declarations.shapes.push((name, Shape::Record(Vec::new())));
        expect("=").parse_next(input)?;
        self.declarations.shapes[index].1 = if input.eat("record") {
            Shape::Record(self.mentioned_list(input)?)
        } else if input.eat("fn") {
            let params = self.mentioned_list(input)?;
            let result = if input.eat("->") { Some(self.mentioned(input)?) } else { None };
            Shape::Function { params, result }
        } else if input.eat("vector") {
            expect("(").parse_next(input)?;
            let element = self.mentioned(input)?;
            expect(")").parse_next(input)?;
            Shape::Vector(element)
        } else {
            return Err(input.unexpected("`record`, `vector` or `fn`"));
        };
        Ok(())
    }

    fn mentioned_list(&mut self, input: &mut Input) -> Parsed<Vec<Type>> {
        let span = input.next().span;
        let types = parse::parenthesised_list(input, |input: &mut Input| self.mentioned(input))?;
        if types.len() > Declarations::MOST_FIELDS {
            let message = format!("a list has at most {} types", Declarations::MOST_FIELDS);
            return refuse(input, Diagnostic::error(span, message));
        }
        Ok(types)
    }

    fn mentioned(&mut self, input: &mut Input) -> Parsed<Type> {
        self.mentions.push(parse::bare_or_quoted(input, "a type")?);
        Ok(Type::Ref(self.mentions.len() as u32 - 1))
    }

    /// global = '.global' name ':' type
    pub fn global(&mut self, input: &mut Input) -> Parsed<()> {
        let (name, span) = parse::bare_or_quoted(input, "the name of a global")?;
        expect(":").parse_next(input)?;
        let ty = self.ty(input)?;
        let index = self.declarations.globals.len();
        define(input, &mut self.globals, "the global", &name, span, index)?;
        self.declarations.globals.push((name, ty));
        Ok(())
    }

    /// A wrong type is reported and read as `any`, so that what it declares is still known.
    pub fn ty(&mut self, input: &mut Input) -> Parsed<Type> {
        self.resolve(|error| input.report(error));
        let (name, span) = parse::bare_or_quoted(input, "a type")?;
        Ok(self.find(&name, span, &mut |error| input.report(error)))
    }

    pub fn shape_index(&mut self, input: &mut Input) -> Parsed<u32> {
        self.resolve(|error| input.report(error));
        let (name, span) = parse::bare_or_quoted(input, "the name of a type")?;
        match self.shapes.get(&name) {
            Some(&(index, _)) => Ok(index),
            None if Type::built_in(&name) == Some(Type::TEXT) => Ok(0),
            None => {
                let error = Diagnostic::error(span, format!("no `.type` declares {}", code(&name)));
                refuse(input, error.suggest(&name, self.shapes.keys().map(String::as_str)))
            }
        }
    }

    pub fn global_index(&self, input: &mut Input) -> Parsed<u32> {
        let (name, span) = parse::bare_or_quoted(input, "the name of a global")?;
        if let Some(&(index, _)) = self.globals.get(&name) {
            return Ok(index);
        }
        let error = Diagnostic::error(span, format!("there is no global {}", code(&name)))
            .help("declare it above with `.global`");
        refuse(input, error.suggest(&name, self.globals.keys().map(String::as_str)))
    }

    pub fn finish(mut self, diagnostics: &mut Diagnostics) -> Declarations {
        self.resolve(|error| diagnostics.push(error));
        self.declarations
    }

    /// Replaces each mention in the `.type` lines by the type that it names. This happens only once.
    fn resolve(&mut self, mut report: impl FnMut(Diagnostic)) {
        if self.is_resolved {
            return;
        }
        self.is_resolved = true;
        let mut found = Vec::new();
        for (name, span) in &self.mentions {
            found.push(self.find(name, *span, &mut report));
        }
        // The first heap type is built in, and mentions nothing.
        for (_, shape) in &mut self.declarations.shapes[1..] {
            for ty in types_in(shape) {
                if let Type::Ref(mention) = *ty {
                    *ty = found[mention as usize];
                }
            }
        }
    }

    fn find(&self, name: &str, span: Span, report: &mut impl FnMut(Diagnostic)) -> Type {
        if let Some(ty) = Type::built_in(name) {
            return ty;
        }
        if let Some(&(index, _)) = self.shapes.get(name) {
            return Type::Ref(index);
        }
        let built_in = joined(Type::BUILT_IN.map(|(_, name)| code(name)));
        let error = Diagnostic::error(span, format!("there is no type {}", code(name)));
        report(error.help(format!("the types are {built_in}, and those from `.type`")));
        Type::Any
    }
}

fn types_in(shape: &mut Shape) -> Vec<&mut Type> {
    match shape {
        Shape::Record(fields) => fields.iter_mut().collect(),
        Shape::Vector(element) => vec![element],
        Shape::Function { params, result } => params.iter_mut().chain(result).collect(),
    }
}

fn define(
    input: &mut Input,
    names: &mut FxHashMap<String, (u32, Span)>,
    what: &str,
    name: &str,
    span: Span,
    index: usize,
) -> Parsed<()> {
    if name.len() > Declarations::LONGEST_NAME {
        let message = format!("a name here has at most {} bytes", Declarations::LONGEST_NAME);
        return refuse(input, Diagnostic::error(span, message));
    }
    if let Some(&(_, first)) = names.get(name) {
        let what = format!("{what} {}", code(name));
        return refuse(input, Diagnostic::defined_twice(what, span, first));
    }
    names.insert(name.into(), (index as u32, span));
    Ok(())
}

pub(super) fn refuse<T>(input: &mut Input, error: Diagnostic) -> Parsed<T> {
    input.report(error);
    Err(REPORTED)
}
