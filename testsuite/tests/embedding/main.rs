//! Holds the library crates to what `spec/embedding.md` promises. If a change makes this fail to
//! compile, it would break a user's code too, so mend the change and not the test.

mod released_signatures;
mod signatures;

/// The example of the first release, word for word. It is never edited, not even by rustfmt.
mod released_example {
    include!("released_example.rs");

    #[test]
    fn compiles_and_runs() {
        main();
    }
}
