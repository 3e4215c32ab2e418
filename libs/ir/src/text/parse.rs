//! Reading IR text: the declarations of a module. [`super::body`] reads what is between braces.

use std::collections::hash_map::Entry;

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks, Token};
use ct_source::parse::{self, Cursor, Input, Parsed, REPORTED, expect, parenthesised_list};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span, limits};
use rustc_hash::FxHashMap;
use winnow::prelude::*;

use super::body::Body;
use super::nested;
use crate::{
    Function, FunctionId, Global, GlobalId, HeapType, HeapTypeId, Linkage, Module, ModuleId,
    NamedHeapType, NestedModule, Signature, Site, Type, verify,
};

const LEXICON: Lexicon = Lexicon {
    keywords: &[],
    symbols: &["->", "-", "(", ")", "{", "}", ",", ":", "="],
    comments: &[";"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &['.', '%'],
    escapes: "nrt\"\\u",
};

/// Reads and verifies a module. `None` means that errors were reported.
pub fn parse(file: &SourceFile, diagnostics: &mut Diagnostics) -> Option<Module> {
    Some(extend(Module::default(), file, diagnostics)?.module)
}

/// Adds what a file declares to a module. The file cannot name what is there already.
pub(super) fn extend(
    module: Module,
    file: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Option<Declarations> {
    let tokens = Lexer::new(file, &LEXICON).tokens(diagnostics);
    read_module(module, &tokens, 0, file, diagnostics)
}

/// module = (item? '\n')*. `depth` counts the modules around this one.
fn read_module(
    module: Module,
    tokens: &[Token],
    depth: usize,
    file: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Option<Declarations> {
    if depth > limits::NESTING {
        let message = format!("this is nested more than {} levels deep", limits::NESTING);
        diagnostics.push(Diagnostic::error(tokens[0].span.before(), message));
        return None;
    }
    let nested::Parts { own: tokens, nested } = nested::split(tokens, file, diagnostics)?;
    let mut declarations = Declarations { module, ..Declarations::default() };
    for (name, inside) in nested {
        let inner = read_module(Module::default(), inside, depth + 1, file, diagnostics);
        let module = inner.map(|inner| inner.module).unwrap_or_default();
        declarations.bodies.insert(name, module);
    }
    declarations.announce(&tokens, file, diagnostics);
    let input = &mut parse::input(&tokens, file, &LEXICON, diagnostics);
    loop {
        parse::blank_lines(input);
        if input.at_end() {
            break;
        }
        if declarations.item(input).and_then(|()| parse::end_of_line(input)).is_err() {
            input.eat("}");
            parse::skip_until(input, parse::at_end_of_line);
        }
    }
    if diagnostics.has_errors() {
        return None;
    }
    let Err(error) = verify(&declarations.module) else { return Some(declarations) };
    diagnostics
        .push(Diagnostic::error(declarations.spans[&(error.function, error.site)], error.message));
    None
}

/// The module being read, and what its names mean.
#[derive(Default)]
pub(super) struct Declarations {
    pub module: Module,
    pub spans: FxHashMap<(FunctionId, Site), Span>,
    /// By introducing word and name: the number and the place of the declaration.
    names: FxHashMap<(&'static str, String), (usize, Span)>,
    /// The nested modules that have been read but not yet declared, by the span of their name.
    bodies: FxHashMap<Span, Module>,
}

impl Declarations {
    /// Numbers every declaration first, so that each may be used before it is declared.
    fn announce(&mut self, tokens: &[Token], file: &SourceFile, diagnostics: &mut Diagnostics) {
        let mut unreported = Diagnostics::default();
        for line in tokens.split_inclusive(|token| token.kind == Kind::LineBreak) {
            let input = &mut parse::input(line, file, &LEXICON, &mut unreported);
            let _ = input.eat("export") || input.eat("entry") || input.eat("extern");
            let Some(word) =
                ["type", "global", "fn", "module"].into_iter().find(|word| input.eat(word))
            else {
                continue;
            };
            let Ok((name, span)) = parse::bare_or_quoted(input, "a name") else { continue };
            let (module, signature) =
                (&mut self.module, Signature { params: vec![], result: Type::Void });
            let key = (word, name.clone());
            let number = match word {
                "type" => module
                    .heap_types
                    .push(NamedHeapType { name, definition: HeapType::Function(signature) })
                    .index(),
                "global" => module.globals.push(Global { name, ty: Type::Void }).index(),
                "module" => {
                    module.nested.push(NestedModule { name, module: Module::default() }).index()
                }
                _ => {
                    module.functions.push(Function::new(name, signature, Linkage::External)).index()
                }
            };
            match self.names.entry(key) {
                Entry::Vacant(entry) => drop(entry.insert((number, span))),
                Entry::Occupied(first) => {
                    diagnostics.push(Diagnostic::defined_twice(
                        code(&first.key().1),
                        span,
                        first.get().1,
                    ));
                }
            }
        }
    }

    /// item = 'source' string | 'type' name '=' shape | 'global' name ':' type
    ///      | 'extern' 'fn' name signature | ('export' | 'entry')? 'fn' name body | 'memory' number
    ///      | 'creation' | 'module' name '{' module '}'
    fn item(&mut self, input: &mut Input) -> Parsed<()> {
        if input.eat("source") {
            self.module.locations.add_file(&parse::string(input)?);
        } else if input.eat("type") {
            let id = HeapTypeId::new(self.number(input, "type")?);
            expect("=").parse_next(input)?;
            self.module.heap_types[id].definition = self.shape(input)?;
        } else if input.eat("global") {
            let id = self.global(input)?;
            expect(":").parse_next(input)?;
            self.module.globals[id].ty = self.ty(input)?;
        } else if input.eat("extern") {
            expect("fn").parse_next(input)?;
            let id = self.function(input)?;
            self.module.functions[id].signature = self.signature(input)?;
        } else if input.eat("memory") {
            self.module.reserved_memory = parse::integer(input)?;
        } else if input.eat("creation") {
            self.module.is_creation_code = true;
        } else if input.eat("module") {
            let id = self.nested_module(input)?;
            let Some(body) = self.bodies.remove(&input.previous()) else {
                return Err(input.unexpected("`{`"));
            };
            self.module.nested[id].module = body;
        } else if matches!(input.text(), "export" | "entry" | "fn") {
            let linkage = [("export", Linkage::Exported), ("entry", Linkage::Entry)]
                .into_iter()
                .find(|(word, _)| input.eat(word));
            let linkage = linkage.map_or(Linkage::Internal, |(_, linkage)| linkage);
            expect("fn").parse_next(input)?;
            let id = self.function(input)?;
            Body::read(input, self, id, linkage)?;
        } else {
            return Err(input.unexpected("a declaration, such as `fn`"));
        }
        Ok(())
    }

    /// shape = 'record' '(' types ')' | 'vector' '(' type ')' | 'fn' signature
    fn shape(&self, input: &mut Input) -> Parsed<HeapType> {
        if input.eat("record") {
            parenthesised_list(input, |input: &mut Input| self.ty(input)).map(HeapType::Record)
        } else if input.eat("vector") {
            parse::bracketed(input, ["(", ")"], |input| self.ty(input)).map(HeapType::Vector)
        } else if input.eat("fn") {
            self.signature(input).map(HeapType::Function)
        } else {
            Err(input.unexpected("`record`, `vector` or `fn`"))
        }
    }

    /// signature = '(' types ')' result
    fn signature(&self, input: &mut Input) -> Parsed<Signature> {
        let params = parenthesised_list(input, |input: &mut Input| self.ty(input))?;
        Ok(Signature { params, result: self.result(input)? })
    }

    /// result = ('->' type)?
    pub fn result(&self, input: &mut Input) -> Parsed<Type> {
        if input.eat("->") { self.ty(input) } else { Ok(Type::Void) }
    }

    /// type = primitive | name, where `void` is never written
    pub fn ty(&self, input: &mut Input) -> Parsed<Type> {
        match Type::PRIMITIVES.iter().find(|&&(ty, name)| ty != Type::Void && input.eat(name)) {
            Some(&(ty, _)) => Ok(ty),
            None => Ok(Type::Ref(HeapTypeId::new(self.number(input, "type")?))),
        }
    }

    pub fn function(&self, input: &mut Input) -> Parsed<FunctionId> {
        self.number(input, "fn").map(FunctionId::new)
    }

    pub fn global(&self, input: &mut Input) -> Parsed<GlobalId> {
        self.number(input, "global").map(GlobalId::new)
    }

    pub fn nested_module(&self, input: &mut Input) -> Parsed<ModuleId> {
        self.number(input, "module").map(ModuleId::new)
    }

    fn number(&self, input: &mut Input, word: &'static str) -> Parsed<usize> {
        let (name, span) = parse::bare_or_quoted(input, "a name")?;
        let key = (word, name);
        self.names.get(&key).map(|&(number, _)| number).ok_or_else(|| {
            let known =
                self.names.keys().filter(|known| known.0 == word).map(|known| known.1.as_str());
            let what = if word == "fn" { "function" } else { word };
            let error = Diagnostic::error(span, format!("there is no {what} {}", code(&key.1)));
            input.report_with(|| error.suggest(&key.1, known));
            REPORTED
        })
    }
}
