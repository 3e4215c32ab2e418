//! Reading IR text: the module so far, and what the names of its declarations mean.

use ct_source::parse::{self, Cursor, Input, Parsed, REPORTED, parenthesised_list};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, Span};
use rustc_hash::FxHashMap;

use super::location::LocationMode;
use crate::support::Declaration;
use crate::{
    Function, FunctionId, Global, GlobalId, HeapType, HeapTypeId, Linkage, Module, ModuleId,
    NamedHeapType, NestedModule, Signature, Site, Type,
};

pub(super) struct Declarations {
    pub module: Module,
    pub names: Names,
    /// Where each definition and each terminator is written, for the errors of the verifier.
    pub spans: FxHashMap<(FunctionId, Site), Span>,
    pub location_mode: LocationMode,
}

/// Each kind of declaration has names of its own.
#[derive(Clone, Copy)]
pub(super) enum Namespace {
    Type,
    Global,
    Function,
    Module,
}

impl Namespace {
    pub const ALL: [Self; 4] = [Self::Type, Self::Global, Self::Function, Self::Module];

    /// The word that introduces a declaration.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Function => "fn",
            _ => self.noun(),
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Global => "global",
            Self::Function => "function",
            Self::Module => "module",
        }
    }
}

/// A table of names for each [`Namespace`].
#[derive(Default)]
pub(super) struct Names([FxHashMap<String, Declared>; Namespace::ALL.len()]);

struct Declared {
    /// Its index among the module's declarations of that kind.
    index: usize,
    span: Span,
}

impl Names {
    pub fn span_of(&self, declaration: Declaration) -> Option<Span> {
        let (namespace, index) = match declaration {
            Declaration::HeapType(id) => (Namespace::Type, id.index()),
            Declaration::Global(id) => (Namespace::Global, id.index()),
        };
        let declared = self.0[namespace as usize].values().find(|it| it.index == index)?;
        Some(declared.span)
    }

    /// Reads a name, and gives the index of its declaration.
    fn resolve(&self, input: &mut Input, namespace: Namespace) -> Parsed<usize> {
        let (name, span) = parse::bare_or_quoted(input, "a name")?;
        let table = &self.0[namespace as usize];
        if let Some(declared) = table.get(&name) {
            return Ok(declared.index);
        }
        let message = format!("there is no {} {}", namespace.noun(), code(&name));
        let known = table.keys().map(String::as_str);
        input.report_with(|| Diagnostic::error(span, message).suggest(&name, known));
        Err(REPORTED)
    }
}

impl Declarations {
    pub fn new(module: Module, location_mode: LocationMode) -> Self {
        Self { module, names: Names::default(), spans: FxHashMap::default(), location_mode }
    }

    /// Gives a name to a placeholder in the module, which is filled in when its declaration is read.
    pub fn declare(
        &mut self,
        namespace: Namespace,
        name: String,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) {
        let index = add_placeholder(&mut self.module, namespace, name.clone());
        let table = &mut self.names.0[namespace as usize];
        if let Some(first) = table.get(&name) {
            diagnostics.push(Diagnostic::defined_twice(code(&name), span, first.span));
        } else {
            table.insert(name, Declared { index, span });
        }
    }

    pub fn heap_type(&self, input: &mut Input) -> Parsed<HeapTypeId> {
        self.names.resolve(input, Namespace::Type).map(HeapTypeId::new)
    }

    pub fn function(&self, input: &mut Input) -> Parsed<FunctionId> {
        self.names.resolve(input, Namespace::Function).map(FunctionId::new)
    }

    pub fn global(&self, input: &mut Input) -> Parsed<GlobalId> {
        self.names.resolve(input, Namespace::Global).map(GlobalId::new)
    }

    pub fn nested_module(&self, input: &mut Input) -> Parsed<ModuleId> {
        self.names.resolve(input, Namespace::Module).map(ModuleId::new)
    }

    /// type = primitive | name, where `void` is never written
    pub fn ty(&self, input: &mut Input) -> Parsed<Type> {
        for (ty, name) in Type::PRIMITIVES {
            if ty != Type::Void && input.eat(name) {
                return Ok(ty);
            }
        }
        self.heap_type(input).map(Type::Ref)
    }

    /// types = '(' (type (',' type)*)? ')'
    pub fn types(&self, input: &mut Input) -> Parsed<Vec<Type>> {
        parenthesised_list(input, |input: &mut Input| self.ty(input))
    }

    /// signature = types result
    pub fn signature(&self, input: &mut Input) -> Parsed<Signature> {
        let params = self.types(input)?;
        let result = self.result(input)?;
        Ok(Signature { params, result })
    }

    /// result = ('->' type)?
    pub fn result(&self, input: &mut Input) -> Parsed<Type> {
        if input.eat("->") { self.ty(input) } else { Ok(Type::Void) }
    }
}

/// Gives the index of the placeholder.
fn add_placeholder(module: &mut Module, namespace: Namespace, name: String) -> usize {
    let signature = Signature { params: Vec::new(), result: Type::Void };
    match namespace {
        Namespace::Type => {
            let definition = HeapType::Function(signature);
            module.heap_types.push(NamedHeapType { name, definition }).index()
        }
        Namespace::Global => module.globals.push(Global { name, ty: Type::Void }).index(),
        Namespace::Function => {
            module.functions.push(Function::new(name, signature, Linkage::External)).index()
        }
        Namespace::Module => {
            module.nested.push(NestedModule { name, module: Module::default() }).index()
        }
    }
}
