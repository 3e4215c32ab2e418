//! The bound on the work of one analysis, which grows with the size of the code.

/// The steps that any code may take, those that each of its bytes adds, and the most of all. A
/// step is an instruction that is run or a value that is copied, so they bound memory too.
const FREE_STEPS: usize = 1_000_000;
const STEPS_PER_BYTE: usize = 100;
const MAX_STEPS: usize = 10_000_000;

/// The steps that are left.
pub(super) struct Budget(usize);

pub(super) struct OutOfSteps;

impl Budget {
    pub(super) fn for_code(code: &[u8]) -> Self {
        let steps = code.len().saturating_mul(STEPS_PER_BYTE).saturating_add(FREE_STEPS);
        Self(steps.min(MAX_STEPS))
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), OutOfSteps> {
        self.0 = self.0.checked_sub(steps).ok_or(OutOfSteps)?;
        Ok(())
    }
}
