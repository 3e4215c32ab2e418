//! What lowering keeps for one module: which of the program's functions and types it has so far.

use ct_abi::Coder;
use ct_ir::{self as ir, FileId, GlobalId, HeapType, Linkage, Module, ModuleId, NamedHeapType};
use ct_source::{Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Platform;
use super::code::Code;
use crate::layout::Layout;
use crate::program::{Contract, FieldId, FunctionId, Program};
use crate::types::{ContractId, Type};

/// What a module is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Program(Platform),
    /// The code that creates this contract.
    Creation(ContractId),
    /// The code that this contract then has.
    Runtime(ContractId),
}

pub(super) struct Unit<'p> {
    pub program: &'p Program,
    pub sources: &'p Sources,
    pub role: Role,
    pub layout: Layout<'p>,
    pub coder: Coder,
    /// The file that generated functions are said to be in.
    pub main_file: FileId,
    functions: FxHashMap<FunctionId, ir::FunctionId>,
    /// The generated functions, by name.
    pub helpers: FxHashMap<String, ir::FunctionId>,
    /// The number of each long list of constants, for the name of the helper that builds it.
    pub tables: FxHashMap<Vec<ir::U256>, usize>,
    heap_types: FxHashMap<Type, ir::Type>,
    /// The globals that carry further results, by position and type.
    result_globals: FxHashMap<(usize, ir::Type), GlobalId>,
    /// The globals that hold the `let` fields while a constructor runs.
    immutable_globals: FxHashMap<FieldId, GlobalId>,
    /// The creation code of the contracts that this one creates.
    pub nested: FxHashMap<ContractId, ModuleId>,
    allocating_functions: FxHashMap<ir::FunctionId, bool>,
}

impl<'p> Unit<'p> {
    pub fn new(
        program: &'p Program,
        sources: &'p Sources,
        role: Role,
        module: &mut Module,
    ) -> Self {
        let (declaration, fields) = match role {
            Role::Program(_) => {
                let main = program.main.expect("a program has `main`");
                (program.functions[main].span, &[][..])
            }
            Role::Creation(id) | Role::Runtime(id) => {
                (program.contracts[id].span, &program.contracts[id].fields[..])
            }
        };
        let coder = match role {
            Role::Program(Platform::Native) => Coder::for_collected_heap(),
            _ => Coder::default(),
        };
        Self {
            program,
            sources,
            role,
            layout: Layout::new(program, fields),
            coder,
            main_file: module.locations.add_file(sources.file_of(declaration).name()),
            functions: FxHashMap::default(),
            helpers: FxHashMap::default(),
            tables: FxHashMap::default(),
            heap_types: FxHashMap::default(),
            result_globals: FxHashMap::default(),
            immutable_globals: FxHashMap::default(),
            nested: FxHashMap::default(),
            allocating_functions: FxHashMap::default(),
        }
    }

    pub fn platform(&self) -> Platform {
        match self.role {
            Role::Program(platform) => platform,
            Role::Creation(_) | Role::Runtime(_) => Platform::Chain,
        }
    }

    pub fn contract(&self) -> Option<&'p Contract> {
        match self.role {
            Role::Program(_) => None,
            Role::Creation(id) | Role::Runtime(id) => Some(&self.program.contracts[id]),
        }
    }

    /// The file and the line at which a span starts.
    pub fn line_of(&self, module: &mut Module, span: Span) -> (FileId, u32) {
        let file = self.sources.file_of(span);
        (module.locations.add_file(file.name()), file.line_number(span))
    }

    /// Lowers `roots` and all that they call. Callees come first, so that a loop can tell whether its
    /// calls allocate.
    pub fn lower_functions(&mut self, module: &mut Module, roots: &[FunctionId]) {
        let mut is_seen = FxHashSet::default();
        let mut path = Vec::new();
        for &root in roots {
            if is_seen.insert(root) {
                path.push((root, self.program.functions[root].callees.iter()));
            }
            while let Some((function, callees)) = path.last_mut() {
                match callees.next().map(|&callee| self.implementation(callee)) {
                    Some(callee) if is_seen.insert(callee) => {
                        path.push((callee, self.program.functions[callee].callees.iter()));
                    }
                    Some(_) => {}
                    None => {
                        self.lower_function(module, *function);
                        path.pop();
                    }
                }
            }
        }
    }

    fn lower_function(&mut self, module: &mut Module, function: FunctionId) {
        let id = self.function(module, function);
        let mut code = Code::new(module, self, id);
        code.function_body(function);
        code.finish();
        self.allocates(module, id);
    }

    /// The function that runs when this one is called.
    pub fn implementation(&self, function: FunctionId) -> FunctionId {
        let supplied = self.contract().and_then(|it| it.implementations.get(&function));
        supplied.copied().unwrap_or(function)
    }

    /// The IR's function for one of the program, which is declared when it is first needed.
    pub fn function(&mut self, module: &mut Module, function: FunctionId) -> ir::FunctionId {
        let function = self.implementation(function);
        if let Some(&id) = self.functions.get(&function) {
            return id;
        }
        let source = &self.program.functions[function];
        let params = source.params().iter().map(|param| self.ir_type(module, &param.ty)).collect();
        let result = match source.results.first() {
            Some(first) => self.ir_type(module, &first.ty),
            None => ir::Type::Void,
        };
        let signature = ir::Signature { params, result };
        let id = module.functions.push(ir::Function::new(
            source.name.clone(),
            signature,
            Linkage::Internal,
        ));
        self.functions.insert(function, id);
        id
    }

    /// Whether a call may leave memory allocated. If the function has no body yet, it may.
    pub fn allocates(&mut self, module: &Module, id: ir::FunctionId) -> bool {
        if let Some(&known) = self.allocating_functions.get(&id) {
            return known;
        }
        let function = &module.functions[id];
        if !function.has_body() {
            return true;
        }
        // A call that leads back here allocates nothing that this walk does not see anyway.
        self.allocating_functions.insert(id, false);
        let allocates =
            function.instructions().any(|it| self.op_allocates(module, function[it].op));
        self.allocating_functions.insert(id, allocates);
        allocates
    }

    pub fn op_allocates(&mut self, module: &Module, op: ir::Op) -> bool {
        match op {
            ir::Op::Call(callee) => self.allocates(module, callee),
            _ => op.effects().allocates,
        }
    }

    /// The type of lengths and indexes in the IR.
    pub fn size_type(&self) -> ir::Type {
        self.integer_type(64)
    }

    /// The type that holds an integer of this many bits.
    pub fn integer_type(&self, bits: u16) -> ir::Type {
        if self.platform() == Platform::Native && bits <= 64 {
            ir::Type::I64
        } else {
            ir::Type::I256
        }
    }

    pub fn ir_type(&mut self, module: &mut Module, ty: &Type) -> ir::Type {
        match ty {
            Type::Bool => ir::Type::Bool,
            Type::Int(int) => self.integer_type(int.bits),
            Type::Enum(_) => self.integer_type(8),
            Type::Address | Type::Contract(_) | Type::FixedBytes(_) => ir::Type::I256,
            Type::Bytes | Type::String => ir::Type::Bytes,
            // The length of a fixed array is not part of its type in the IR.
            Type::FixedArray(element, _) => self.heap_type(module, &Type::Array(element.clone())),
            Type::Array(_) | Type::Struct(_) => self.heap_type(module, ty),
            Type::Dict(..) | Type::Tuple(_) => unreachable!("no single value has this type"),
        }
    }

    fn heap_type(&mut self, module: &mut Module, ty: &Type) -> ir::Type {
        if let Some(&known) = self.heap_types.get(ty) {
            return known;
        }
        // The type is declared before its parts, which may refer to it.
        let name = format!("{}#{}", self.program.type_name(ty), module.heap_types.len());
        let id = module
            .heap_types
            .push(NamedHeapType { name, definition: HeapType::Record(Vec::new()) });
        self.heap_types.insert(ty.clone(), ir::Type::Ref(id));
        module.heap_types[id].definition = match ty {
            Type::Array(element) => HeapType::Vector(self.ir_type(module, element)),
            _ => {
                let members = self.program.members(ty).iter();
                HeapType::Record(members.map(|member| self.ir_type(module, &member.ty)).collect())
            }
        };
        ir::Type::Ref(id)
    }

    /// The callee sets it last thing and the caller reads it first thing, so all functions can share it.
    pub fn result_global(
        &mut self,
        module: &mut Module,
        position: usize,
        ty: ir::Type,
    ) -> GlobalId {
        *self.result_globals.entry((position, ty)).or_insert_with(|| {
            let name = format!("result{position}#{}", module.globals.len());
            module.globals.push(ir::Global { name, ty })
        })
    }

    pub fn immutable_global(&mut self, module: &mut Module, field: FieldId) -> GlobalId {
        let declared = &self.program.fields[field];
        let ty = self.ir_type(module, &declared.ty);
        let add = || module.globals.push(ir::Global { name: declared.name.clone(), ty });
        *self.immutable_globals.entry(field).or_insert_with(add)
    }
}
