//! Code that may still need the addresses of libraries.

use std::collections::BTreeMap;
use std::str::FromStr;

use ct_format::hex::{ADDRESS_BYTES, HexError};
use ct_source::text::code;

/// solc names a library in its placeholder by this much of the hash of `FILE:NAME`.
const HASH_BYTES: usize = 17;

#[derive(Clone, Debug)]
pub struct Bytecode {
    /// With zeros for each placeholder.
    bytes: Vec<u8>,
    placeholders: Vec<Placeholder>,
}

/// What stands for the address of a library: `__$HASH$__`, or `__NAME____` before solc 0.5.
#[derive(Clone, Debug)]
struct Placeholder {
    offset: usize,
    text: String,
    /// `NAME` or `FILE:NAME`, if the file tells.
    library: Option<String>,
}

/// `NAME=ADDRESS`: where a library is deployed.
#[derive(Clone, Debug)]
pub struct Link {
    library: String,
    address: [u8; ADDRESS_BYTES],
}

impl From<Vec<u8>> for Bytecode {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, placeholders: Vec::new() }
    }
}

impl Bytecode {
    /// Reads hex text that may have placeholders. `libraries` are names that they may stand for.
    pub(crate) fn decode(text: &str, libraries: &[String]) -> Result<Self, HexError> {
        let by_hash: BTreeMap<String, &String> =
            libraries.iter().map(|library| (hashed(library), library)).collect();
        let mut digits = text.as_bytes().to_vec();
        let mut placeholders = Vec::new();
        let mut digit_count = 0;
        for at in 0..digits.len() {
            if let Some(found) = ct_format::hex::placeholder(&digits[at..]) {
                let name = found.trim_matches('_');
                let library = if name.starts_with('$') {
                    by_hash.get(&name.to_ascii_lowercase()).map(|library| library.to_string())
                } else {
                    Some(name.into())
                };
                let offset = digit_count / 2;
                placeholders.push(Placeholder { offset, text: found.into(), library });
                digits[at..at + 2 * ADDRESS_BYTES].fill(b'0');
            }
            match digits[at] {
                b'x' | b'X' => digit_count = 0,
                digit if digit.is_ascii_hexdigit() => digit_count += 1,
                _ => {}
            }
        }
        Ok(Self { bytes: ct_format::hex::decode(&digits)?, placeholders })
    }

    /// The bytes, unless the address of a library is missing.
    pub fn linked(&self) -> Result<&[u8], String> {
        let Some(Placeholder { offset, text, library }) = self.placeholders.first() else {
            return Ok(&self.bytes);
        };
        let (subject, name) = match library {
            Some(library) => (format!("the library {}", code(library)), short_name(library)),
            None => ("a library".into(), "FILE:NAME"),
        };
        Err(format!(
            "`{text}` is the placeholder of {subject} that is not linked, at code offset {offset}; \
             give its address with {}",
            code(&format!("--link {name}=ADDR"))
        ))
    }

    /// The bytes, with zeros for the addresses that are missing.
    pub fn template(&self) -> &[u8] {
        &self.bytes
    }

    /// Removes the bytes from `start` on if they are all zeros, and gives their number.
    pub(crate) fn cut_zeros(&mut self, start: usize) -> usize {
        let tail = self.bytes.get(start..).unwrap_or_default();
        if !self.placeholders.is_empty() || tail.iter().any(|&byte| byte != 0) {
            return 0;
        }
        let count = tail.len();
        self.bytes.truncate(start);
        count
    }

    pub(crate) fn link(&mut self, links: &[Link]) {
        self.placeholders.retain(|placeholder| {
            let link = links.iter().rfind(|link| placeholder.stands_for(&link.library));
            if let Some(link) = link {
                self.bytes[placeholder.offset..][..ADDRESS_BYTES].copy_from_slice(&link.address);
            }
            link.is_none()
        });
    }
}

impl Placeholder {
    fn stands_for(&self, name: &str) -> bool {
        let is_named = |library: &str| library == name || short_name(library) == name;
        self.library.as_deref().is_some_and(is_named)
            || self.text.trim_matches('_').eq_ignore_ascii_case(&hashed(name))
    }
}

impl FromStr for Link {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (library, address) =
            text.rsplit_once('=').ok_or("expected NAME=ADDR, such as Math=0x2000")?;
        Ok(Self { library: library.into(), address: ct_format::hex::address(address)? })
    }
}

/// `Token` for `src/Token.sol:Token`.
pub(crate) fn short_name(name: &str) -> &str {
    name.rsplit_once(':').map_or(name, |(_, short)| short)
}

/// The placeholder of a library, without its underscores.
fn hashed(library: &str) -> String {
    format!("${}$", hex::encode(&ct_evm::keccak256(library.as_bytes())[..HASH_BYTES]))
}
