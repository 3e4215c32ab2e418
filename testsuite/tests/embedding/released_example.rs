use std::{error::Error, io, time::Duration};

use ct_driver::{Language, Options};
use ct_source::{Diagnostics, Sources, Style};
use ct_vm::{Call, Limits, Settings, Streams};

/// What a Little program prints, or else what went wrong.
fn run(program: &str, input: &str) -> Result<String, Box<dyn Error>> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let options = Options::new(Language::named("little").unwrap());
    let file = sources.add("program.lil", program.into())?;
    let assembly = ct_driver::compile(&mut sources, &file, options, &mut diagnostics)
        .ok_or_else(|| diagnostics.render(&sources, Style::Plain))?;
    let file = sources.add("program.s", assembly.into())?;
    let object = ct_cil::asm::assemble(&file, Default::default(), &mut diagnostics)
        .ok_or_else(|| diagnostics.render(&sources, Style::Plain))?;

    let module = ct_cil::Verified::read(&object)?;
    let call = Call::main(module.object(), &[] as &[&str])?;
    let limits = Limits { memory: 1 << 20, stack: None, time: Some(Duration::from_secs(60)) };
    let (input, mut output, error) = (&mut input.as_bytes(), Vec::new(), &mut io::sink());
    let streams = Streams { input, output: &mut output, error, is_interactive: false };
    ct_vm::run(&module, &call, &Settings { limits, ..Settings::default() }, streams)?;
    Ok(String::from_utf8(output)?)
}

fn main() {
    assert_eq!(run("void main() { print((input() * 2)) }", "21").unwrap(), "42");

    let error = |program| run(program, "").unwrap_err().to_string();
    assert!(error("void main() { print(n) }").contains("there is no variable `n`"));
    assert!(error("void main() { array a[1000000]\n print(a[input()]) }").contains("out of memory"));
}
