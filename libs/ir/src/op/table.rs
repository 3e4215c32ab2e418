//! The macro that turns a table of operations into an enum.

/// Defines an enum of operations. Each row has a variant, its name in IR text and its effects, and
/// may go on with its signature if all the rows do:
///
/// ```text
/// Get "array.get" [reads(MEMORY) fails] (Array, I64) -> I64;
/// ```
///
/// The words in brackets are methods of [`crate::Effects`], and take kinds of [`crate::State`].
macro_rules! operations {
    ($(#[$doc:meta])* $family:ident {
        $($(#[$row_doc:meta])* $variant:ident $name:literal [$($effect:ident $(($($state:ident),+))?)*];)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $family { $($(#[$row_doc])* $variant,)* }

        impl $family {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in IR text.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            #[inline]
            pub fn effects(self) -> $crate::Effects {
                const EFFECTS: &[$crate::Effects] = &[$(
                    $crate::Effects::NONE
                        $(.$effect($($crate::State::empty()$(.union($crate::State::$state))+)?))*
                ),*];
                EFFECTS[self as usize]
            }
        }
    };
    ($(#[$doc:meta])* $family:ident {
        $($(#[$row_doc:meta])* $variant:ident $name:literal $effects:tt ($($param:ident),*) -> $result:ident;)*
    }) => {
        operations! { $(#[$doc])* $family { $($(#[$row_doc])* $variant $name $effects;)* } }

        impl $family {
            pub fn params(self) -> &'static [$crate::Type] {
                match self { $(Self::$variant => &[$($crate::Type::$param),*],)* }
            }

            pub fn result(self) -> $crate::Type {
                match self { $(Self::$variant => $crate::Type::$result,)* }
            }
        }
    };
}

pub(super) use operations;
