//! The indexes into the tables of a checked program, by which types and routines name each other.

index_vec::define_index_type! { pub(crate) struct RoutineId = u32; }
index_vec::define_index_type! { pub(crate) struct ObjectId = u32; }
index_vec::define_index_type! { pub(crate) struct LocalId = u32; }
