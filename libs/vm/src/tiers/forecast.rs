//! Foretelling how long a loop will go on.
//!
//! Most loops end when a counter meets a bound. The *gap* between the two operands of the loop's test
//! is sampled once in each period of iterations. If it shrinks by the same amount twice in a row, that
//! gives the number of periods that are left:
//!
//! ```text
//! while i < 10000      gaps: 9488, 8976, 8464      8464 / 512 = 16 periods are left
//! ```
//!
//! A forecast only steers what is compiled, so a wrong one costs nothing but time.

#[derive(Default)]
pub(super) struct Forecaster {
    last_gap: u64,
    /// By how much the gap shrank in the last period, or 0 if it did not.
    last_progress: u64,
    is_steady: bool,
    /// The periods in a row in which the gap has shrunk.
    periods_of_run: u64,
}

/// How far a loop has come since it was last entered, in periods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Forecast {
    pub done: u64,
    pub left: u64,
}

impl Forecaster {
    /// Whether the last sample gave a forecast.
    pub fn is_steady(&self) -> bool {
        self.is_steady
    }

    pub fn sample(&mut self, gap: u64) -> Option<Forecast> {
        let progress = self.last_gap.saturating_sub(gap);
        self.is_steady = progress > 0 && progress == self.last_progress;
        self.periods_of_run = if progress > 0 { self.periods_of_run + 1 } else { 1 };
        self.last_gap = gap;
        self.last_progress = progress;
        if !self.is_steady {
            return None;
        }
        Some(Forecast { done: self.periods_of_run, left: gap / progress })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_steady_progress_gives_a_forecast() {
        let mut forecaster = Forecaster::default();
        let forecasts = [9872, 9744, 9616, 9000, 9900].map(|gap| forecaster.sample(gap));
        assert_eq!(forecasts, [None, None, Some(Forecast { done: 3, left: 75 }), None, None]);
    }
}
