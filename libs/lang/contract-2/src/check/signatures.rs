//! The types in declarations: of members, fields, parameters and results.

use ct_source::Diagnostic;
use ct_source::symbols::SymbolKind;
use ct_source::text::{code, joined};

use super::names::{Body, Meaning};
use super::{Checker, Source, is_unknown};
use crate::ast::{self, ItemKind, Param, Role};
use crate::program::{self, FieldId, FunctionId, Local, Member};
use crate::types::{StructId, Type};

/// A log has four topics, of which the first names the event.
const MOST_INDEXED: usize = 3;

impl<'a> Checker<'a> {
    pub fn resolve_signatures(&mut self) {
        for id in self.structs.indices() {
            self.resolve_struct(id);
        }
        self.measure_structs();
        for id in self.fields.indices() {
            self.resolve_field(id);
        }
        for id in self.events.indices() {
            let (params, members) = self.resolve_signal(self.events[id], "event");
            let are_indexed = params.iter().map(|param| param.indexed.is_some());
            self.program.events[id].params = members.into_iter().zip(are_indexed).collect();
            if let Some(extra) = params.iter().filter_map(|param| param.indexed).nth(MOST_INDEXED) {
                self.report(Diagnostic::error(
                    extra,
                    format!("an event can have at most {MOST_INDEXED} indexed parameters"),
                ));
            }
        }
        for id in self.errors.indices() {
            let (params, members) = self.resolve_signal(self.errors[id], "error");
            self.refuse_indexed(params);
            self.program.errors[id].params = members;
        }
        for id in self.functions.indices() {
            let source = self.functions[id];
            self.enter_declaration(source);
            match &source.item.kind {
                ItemKind::Function(function) => self.resolve_function(id, function),
                _ => self.resolve_getter(id),
            }
        }
        self.has_signatures = true;
    }

    /// Makes names mean what they do where `source` is declared.
    pub fn enter_declaration(&mut self, source: Source) {
        self.body = Body { contract: source.owner, symbol: Some(source.symbol), ..Body::default() };
    }

    fn resolve_struct(&mut self, id: StructId) {
        let source = self.structs[id];
        let ItemKind::Struct(params) = &source.item.kind else { unreachable!("it is a struct") };
        self.enter_declaration(source);
        self.check_distinct(params.iter().map(|param| param.name));
        self.refuse_indexed(params);
        if params.is_empty() {
            self.report(Diagnostic::error(
                source.item.name.span,
                "a struct needs at least one member",
            ));
        }
        let mut members = Vec::new();
        let mut symbols = Vec::new();
        for param in params {
            let ty = self.resolve_type(&param.ty).unwrap_or_else(Type::nothing);
            let member = Member { name: param.name.text.into(), ty };
            let extent = param.name.span.to(param.ty.span);
            let detail = self.show_member(&member);
            symbols.push(self.symbols.define(
                param.name,
                SymbolKind::Field,
                extent,
                Some(source.symbol),
                detail,
            ));
            self.program.structs[id].positions.entry(member.name.clone()).or_insert(members.len());
            members.push(member);
        }
        let listed: String =
            members.iter().map(|member| format!("{}; ", self.show_member(member))).collect();
        self.symbols
            .describe(source.symbol, format!("struct {} {{ {listed}}}", source.item.name.text));
        let shown = joined(members.iter().map(|member| self.show_member(member)));
        self.symbols
            .set_signature(source.symbol, format!("new {}({shown})", source.item.name.text));
        self.program.structs[id].members = members;
        self.part_symbols.insert(Type::Struct(id), symbols);
    }

    fn resolve_field(&mut self, id: FieldId) {
        let source = self.fields[id];
        let ItemKind::Field { ty: written, is_let } = &source.item.kind else {
            unreachable!("it is a field")
        };
        self.enter_declaration(source);
        let Some(ty) = self.stored_type(written) else { return };
        if *is_let && !ty.is_scalar() {
            let message = format!(
                "a `let` field lives in the code, so it must be a scalar, which {} is not",
                self.quote(&ty)
            );
            self.report(
                Diagnostic::error(written.span, message)
                    .help("leave out `let` to keep it in storage"),
            );
        }
        let words = format!("{}{}", public_word(source), if *is_let { "let " } else { "" });
        self.symbols.describe(
            source.symbol,
            format!("{words}{}: {}", source.item.name.text, self.program.type_name(&ty)),
        );
        self.program.fields[id].ty = ty;
    }

    /// The parameters of an event or an error, as written and as resolved.
    fn resolve_signal(&mut self, source: Source<'a>, word: &str) -> (&'a [Param<'a>], Vec<Member>) {
        let (ItemKind::Event(params) | ItemKind::Error(params)) = &source.item.kind else {
            unreachable!("it is an event or an error");
        };
        self.enter_declaration(source);
        self.check_distinct(params.iter().map(|param| param.name));
        let members = self.resolve_params(params, true);
        let mut shown = Vec::new();
        for (param, member) in params.iter().zip(&members) {
            let indexed = if param.indexed.is_some() { "indexed " } else { "" };
            let detail = format!("{indexed}{}", self.show_member(member));
            shown.push(detail.clone());
            let parent = Some(source.symbol);
            self.symbols.define(param.name, SymbolKind::Parameter, param.name.span, parent, detail);
        }
        self.symbols.describe(
            source.symbol,
            format!("{word} {}({})", source.item.name.text, joined(shown)),
        );
        (params, members)
    }

    fn resolve_params(&mut self, params: &'a [Param<'a>], needs_abi: bool) -> Vec<Member> {
        let resolve = |param: &'a Param<'a>| Member {
            name: param.name.text.into(),
            ty: self.signature_type(&param.ty, needs_abi),
        };
        params.iter().map(resolve).collect()
    }

    fn signature_type(&mut self, written: &'a ast::TypeExpr<'a>, needs_abi: bool) -> Type {
        match self.value_type(written) {
            Some(ty) if !needs_abi || self.check_abi(&ty, written.span).is_some() => ty,
            _ => Type::nothing(),
        }
    }

    fn resolve_function(&mut self, id: FunctionId, function: &'a ast::Function<'a>) {
        let source = self.functions[id];
        let needs_abi = source.item.public.is_some() || function.role == Role::Constructor;
        self.refuse_indexed(&function.params);
        let params = self.resolve_params(&function.params, needs_abi);
        let mut results = Vec::new();
        for written in &function.results {
            results
                .push(Member { name: String::new(), ty: self.signature_type(written, needs_abi) });
        }
        if let Some(fault) = self.signature_fault(id, function, &results) {
            self.report(Diagnostic::error(source.item.name.span, fault));
        }

        let word = if function.role == Role::Plain { "fn " } else { "" };
        let shown = joined(params.iter().map(|param| self.show_member(param)));
        if let (Role::Constructor, Some(owner)) = (function.role, source.owner) {
            let contract = self.contracts[owner].source;
            self.symbols
                .set_signature(contract.symbol, format!("{}({shown})", contract.item.name.text));
        }
        let mut detail = format!("{}{word}{}({shown})", public_word(source), source.item.name.text);
        if !results.is_empty() {
            detail += &format!(" -> {}", self.program.type_name(&Type::of_results(&results)));
        }
        self.symbols.describe(source.symbol, detail);
        self.set_signature(id, params, results);
    }

    fn signature_fault(
        &self,
        id: FunctionId,
        function: &ast::Function,
        results: &[Member],
    ) -> Option<&'static str> {
        let has_params = !function.params.is_empty();
        let gives_bytes = matches!(results, [only] if only.ty == Type::Bytes);
        Some(match function.role {
            Role::Constructor if !results.is_empty() => "a constructor has no result",
            Role::Receive if has_params || !results.is_empty() => {
                "`receive` has no parameters and no result"
            }
            Role::Fallback if has_params => "`fallback` has no parameters; it can read `msg.data`",
            Role::Fallback if !results.is_empty() && !gives_bytes => {
                "the result of `fallback` can only be `bytes`"
            }
            Role::Plain if function.body.is_none() && self.functions[id].owner.is_none() => {
                "only a function of a contract can be left without a body"
            }
            Role::Plain if self.program.main == Some(id) && (has_params || !results.is_empty()) => {
                "`main` has no parameters and no result"
            }
            _ => return None,
        })
    }

    /// Solidity's getter: a parameter for each key or index, and a result for each member of a struct
    /// that is no array and no `Dict`.
    fn resolve_getter(&mut self, id: FunctionId) {
        let source = self.functions[id];
        let name = source.item.name;
        let mut ty = match (
            &self.program.functions[id].body,
            self.entry(name.text).map(|it| it.meaning.clone()),
        ) {
            (program::Body::Getter(field), _) => self.program.fields[*field].ty.clone(),
            (_, Some(Meaning::Constant(constant))) => self.constant_type(constant),
            _ => Type::nothing(),
        };
        let mut params = Vec::new();
        while let Some((key, part)) = ty.key_and_part() {
            params.push(Member { name: String::new(), ty: key });
            ty = part;
        }
        let mut results = vec![Member { name: String::new(), ty: ty.clone() }];
        if matches!(ty, Type::Struct(_)) {
            results = self.program.members(&ty).to_vec();
            results.retain(|member| member.ty.key_and_part().is_none());
        }
        if results.is_empty() {
            let message = format!(
                "the getter of {} would give nothing, since it leaves out arrays and `Dict`s",
                code(name.text)
            );
            self.report(Diagnostic::error(name.span, message));
        }
        for result in &mut results {
            if !is_unknown(&result.ty) && self.check_abi(&result.ty.clone(), name.span).is_none() {
                result.ty = Type::nothing();
            }
        }
        let keys = joined(params.iter().map(|param| self.program.type_name(&param.ty)));
        let result = self.program.type_name(&Type::of_results(&results));
        self.symbols.set_signature(source.symbol, format!("fn {}({keys}) -> {result}", name.text));
        self.program.functions[id].mutability = program::Mutability::View;
        self.set_signature(id, params, results);
    }

    fn set_signature(&mut self, id: FunctionId, params: Vec<Member>, results: Vec<Member>) {
        let function = &mut self.program.functions[id];
        function.param_count = params.len();
        function.locals = params
            .into_iter()
            .map(|Member { name, ty }| Local { name, ty, changed_depth: 0 })
            .collect();
        function.results = results;
    }

    fn refuse_indexed(&mut self, params: &[Param]) {
        for span in params.iter().filter_map(|param| param.indexed) {
            self.report(
                Diagnostic::error(span, "only a parameter of an event can be `indexed`")
                    .fix(span, ""),
            );
        }
    }

    fn show_member(&self, member: &Member) -> String {
        format!("{}: {}", member.name, self.program.type_name(&member.ty))
    }
}

pub(super) fn public_word(source: Source) -> &'static str {
    if source.item.public.is_some() { "public " } else { "" }
}
