//! Reading IR text: the declarations of a module. [`super::body`] reads the bodies of functions.
//!
//! A name may be used before it is declared, so a module is read twice. The first pass looks only at
//! the start of each line, and numbers the declarations. The second pass reads them in full.

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks, Token};
use ct_source::parse::{self, Cursor, Input, Parsed, expect};
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span, limits};
use rustc_hash::FxHashMap;
use winnow::prelude::*;

use super::body::read_body;
use super::declarations::{Declarations, Namespace};
use super::location::{LocationMode, own_line};
use super::nested;
use crate::{FunctionId, HeapType, Linkage, Module, verify};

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
    let declarations = read_file(Module::default(), file, LocationMode::AsWritten, diagnostics)?;
    Some(declarations.module)
}

/// Adds what a file declares to a module. The file cannot name what is there already.
pub(super) fn read_file(
    module: Module,
    file: &SourceFile,
    location_mode: LocationMode,
    diagnostics: &mut Diagnostics,
) -> Option<Declarations> {
    let tokens = Lexer::new(file, &LEXICON).tokens(diagnostics);
    read_module(Declarations::new(module, location_mode), &tokens, 0, file, diagnostics)
}

/// `depth` counts the modules around this one.
fn read_module(
    declarations: Declarations,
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
    let parts = nested::split(tokens, file, diagnostics)?;
    let mut nested_modules = FxHashMap::default();
    for nested in parts.nested {
        let empty = Declarations::new(Module::default(), declarations.location_mode);
        let module = match read_module(empty, nested.tokens, depth + 1, file, diagnostics) {
            Some(read) => read.module,
            None => Module::default(),
        };
        nested_modules.insert(nested.name, module);
    }

    let mut reader = ModuleReader { declarations, nested_modules };
    reader.declare_names(&parts.own, file, diagnostics);
    reader.items(&mut parse::input(&parts.own, file, &LEXICON, diagnostics));
    if diagnostics.has_errors() {
        return None;
    }
    let declarations = reader.declarations;
    if let Err(error) = verify(&declarations.module) {
        let span = declarations.spans[&(error.function, error.site)];
        diagnostics.push(Diagnostic::error(span, error.message));
        return None;
    }
    Some(declarations)
}

struct ModuleReader {
    declarations: Declarations,
    /// Those that have been read but not yet put in their place, by the span of their name.
    nested_modules: FxHashMap<Span, Module>,
}

impl ModuleReader {
    /// The first pass. It leaves errors of syntax to the second.
    fn declare_names(
        &mut self,
        tokens: &[Token],
        file: &SourceFile,
        diagnostics: &mut Diagnostics,
    ) {
        let mut unreported = Diagnostics::default();
        for line in tokens.split_inclusive(|token| token.kind == Kind::LineBreak) {
            let input = &mut parse::input(line, file, &LEXICON, &mut unreported);
            linkage(input);
            let mut namespaces = Namespace::ALL.into_iter();
            let Some(namespace) = namespaces.find(|it| input.at(it.keyword())) else { continue };
            input.bump();
            if let Ok((name, span)) = parse::bare_or_quoted(input, "a name") {
                self.declarations.declare(namespace, name, span, diagnostics);
            }
        }
    }

    /// module = (item? '\n')*
    fn items(&mut self, input: &mut Input) {
        loop {
            parse::blank_lines(input);
            if input.at_end() {
                return;
            }
            if self.item(input).is_err() || parse::end_of_line(input).is_err() {
                input.eat("}");
                parse::skip_until(input, parse::at_end_of_line);
            }
        }
    }

    /// item = 'source' string | 'memory' number | 'creation' | 'objects' | 'type' name '=' heap_type
    ///      | 'global' name ':' type | 'module' name '{' module '}' | function
    fn item(&mut self, input: &mut Input) -> Parsed<()> {
        let declarations = &mut self.declarations;
        if input.eat("source") {
            declarations.module.locations.add_file(&parse::string(input)?);
        } else if input.eat("memory") {
            declarations.module.reserved_memory = parse::integer(input)?;
        } else if input.eat("creation") {
            declarations.module.is_creation_code = true;
        } else if input.eat("objects") {
            declarations.module.has_objects_in_memory = true;
        } else if input.eat("type") {
            let id = declarations.heap_type(input)?;
            expect("=").parse_next(input)?;
            declarations.module.heap_types[id].definition = heap_type(input, declarations)?;
        } else if input.eat("global") {
            let id = declarations.global(input)?;
            expect(":").parse_next(input)?;
            declarations.module.globals[id].ty = declarations.ty(input)?;
        } else if input.eat("module") {
            // Only the name is left of a well-formed module, since the rest has been cut out.
            let id = declarations.nested_module(input)?;
            let Some(module) = self.nested_modules.remove(&input.previous()) else {
                return Err(input.unexpected("`{`"));
            };
            declarations.module.nested[id].module = module;
        } else if matches!(input.text(), "export" | "entry" | "extern" | "fn") {
            let start = input.next().span;
            let id = function(input, declarations)?;
            if declarations.location_mode == LocationMode::OwnLines {
                let location = own_line(&mut declarations.module, input.file(), start);
                declarations.module.functions[id].location = location;
            }
        } else {
            return Err(input.unexpected("a declaration, such as `fn`"));
        }
        Ok(())
    }
}

/// function = 'extern' 'fn' name signature | ('export' | 'entry')? 'fn' name body
fn function(input: &mut Input, declarations: &mut Declarations) -> Parsed<FunctionId> {
    let linkage = linkage(input);
    expect("fn").parse_next(input)?;
    let id = declarations.function(input)?;
    if linkage == Linkage::External {
        declarations.module.functions[id].signature = declarations.signature(input)?;
    } else {
        read_body(input, declarations, id, linkage)?;
    }
    Ok(id)
}

/// linkage = ('export' | 'entry' | 'extern')?
fn linkage(input: &mut Input) -> Linkage {
    if input.eat("export") {
        Linkage::Exported
    } else if input.eat("entry") {
        Linkage::Entry
    } else if input.eat("extern") {
        Linkage::External
    } else {
        Linkage::Internal
    }
}

/// heap_type = 'record' types | 'vector' '(' type ')' | 'fn' signature
fn heap_type(input: &mut Input, declarations: &Declarations) -> Parsed<HeapType> {
    if input.eat("record") {
        declarations.types(input).map(HeapType::Record)
    } else if input.eat("vector") {
        parse::bracketed(input, ["(", ")"], |input| declarations.ty(input)).map(HeapType::Vector)
    } else if input.eat("fn") {
        declarations.signature(input).map(HeapType::Function)
    } else {
        Err(input.unexpected("`record`, `vector` or `fn`"))
    }
}
