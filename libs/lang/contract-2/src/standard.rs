//! The standard library, which is written in Contract 2 and built into the compiler.
//!
//! Its files are in this crate so that they are packaged with it. `std` at the root links to them.

/// Each file by the path that imports it.
pub const FILES: &[(&str, &str)] = &[
    ("std/erc1155.ct", include_str!("../std/erc1155.ct")),
    ("std/erc165.ct", include_str!("../std/erc165.ct")),
    ("std/erc20.ct", include_str!("../std/erc20.ct")),
    ("std/erc20_permit.ct", include_str!("../std/erc20_permit.ct")),
    ("std/erc721.ct", include_str!("../std/erc721.ct")),
    ("std/merkle.ct", include_str!("../std/merkle.ct")),
    ("std/ownable.ct", include_str!("../std/ownable.ct")),
    ("std/receivers.ct", include_str!("../std/receivers.ct")),
    ("std/safe_transfer.ct", include_str!("../std/safe_transfer.ct")),
    ("std/signatures.ct", include_str!("../std/signatures.ct")),
];
