//! The CIL back end. For each function:
//!
//! 1. [`select`] gives each instruction a recipe of opcodes and operands;
//! 2. [`trees`] finds the values that can wait on the operand stack;
//! 3. [`slots`] packs the other values into locals;
//! 4. [`emit`] lays out the blocks, and turns block arguments into stores.

mod emit;
mod select;
mod slots;
mod trees;

use ct_cil::asm::{Name, Operand, Writer};
use ct_cil::{Frame, MethodType, Version};
use ct_ir::{Function, Linkage, Location, Module};
use ct_source::text::{code, echoed};
use ct_source::{Diagnostic, SourceFile, Sources};

use crate::emit::Item;
use crate::select::{Selector, cil_type};
use crate::slots::Slots;
use crate::trees::Trees;

/// Assembly in the oldest version that can hold the module. `sources` supplies the text of lines.
pub fn generate(module: &Module, sources: &Sources) -> Result<String, Box<Diagnostic>> {
    let functions =
        || module.functions.iter().filter(|function| function.linkage != Linkage::External);
    let compile = |version| {
        let method =
            |function| Method::compile(module, function, version).map_err(|why| (function, why));
        functions().map(method).collect::<Result<Vec<_>, _>>().map(|methods| (version, methods))
    };
    let (version, methods) =
        compile(Version::V1).or_else(|_| compile(Version::V2)).map_err(|(function, why)| {
            Diagnostic::unplaced(format!(
                "{} cannot be compiled to CIL: {why}",
                code(&function.name)
            ))
        })?;

    let files: Vec<Option<&SourceFile>> = module
        .locations
        .files()
        .map(|name| sources.files().find(|file| file.name() == name))
        .collect();
    let mut writer = Writer::new(version, true);
    module.locations.files().take(1).for_each(|name| writer.file(name));
    for method in &methods {
        method.write(module, &files, &mut writer);
    }
    Ok(writer.finish())
}

/// Why a function does not fit a version.
type Unfit = String;

struct Method<'m> {
    function: &'m Function,
    locals: Vec<ct_cil::Type>,
    result: Option<ct_cil::Type>,
    items: Vec<Item<'m>>,
}

impl<'m> Method<'m> {
    fn compile(
        module: &'m Module,
        function: &'m Function,
        version: Version,
    ) -> Result<Self, Unfit> {
        let signature = &function.signature;
        let lowered = |ty| {
            cil_type(ty).ok_or_else(|| format!("there is no type {}", code(module.type_name(ty))))
        };
        let result = (signature.result != ct_ir::Type::Void)
            .then(|| lowered(signature.result))
            .transpose()?;
        let is_untyped = |&ty: &ct_ir::Type| cil_type(ty) == Some(ct_cil::Type::Any);
        if version == Version::V1
            && !signature.params.iter().chain([&signature.result]).all(is_untyped)
        {
            return Err("its signature needs types".into());
        }
        if function.name.contains('\0') {
            return Err("a name cannot hold a zero byte".into());
        }
        for block in &function.blocks {
            block.params.iter().try_for_each(|&param| lowered(function[param].ty).map(drop))?;
        }

        let selector = Selector::new(module, function, version);
        let trees = Trees::new(&selector)?;
        let slots = Slots::new(&selector, &trees);
        let most = if version == Version::V1 { 256 } else { usize::from(u16::MAX) };
        if slots.types.len() > most {
            return Err(format!("it has more than {most} values alive at once"));
        }
        let items = emit::emit(&selector, &trees, &slots)?;
        Ok(Self {
            function,
            locals: slots.types,
            result: result.filter(|_| version > Version::V1),
            items,
        })
    }

    fn write(
        &'m self,
        module: &'m Module,
        files: &[Option<&'m SourceFile>],
        writer: &mut Writer<'m>,
    ) {
        let arg_count = self.function.signature.params.len();
        let ty = MethodType { locals: &self.locals, arg_count, result: self.result };
        writer.method(Name::Text(&self.function.name), ty, None);
        let mut current = Location::UNKNOWN;
        for item in &self.items {
            match *item {
                Item::Label(number) => writer.label(number),
                Item::Code(opcode, operand, location) => {
                    if std::mem::replace(&mut current, location) != location {
                        writer.position(module.locations.frames(location).map(|place| {
                            Frame {
                                inlined: place.inlined.map(|call| module.string(call.callee)),
                                file: module.locations.file_name(place.file),
                                line: place.line,
                                text: files[place.file.index()]
                                    .and_then(|file| file.line(place.line))
                                    .map_or("", echoed),
                            }
                        }));
                    }
                    writer.instruction(opcode, operand);
                }
            }
        }
    }
}

/// An opcode with its operand.
type Code<'m> = (ct_cil::Opcode, Operand<'m>);
