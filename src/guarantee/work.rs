//! The source's work, as jobs and as stretches.

use crate::places::Places;
use crate::system::System;
use crate::term::{Action, Mark, Site, Sites};

/// A chain of slices, of which one at most is active at a time. Where a thread forks, the first
/// branch with work goes on with the job.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub first: Site,
    /// Its `c`, of which a round serves one at most; and its `tick?.`, which nothing freezes.
    pub slices: u64,
    pub waits: u64,
    /// It is one stretch, and ready from the start.
    pub is_plain: bool,
}

/// Slices with nothing between them.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub first: Site,
    pub slices: u64,
    /// The first site of its job.
    pub job: Site,
}

impl Stretch {
    pub fn last(self) -> Site {
        Site(self.first.0 + self.slices as u32 - 1)
    }
}

/// Of what may be reached, in the order written.
#[derive(Default)]
pub(super) struct Work {
    pub jobs: Vec<Job>,
    pub stretches: Vec<Stretch>,
    pub slices: u64,
}

/// Whether an ambient or a `c` is unfrozen and active as soon as the ambient around it is.
pub(super) fn starts_unfrozen(system: &System, site: Site) -> bool {
    system.program().process[site].mark() == Some(Mark::Unfrozen)
        && system.program().is_unguarded(site)
}

impl Work {
    pub fn new(system: &System, places: &Places) -> Self {
        let (process, mut work) = (&system.program().process, Self::default());
        let mut jobs = Sites::filled(process, None::<u32>);
        for site in process.sites().filter(|&site| places.is_reached[site]) {
            if let Some(action) = process[site].action().filter(Action::is_timed) {
                let index = *jobs[site].get_or_insert_with(|| {
                    work.jobs.push(Job {
                        first: site,
                        slices: 0,
                        waits: 0,
                        is_plain: starts_unfrozen(system, site),
                    });
                    work.jobs.len() as u32 - 1
                });
                let job = &mut work.jobs[index as usize];
                *if action == Action::Wait { &mut job.waits } else { &mut job.slices } += 1;
                let goes_on = |stretch: &&mut Stretch| {
                    stretch.last().next() == site
                        && process.end(stretch.last()) == process.end(site)
                };
                match work.stretches.last_mut().filter(goes_on) {
                    Some(stretch) => stretch.slices += 1,
                    None => {
                        job.is_plain &= job.first == site;
                        work.stretches.push(Stretch { first: site, slices: 1, job: job.first });
                    }
                }
                work.slices += 1;
            }
            if let Some(heir) =
                process.children(site).find(|&child| system.facts().sites[child].own_work > 0)
            {
                jobs[heir] = jobs[site];
            }
        }
        work
    }
}
