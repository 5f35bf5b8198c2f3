//! Answers a goal, with a shortest run that shows it.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Bounds;
use super::model::Verdict;
use super::search::Visited;
use super::{Goal, Monitor, Witness};
use crate::End;

/// A run, as the numbers of its states.
pub(super) struct Trail {
    pub states: Vec<u32>,
    pub loops_to: Option<usize>,
}

pub(super) fn conclude(
    space: &Visited,
    goal: &Goal,
    bounds: Option<&Bounds>,
    monitor: &Monitor,
) -> (Option<bool>, Option<Trail>) {
    let to = |state: Option<u32>| {
        state.map(|state| Trail { states: way_to(space, state), loops_to: None })
    };
    let to_end = |end| to(space.first(|verdict| verdict.end == Some(end)));
    let (trail, shows) = match goal {
        Goal::Survey => return (None, None),
        Goal::Find(_) => (to(space.decisive), true),
        Goal::Always(_) => (to(space.decisive), false),
        Goal::Eventually(_) => {
            let stuck = to(space.decisive);
            let longest = stuck.as_ref().map_or(usize::MAX, |trail| trail.states.len());
            (bounds.and_then(|bounds| lasso(space, bounds, longest, monitor)).or(stuck), false)
        }
        Goal::Witness(Witness::Breach) => (to(space.first(|verdict| verdict.breach)), true),
        Goal::Witness(Witness::Blocked) => (to_end(End::Blocked), true),
        Goal::Witness(Witness::Starved) => (to_end(End::Starved), true),
        Goal::Witness(_) | Goal::Earliest(_) | Goal::Latest(_) if !space.is_exhausted() => {
            (None, true)
        }
        Goal::Earliest(_) | Goal::Latest(_) => {
            let extreme =
                if matches!(goal, Goal::Earliest(_)) { Witness::Best } else { Witness::Worst };
            let trail = bounds
                .and_then(|bounds| keeping_to(space, bounds, extreme, |verdict| verdict.holds));
            return (Some(space.first(|verdict| verdict.holds).is_some()), trail);
        }
        Goal::Witness(extreme) => match bounds {
            Some(bounds) => {
                (keeping_to(space, bounds, *extreme, |verdict| verdict.end.is_some()), true)
            }
            None => (to(space.first(|verdict| verdict.end.is_some())), true),
        },
    };
    (if trail.is_some() { Some(shows) } else { space.is_exhausted().then_some(!shows) }, trail)
}

pub(super) fn way_to(space: &Visited, state: u32) -> Vec<u32> {
    let mut way: Vec<u32> = std::iter::successors(Some(state), |&state| {
        (state > 0).then(|| space.parents[state as usize])
    })
    .collect();
    way.reverse();
    way
}

/// The shortest way to an end by steps that keep the best or the worst outcome in reach.
fn keeping_to(
    space: &Visited,
    bounds: &Bounds,
    extreme: Witness,
    is_end: fn(&Verdict) -> bool,
) -> Option<Trail> {
    let ticks = |state| {
        bounds
            .outlook(state)
            .and_then(|left| if extreme == Witness::Best { Some(left.best) } else { left.worst })
    };
    let total = |from: u32, to| Some(ticks(to)? + u64::from(space.verdicts[from as usize].ticks));
    ticks(0)?;
    let is_end = |state: u32| is_end(&space.verdicts[state as usize]);
    let states = if is_end(0) {
        vec![0]
    } else {
        shortest(space, 0, usize::MAX, |from, to| total(from, to) == ticks(from), is_end)?
    };
    Some(Trail { states, loops_to: None })
}

/// The shortest run that comes back to a state of its own, if it has fewer than `longest` states.
fn lasso(space: &Visited, bounds: &Bounds, mut longest: usize, monitor: &Monitor) -> Option<Trail> {
    let graph = space.graph.as_ref()?;
    let on_loop = |state: u32| bounds.on_loop.get(state as usize) == Some(&true);
    // A loop is best entered at its lowest-numbered state, and a step from a later one leads there.
    let looping = (0..graph.len() as u32).filter(|&state| on_loop(state));
    let returns =
        looping.flat_map(|from| graph.get(from as usize).iter().filter(move |&&to| to <= from));
    let mut entries = Vec::from_iter(returns.copied().collect::<FxHashSet<_>>());
    entries.sort_unstable();
    let mut best = None;
    for entry in entries.into_iter().filter(|&entry| on_loop(entry)) {
        let mut states = way_to(space, entry);
        if states.len() + 1 >= longest || best.is_some() && monitor.is_cancelled() {
            break;
        }
        let steps = longest - states.len() - 1;
        if let Some(round) =
            shortest(space, entry, steps, |_, to| to >= entry && on_loop(to), |to| to == entry)
        {
            let loops_to = Some(states.len() - 1);
            states.extend(&round[1..]);
            longest = states.len();
            best = Some(Trail { states, loops_to });
        }
    }
    best
}

/// The shortest way of 1 to `most` allowed steps from `start` to a goal.
pub(super) fn shortest(
    space: &Visited,
    start: u32,
    most: usize,
    allowed: impl Fn(u32, u32) -> bool,
    goal: impl Fn(u32) -> bool,
) -> Option<Vec<u32>> {
    let graph = space.graph.as_ref()?;
    let mut parents = FxHashMap::default();
    let mut queue = VecDeque::from([(start, 0)]);
    while let Some((from, steps)) = queue.pop_front().filter(|&(_, steps)| steps < most) {
        for &to in graph.get(from as usize).iter().filter(|&&to| allowed(from, to)) {
            if goal(to) {
                let back = std::iter::successors(Some(from), |state| parents.get(state).copied());
                let mut way: Vec<u32> = std::iter::once(to).chain(back).collect();
                way.reverse();
                return Some(way);
            }
            if to != start && !parents.contains_key(&to) {
                parents.insert(to, from);
                queue.push_back((to, steps + 1));
            }
        }
    }
    None
}
