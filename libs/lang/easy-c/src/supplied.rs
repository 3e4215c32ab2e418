//! The libraries that come with the compiler. `spec/easy-c-library.md` describes them.

/// Those that a program may name. Every program has the first.
pub(crate) const PUBLIC: [&str; 2] = ["Easy_C", "Math"];

/// A program that loads every one of them.
pub const NAMING_ALL_SUPPLIED: &str = "library Easy_C\nlibrary Math\n";

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../library/", $name, ".ezc")))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "Easy_C",
    "Easy_C_Array",
    "Easy_C_Bytes",
    "Easy_C_Character",
    "Easy_C_Conversion",
    "Easy_C_Format",
    "Easy_C_Hash_Table",
    "Easy_C_Number",
    "Easy_C_Stream",
    "Easy_C_String",
    "Easy_C_Text",
    "Easy_C_Unix",
    "Easy_C_Xml",
    "Math",
];

/// The name and the text of one.
pub(crate) fn file(name: &str) -> Option<(&'static str, &'static str)> {
    FILES.iter().copied().find(|file| file.0 == name)
}
