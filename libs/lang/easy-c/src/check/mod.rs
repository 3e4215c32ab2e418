//! Resolves names and checks types. Declarations may come in any order, so each kind is collected
//! from all files before any body is looked at.

mod call;
mod constant;
mod define;
mod endless;
mod expression;
mod generate;
mod home;
mod lookup;
mod member;
mod offer;
mod operator;
mod reach;
mod scopes;
mod statement;
mod switch;

use ct_source::parse::Name;
use ct_source::symbols::{SymbolId, SymbolIndex, SymbolKind};
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Diagnostics, Span};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use self::endless::TypeFlows;
use self::lookup::Namespace;
use self::reach::Reachability;
use self::scopes::Scopes;
use crate::ast::{self, Declaration};
use crate::program::*;
use crate::scalar::Scalar;
use crate::types::{self, DefinitionId, Type, TypeId, Types};

/// Which bodies of the supplied library are checked. Those of the program always are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LibraryCheck {
    /// All, so that an editor finds their symbols.
    AllRoutines,
    /// Only those that the program needs, which is enough to compile it.
    UsedRoutines,
}

/// Checks the files that [`crate::load`] has found.
pub fn check<'a>(
    files: &[ast::File<'a>],
    library: LibraryCheck,
    diagnostics: &mut Diagnostics,
) -> Program<'a> {
    macro_rules! all {
        ($kind:path) => {
            Vec::from_iter(files.iter().flat_map(|file| {
                file.declarations.iter().filter_map(|declaration| match declaration {
                    $kind(declared) => Some((declared, file.is_supplied)),
                    _ => None,
                })
            }))
        };
    }
    let mut checker = Checker::new(diagnostics);
    files.iter().for_each(|file| checker.define_file(file));
    let defines = checker.define_types(&all!(Declaration::Define));
    for file in files {
        checker.define_homes(file);
    }
    checker.declare_prefixes(&all!(Declaration::DefinesPrefix));
    let constants = checker.declare_objects(&all!(Declaration::Object));
    let written = all!(Declaration::Routine);
    let generated = checker.generate(&defines);
    let routines = checker.declare_routines(&written, &generated);
    checker.evaluate_constants(&constants);
    checker.check_routines(&routines, library);
    checker.report_endless_instantiation();
    let main = checker.main();
    checker.report_undefined_arguments(main);
    let support = checker.support();
    let Checker { symbols, types, routines, objects, .. } = checker;
    Program { symbols, types, routines, objects, main, support }
}

/// What follows `name@` is looked up by the definition of the type, whatever its arguments.
type MemberKey<'a> = (DefinitionId, &'a str);

struct Checker<'a, 'd> {
    diagnostics: &'d mut Diagnostics,
    symbols: SymbolIndex,
    types: Types<'a>,
    routines: IndexVec<RoutineId, Routine<'a>>,
    objects: IndexVec<ObjectId, Object<'a>>,
    /// The types and the homes.
    owner_names: Namespace<&'a str, DefinitionId>,
    routine_names: Namespace<MemberKey<'a>, RoutineId>,
    object_names: Namespace<MemberKey<'a>, ObjectId>,
    field_numbers: FxHashMap<MemberKey<'a>, usize>,
    /// The routines that a type has unasked, as far as they have been needed.
    implicit: FxHashMap<MemberKey<'a>, RoutineId>,
    /// From `defines_prefix`: the type, the prefix and that of the macros.
    prefixes: Vec<(TypeId, &'a str, &'a str)>,
    flows: TypeFlows,
    reach: Reachability<'a>,
    string: TypeId,
    context: Context<'a>,
}

/// The declaration being checked.
#[derive(Default)]
struct Context<'a> {
    is_supplied: bool,
    /// Code that nobody wrote as it is being checked leaves no trace in the symbol index.
    is_unindexed: bool,
    parameters: Vec<&'a str>,
    routine: Option<RoutineId>,
    /// The routine whose signature or body this is, unless that is generated.
    written_routine: Option<RoutineId>,
    /// How many lists of type arguments are open.
    type_argument_depth: usize,
    scopes: Scopes<'a>,
    loops: usize,
}

impl<'a, 'd> Checker<'a, 'd> {
    fn new(diagnostics: &'d mut Diagnostics) -> Self {
        let (types, mut owner_names) = (Types::new(), Namespace::default());
        for (id, definition) in types.definitions.iter_enumerated() {
            owner_names.insert(definition.name, id, true);
        }
        Self {
            diagnostics,
            symbols: SymbolIndex::default(),
            types,
            routines: IndexVec::new(),
            objects: IndexVec::new(),
            owner_names,
            routine_names: Namespace::default(),
            object_names: Namespace::default(),
            field_numbers: FxHashMap::default(),
            implicit: FxHashMap::default(),
            prefixes: Vec::new(),
            flows: TypeFlows::default(),
            reach: Reachability::default(),
            string: TypeId::UNKNOWN,
            context: Context::default(),
        }
    }

    fn enter(&mut self, is_supplied: bool, parameters: Vec<&'a str>) {
        self.context = Context { is_supplied, parameters, ..Context::default() };
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Reports an error that is costly to word, unless there are too many already.
    fn report_with(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if !self.diagnostics.overflowed() {
            self.report(error(self));
        }
    }

    fn report_overflow(&mut self, span: Span) {
        if std::mem::take(&mut self.types.has_overflowed) {
            self.report(types::too_large(span));
        }
    }

    fn define(
        &mut self,
        name: Name,
        kind: SymbolKind,
        extent: Span,
        parent: Option<SymbolId>,
        detail: impl ToString,
    ) -> SymbolId {
        self.symbols.define(name, kind, extent, parent, detail.to_string())
    }

    /// Lets an editor follow a directive to the file that it loads.
    fn define_file(&mut self, file: &ast::File) {
        if !file.named_at.is_empty() {
            let Name { text, span } = file.start;
            let symbol = self.define(file.start, SymbolKind::Namespace, span, None, text);
            file.named_at.iter().for_each(|&place| self.symbols.refer(place, symbol));
        }
    }

    fn refer(&mut self, span: Span, symbol: Option<SymbolId>) {
        if let Some(symbol) = symbol.filter(|_| !self.context.is_unindexed) {
            self.symbols.refer(span, symbol);
        }
    }

    fn report_twice(&mut self, what: &str, second: Span, first: Option<SymbolId>) {
        let first = first.map_or(second, |first| self.symbols[first].span);
        self.report(Diagnostic::defined_twice(code(what), second, first));
    }

    fn resolve(&mut self, ty: &ast::Type<'a>) -> TypeId {
        let resolved = match &ty.kind {
            ast::TypeKind::Named(name, arguments) => self.resolve_named(*name, arguments, ty.span),
            ast::TypeKind::Routine { results, takes } => {
                if let Some(second) = results.get(1) {
                    self.report(Diagnostic::error(second.span, "a routine has at most one result"));
                }
                let result = results.first().map_or(TypeId::NOTHING, |ty| self.resolve(ty));
                Type::Routine { takes: takes.iter().map(|ty| self.resolve(ty)).collect(), result }
            }
        };
        let id = self.types.intern(resolved);
        self.report_overflow(ty.span);
        id
    }

    fn resolve_named(&mut self, name: Name<'a>, given: &[ast::Type<'a>], span: Span) -> Type<'a> {
        let arguments = self.resolve_arguments(given);
        if let Some(number) = self.context.parameters.iter().position(|&own| own == name.text) {
            if given.is_empty() {
                return Type::Parameter(number, name.text);
            }
            let message = format!("the type parameter {} takes no types", code(name.text));
            self.report(Diagnostic::error(span, message));
            return Type::Unknown;
        }
        if let Some(routine) = self.context.written_routine
            && self.context.type_argument_depth > 0
            && self.find_type(name.text).is_none()
        {
            self.reach.note_undefined_argument(name, routine);
            return Type::Unknown;
        }
        match self.expect_type(name) {
            Some(id) if self.has_arity(id, given.len(), span) => Type::Named(id, arguments),
            _ => Type::Unknown,
        }
    }

    fn resolve_arguments(&mut self, given: &[ast::Type<'a>]) -> Vec<TypeId> {
        self.context.type_argument_depth += 1;
        let arguments = given.iter().map(|ty| self.resolve(ty)).collect();
        self.context.type_argument_depth -= 1;
        arguments
    }

    fn has_arity(&mut self, id: DefinitionId, given: usize, span: Span) -> bool {
        let types::Definition { name, parameters, .. } = &self.types.definitions[id];
        if parameters.len() == given {
            return true;
        }
        let takes = count(parameters.len(), "type parameter");
        let message = format!("{} takes {takes}, but this gives {given}", code(name));
        let own = self.types.own_type(id);
        let help = format!("its form is {}", self.types.shown(own));
        self.report(Diagnostic::error(span, message).help(help));
        false
    }

    fn main(&mut self) -> Option<RoutineId> {
        self.enter(true, Vec::new());
        let array = self.find_type("Array")?;
        let arguments = self.types.intern(Type::Named(array, vec![self.string]));
        self.enter(false, Vec::new());
        let id = self.routine_names.get((self.find_type("Easy_C")?, "main"), false)?;
        let Routine { takes, result, symbol, .. } = &self.routines[id];
        let span = self.symbols[(*symbol)?].span;
        let status = match self.types.scalar(*result) {
            Some(Scalar::Unsigned) => *result,
            _ => TypeId::of(Scalar::Integer),
        };
        let found = self.types.intern(Type::Routine { takes: takes.clone(), result: *result });
        let wanted = self.types.intern(Type::Routine { takes: vec![arguments], result: status });
        if let Some(error) = self.mismatch(found, wanted, span, "`main@Easy_C`") {
            self.report(error.help("write `takes arguments Array[String]` and `returns Integer`"));
        }
        Some(id)
    }

    fn support(&mut self) -> SupportRoutines {
        self.enter(true, Vec::new());
        let find = |name, owner| self.routine_names.get((self.find_type(owner)?, name), true);
        // The library is missing only after an error, and then nothing is lowered.
        let needed = |name, owner| find(name, owner).unwrap_or(RoutineId::new(0));
        SupportRoutines {
            literal: needed("_literal", "String"),
            arguments: needed("_arguments", "Easy_C"),
            fail: needed("_fail", "Easy_C"),
            start: find("_start", "Easy_C"),
        }
    }
}
