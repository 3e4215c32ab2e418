//! `define`: the types, their fields and their items.

use ct_source::parse::Name;
use ct_source::symbols::{SymbolId, SymbolKind};
use ct_source::text::code;
use ct_source::{Diagnostic, Span};

use super::Checker;
use super::endless::Generic;
use crate::ast::{Clause, ClauseKind, Define, TypeHead, TypedName};
use crate::graph;
use crate::program::{Object, ObjectKind};
use crate::scalar::{Number, Scalar};
use crate::types::{Definition, DefinitionId, DefinitionKind, Field, Membership, Type, TypeId};

pub(super) type DefinedType<'t, 'a> = (&'t Define<'a>, DefinitionId);

impl<'a> Checker<'a, '_> {
    pub(super) fn define_types<'t>(
        &mut self,
        defines: &[(&'t Define<'a>, bool)],
    ) -> Vec<DefinedType<'t, 'a>> {
        let mut defined = Vec::new();
        let mut selectors = Vec::new();
        for &(define, is_supplied) in defines {
            self.enter(is_supplied, Vec::new());
            let id = self.add_type(&define.head, define.extent, format!("define {}", define.head));
            self.add_enumerations(define, id, &mut selectors);
            defined.push((define, id));
        }
        let mut selectors = selectors.into_iter();
        for &(define, id) in &defined {
            self.add_fields(define, id, &mut selectors);
        }
        self.choose_fresh_fields();
        self.enter(true, Vec::new());
        self.string = self.find_type("String").map_or(self.string, |id| self.types.own_type(id));
        defined
    }

    /// Adds a record that has no fields yet.
    fn add_type(&mut self, head: &TypeHead<'a>, extent: Span, detail: String) -> DefinitionId {
        let (name, is_supplied) = (head.name.text, self.context.is_supplied);
        let symbol = Some(self.define(head.name, SymbolKind::Type, extent, None, detail));
        let (parameters, kind) = (self.parameters(head), DefinitionKind::Record(Vec::new()));
        let definition = Definition { name, parameters, kind, is_supplied, symbol };
        let id = self.types.definitions.push(definition);
        if Scalar::is_named(name) {
            let message = format!("the scalar {} cannot be defined anew", code(name));
            self.report(Diagnostic::error(head.name.span, message));
        } else if let Some(first) = self.owner_names.insert(name, id, is_supplied) {
            self.report_twice(name, head.name.span, self.types.definitions[first].symbol);
        }
        id
    }

    pub(super) fn parameters(&mut self, head: &TypeHead<'a>) -> Vec<&'a str> {
        let mut seen = rustc_hash::FxHashMap::default();
        for &Name { text, span } in &head.parameters {
            if let Some(first) = seen.insert(text, span) {
                self.report(Diagnostic::defined_twice(code(text), span, first));
            }
        }
        head.parameters.iter().map(|parameter| parameter.text).collect()
    }

    /// Adds the items of an enumeration, or the selector type of each variant.
    fn add_enumerations(
        &mut self,
        define: &Define<'a>,
        id: DefinitionId,
        selectors: &mut Vec<TypeId>,
    ) {
        let is_enumeration = |clause: &Clause| matches!(clause.kind, ClauseKind::Enumeration(_));
        for clause in &define.clauses {
            let first = &define.clauses[0];
            if is_enumeration(clause) != is_enumeration(first) {
                let message = "an enumeration has no fields, so it needs a `define` of its own";
                let error = Diagnostic::error(clause.keyword.span, message);
                self.report(error.related(first.keyword.span, "the other clause"));
            }
            match &clause.kind {
                ClauseKind::Enumeration(_) if !define.head.parameters.is_empty() => {
                    let span = define.head.parameters[0].span;
                    self.report(Diagnostic::error(span, "an enumeration takes no type parameters"));
                }
                ClauseKind::Enumeration(items) => self.add_items(id, clause.keyword, items),
                ClauseKind::Variant { selector_type: name, members, .. } => {
                    let head = TypeHead { name: *name, parameters: Vec::new() };
                    let detail = format!("{}, the selector of {}", name.text, define.head);
                    let selector = self.add_type(&head, name.span, detail);
                    let items: Vec<_> = members.iter().map(|member| member.name).collect();
                    self.add_items(selector, clause.keyword, &items);
                    selectors.push(self.types.own_type(selector));
                }
                _ => {}
            }
        }
    }

    fn add_items(&mut self, id: DefinitionId, keyword: Name, added: &[Name<'a>]) {
        if added.is_empty() {
            let error =
                Diagnostic::error(keyword.span, format!("this `{}` is empty", keyword.text));
            self.report(error.help("list at least one name under it, indented further"));
        }
        let ty = self.types.own_type(id);
        let Definition { name: owner, is_supplied, symbol: parent, .. } =
            self.types.definitions[id];
        let mut items = self.types.items(ty).unwrap_or_default().to_vec();
        for &item in added {
            let detail = format!("{}@{owner}", item.text);
            let symbol = Some(self.define(item, SymbolKind::Item, item.span, parent, detail));
            let kind = ObjectKind::Constant(Some(Number::Whole(items.len() as i128)));
            let object = self.objects.push(Object { name: item.text, owner, ty, kind, symbol });
            match self.object_names.insert((id, item.text), object, is_supplied) {
                // Two members of one name are reported as fields.
                Some(_) if keyword.text == "variant" => {}
                Some(first) => self.report_twice(item.text, item.span, self.objects[first].symbol),
                None => {}
            }
            items.push(item.text);
        }
        self.types.definitions[id].kind = DefinitionKind::Enumeration(items);
    }

    fn add_fields(
        &mut self,
        define: &Define<'a>,
        id: DefinitionId,
        selectors: &mut impl Iterator<Item = TypeId>,
    ) {
        let Definition { parameters, is_supplied, symbol, .. } = &self.types.definitions[id];
        let (parent, mut fields) = (*symbol, Vec::new());
        self.enter(*is_supplied, parameters.clone());
        for clause in &define.clauses {
            let (declared, selector) = match &clause.kind {
                ClauseKind::Record(declared) => (declared, None),
                ClauseKind::Variant { selector, members, .. } => {
                    let ty = selectors.next().expect("each variant has one");
                    fields.push(self.field(*selector, ty, parent));
                    (members, Some(fields.len() - 1))
                }
                _ => continue,
            };
            for (item, TypedName { name, ty }) in declared.iter().enumerate() {
                let resolved = self.resolve(ty);
                self.flows.note_types(&self.types, Generic::Type(id), resolved, ty.span);
                let membership = selector.map(|selector| Membership { selector, item });
                fields.push(Field { membership, ..self.field(*name, resolved, parent) });
            }
        }
        if let DefinitionKind::Record(_) = self.types.definitions[id].kind {
            for (number, field) in fields.iter().enumerate() {
                if let Some(first) = self.field_numbers.insert((id, field.name), number) {
                    self.report_twice(field.name, field.span, Some(fields[first].symbol));
                }
            }
            self.types.definitions[id].kind = DefinitionKind::Record(fields);
        }
    }

    fn field(&mut self, name: Name<'a>, ty: TypeId, parent: Option<SymbolId>) -> Field<'a> {
        let detail = format!("{} {}", name.text, self.types.name(ty));
        let symbol = self.define(name, SymbolKind::Field, name.span, parent, detail);
        Field { name: name.text, span: name.span, ty, membership: None, maker: None, symbol }
    }

    /// A field of a parameterized type starts as a new object, unless making that would never end.
    fn choose_fresh_fields(&mut self) {
        let mut candidates = Vec::new();
        for (id, definition) in self.types.definitions.iter_enumerated() {
            let DefinitionKind::Record(fields) = &definition.kind else { continue };
            for (number, field) in fields.iter().enumerate() {
                if let Type::Named(made, arguments) = &self.types[field.ty]
                    && let Some(DefinitionKind::Record(_)) = self.types.kind(field.ty)
                    && !arguments.is_empty()
                    && field.membership.is_none_or(|member| member.item == 0)
                {
                    candidates.push((id, number, *made));
                }
            }
        }
        let edges = candidates.iter().map(|(id, _, made)| (id.index(), made.index()));
        let component = graph::components(self.types.definitions.len(), edges);
        for (id, number, made) in candidates {
            let maker = self.implicit_routine(made, "new");
            if let DefinitionKind::Record(fields) = &mut self.types.definitions[id].kind {
                fields[number].maker =
                    maker.filter(|_| component[id.index()] != component[made.index()]);
            }
        }
    }
}
