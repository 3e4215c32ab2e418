use crate::client::*;

pub const PROGRAMS: [(&str, &str); 6] = [
    ("a.ct", "Contract A { fn f(n: int) { // £\n print(\"😀\"); return A.f(n + 1); } }\n"),
    ("a.lil", "; top\nvoid main(int n) {\n bool b\n b := (sizeof(a) > \\\n 2) ; why\n}\n"),
    (
        "a.ezc",
        "define P\n  record\n    case Byte # c\nroutine f@P\n  takes p P\n  if :@= 'a'\n  call g@(p.case, true@Logical)\n",
    ),
    ("a.cll", "# c\nif tx.value s/ 2:\n  set = sha3(1, set)\n"),
    ("lisp.cll", "(seq (set x \"ff\") // c\n exit)\n"),
    ("a.mu", "int8 a = this.gas()\nasm ( top: PUSH 1 ; c\n POP )\nif a { exit() }\n"),
];

/// Each line of a program as its tokens, each with its type and modifiers.
fn highlighted(name: &str) -> Vec<String> {
    let program = PROGRAMS.iter().find(|program| program.0 == name).unwrap().1;
    let mut editor = Editor::new();
    let answer = editor.ask("semanticTokens/full", name, program);
    let legend = &editor.capabilities["semanticTokensProvider"]["legend"];
    let numbers =
        Vec::from_iter(list(&answer["data"]).iter().map(|it| it.as_u64().unwrap() as usize));
    let source = Vec::from_iter(program.lines().map(|line| Vec::from_iter(line.encode_utf16())));
    let (mut lines, mut line, mut column) = (vec![Vec::new(); source.len()], 0, 0);
    for &[down, right, length, class, modifiers] in numbers.as_chunks().0 {
        (line, column) = (line + down, if down == 0 { column + right } else { right });
        let mut token = String::from_utf16(&source[line][column..column + length]).unwrap();
        token += &format!("→{}", text(&legend["tokenTypes"][class]));
        for (bit, modifier) in list(&legend["tokenModifiers"]).iter().enumerate() {
            token.extend((modifiers >> bit & 1 == 1).then(|| format!(".{}", text(modifier))));
        }
        lines[line].push(token);
    }
    lines.iter().map(|tokens| tokens.join(" ")).collect()
}

#[test]
fn contract() {
    let expected = [
        "Contract→keyword A→namespace.declaration fn→keyword f→function.declaration \
         n→parameter.declaration int→type.defaultLibrary // £→comment",
        "print→function.defaultLibrary \"😀\"→string return→keyword A→namespace f→function \
         n→parameter +→operator 1→number",
    ];
    assert_eq!(highlighted("a.ct"), expected);
}

#[test]
fn little() {
    let expected = [
        "; top→comment",
        "void→type.defaultLibrary main→function.declaration int→type.defaultLibrary n→parameter.declaration",
        "bool→type.defaultLibrary b→variable.declaration",
        "b→variable :=→operator sizeof→function.defaultLibrary a→variable >→operator",
        "2→number ; why→comment",
        "",
    ];
    assert_eq!(highlighted("a.lil"), expected);
}

#[test]
fn easy_c_reserves_no_word() {
    let expected = [
        "define→keyword P→type.declaration",
        "record→keyword",
        "case→property.declaration Byte→type.defaultLibrary # c→comment",
        "routine→keyword f→function.declaration P→type",
        "takes→keyword p→parameter.declaration P→type",
        "if→variable.declaration :@=→operator 'a'→string",
        "call→keyword g→function p→parameter case→property true→variable.readonly.defaultLibrary \
         Logical→type.defaultLibrary",
    ];
    assert_eq!(highlighted("a.ezc"), expected);
}

#[test]
fn ecll_has_more_keywords_in_its_lisp_syntax() {
    let expected = [
        "# c→comment",
        "if→keyword tx.value→variable.readonly.defaultLibrary s/→operator 2→number",
        "set→variable.declaration =→operator sha3→function.defaultLibrary 1→number set→variable",
    ];
    assert_eq!(highlighted("a.cll"), expected);
    let expected = [
        "seq→keyword set→keyword x→variable.declaration \"ff\"→string // c→comment",
        "exit→keyword",
    ];
    assert_eq!(highlighted("lisp.cll"), expected);
}

#[test]
fn mutan_with_its_assembly() {
    let expected = [
        "int8→type.defaultLibrary a→variable.declaration =→operator this→keyword gas→function.defaultLibrary",
        "asm→keyword top→variable PUSH→keyword 1→number ; c→comment",
        "POP→keyword",
        "if→keyword a→variable exit→function.defaultLibrary",
    ];
    assert_eq!(highlighted("a.mu"), expected);
}
