//! Which locals of an interpreted frame are roots: those that may point into the heap, and are live.
//!
//! Native code keeps no object for a dead local. The interpreter must not either, or a program would
//! need more memory for as long as a method such as `main` stays interpreted.

use ct_cil::{MethodId, Object, Proof};
use rustc_hash::FxHashMap;

use crate::liveness::{Access, Liveness, local_access};
use crate::trace::Site;

/// So many instructions after a site are searched for a jump. Any local that is not written by then
/// counts as live, which keeps the work for each site small in a huge method.
const MOST_SEARCHED: usize = 4096;

/// The map of a site is made when a collection first finds a frame there.
#[derive(Default)]
pub(super) struct RootMaps {
    by_offset: FxHashMap<u32, RootMap>,
    liveness: FxHashMap<MethodId, Liveness>,
}

/// The locals that may point into the heap.
#[derive(Default)]
pub(super) struct RootMap {
    pub live: Vec<usize>,
    /// These must be cleared, since the map of a later site may count one as live.
    pub dead: Vec<usize>,
}

impl RootMaps {
    pub fn at(&mut self, object: &Object, proof: &Proof, site: Site) -> &RootMap {
        self.by_offset.entry(site.offset).or_insert_with(|| {
            let mut roots = Vec::new();
            for (local, &ty) in object.method_type(site.method).locals.iter().enumerate() {
                if object.declarations().is_collected(ty) {
                    roots.push(local);
                }
            }
            if roots.is_empty() {
                return RootMap::default();
            }
            let liveness = self.liveness.entry(site.method);
            let liveness = liveness.or_insert_with(|| Liveness::new(object, proof, site.method));
            let rest = RestOfBlock::after(object, proof, site);
            let (live, dead) = roots.iter().partition(|&&local| rest.needs(local, liveness));
            RootMap { live, dead }
        })
    }
}

/// The code from a site to the next jump, or to where the method ends.
struct RestOfBlock {
    first_accesses: FxHashMap<usize, Access>,
    /// `None` if the search has given up.
    successors: Option<Vec<u32>>,
}

impl RestOfBlock {
    fn after(object: &Object, proof: &Proof, site: Site) -> Self {
        let mut first_accesses = FxHashMap::default();
        let mut offset = site.offset;
        for _ in 0..MOST_SEARCHED {
            // What follows a call that never returns may be unreachable, or may be missing.
            let instruction = object.instruction(site.method, offset);
            let Some(instruction) = instruction.filter(|_| proof.depth(offset).is_some()) else {
                return Self { first_accesses, successors: Some(Vec::new()) };
            };
            if let Some((local, access)) = local_access(instruction) {
                first_accesses.entry(local).or_insert(access);
            }
            if instruction.target().is_some() || !instruction.opcode.falls_through() {
                return Self {
                    first_accesses,
                    successors: Some(instruction.successors().collect()),
                };
            }
            offset = instruction.end();
        }
        Self { first_accesses, successors: None }
    }

    fn needs(&self, local: usize, liveness: &mut Liveness) -> bool {
        match (self.first_accesses.get(&local), &self.successors) {
            (Some(&access), _) => access == Access::Read,
            (None, Some(successors)) => successors.iter().any(|&it| liveness.is_live(local, it)),
            (None, None) => true,
        }
    }
}
