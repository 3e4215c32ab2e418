//! With an ABI, every view names the selectors and topics that it shows.

use ct_evm::inspect::{Names, json_with, text_with};
use ct_format::Views;
use serde_json::{Value, json};

const TOPIC: &str = "ddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef";
const ALL: Views =
    Views { header: true, methods: true, constants: true, code: true, source: false, graph: true };

fn names() -> Names {
    let mut names = Names::default();
    names.add_function("pause()");
    names.add_error("Error(string)");
    names.add_event("Transfer(address,address,uint256)");
    names
}

fn code() -> Vec<u8> {
    let pieces = [
        "5f3560e01c",           // the selector of the call
        "80638456cb5914601857", // `pause()`
        "638da5cb5b14601857",   // `owner()`, which the ABI lacks
        "5b62461bcd60e51b",     // `Error(string)`, as solc shortens it
        &format!("7f08c379a0{}", "00".repeat(28)),
        &format!("7f{TOPIC}00"),
        TOPIC,
    ];
    hex::decode(pieces.concat()).unwrap()
}

#[test]
fn text_names_functions_errors_and_events() {
    let text = text_with(&code(), ALL, &names()).unwrap();
    for expected in [
        "0x8456cb59    0018  pause()\n",
        "0x8da5cb5b    0018  owner()  (likely; not in the ABI)\n",
        "  0006  0x8456cb59  ; pause()\n",
        "PUSH4 0x8456cb59  ; pause()\n",
        "PUSH4 0x8456cb59  ; pause()\\l",
        "PUSH3 0x461bcd  ; error Error(string)\n",
        "0000  ; error Error(string)\n",
        &format!("PUSH32 0x{TOPIC}  ; event Transfer(address,address,uint256)\n"),
        &format!("0063  {TOPIC}  ; event Transfer(address,address,uint256)\n"),
    ] {
        assert!(text.contains(expected), "no {expected:?} in\n{text}");
    }
}

#[test]
fn json_names_them_too() {
    let views: Value = json_with(&code(), ALL, &names()).unwrap().parse().unwrap();
    assert_eq!(views["methods"][0]["signature"], "pause()");
    let rows = views["code"][0]["instructions"].as_array().unwrap();
    let named = Value::from_iter(rows.iter().filter_map(|row| row.get("names")).cloned());
    let error = "error Error(string)";
    let event = "event Transfer(address,address,uint256)";
    assert_eq!(named, json!([["pause()"], [error], [error], [event], [event]]));
}
