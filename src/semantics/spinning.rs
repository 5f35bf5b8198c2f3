//! How long replications have gone on by themselves. Only the default scheduler reads it.

/// It starts afresh at each `clock` step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spinning {
    /// Firings that are moves or make ticks, since the system last came to rest.
    pub streak: u64,
    /// Firings that might go on for ever, since the system was last smaller than ever before.
    pub firings: u64,
    smallest: Option<u64>,
    pub is_overdue: bool,
}

impl Spinning {
    /// Takes note of the system's size after a step.
    pub fn measure(&mut self, processes: u64, most_firings: u64) {
        if self.smallest.is_none_or(|smallest| processes < smallest) {
            (self.smallest, self.firings) = (Some(processes), 0);
        }
        self.is_overdue |= self.firings > most_firings;
    }
}
