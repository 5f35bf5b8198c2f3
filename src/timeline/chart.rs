//! The rounds chart's data: a lane per ambient and consumer, a column per tick that the host hands
//! out. Column 0 is what happens before the first. Like a watch, it reads on a step at a time.

use std::collections::BTreeMap;

use super::{BranchId, Timeline};
use crate::semantics::{Act, Ambient, Class, Id, State, Step, Thread};
use crate::term::{Form, Mark, Site};

type Column = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LaneKind {
    Ambient,
    Consumer,
}

/// What a lane does in a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Activity {
    Absent,
    Served,
    Consumed,
    Frozen,
    Waiting,
}

pub(crate) struct Lane {
    pub id: Id,
    pub kind: LaneKind,
    /// Where it first was, and how deep.
    pub first_parent: Id,
    pub depth: usize,
    born: Column,
    gone: Option<Column>,
    /// The columns in which it got a tick.
    ticks: Vec<Column>,
    /// The first and last column of each wait for a round; the last is `MAX` while it lasts.
    frozen: Vec<(Column, Column)>,
    /// The column of each move, and the new parent.
    pub moves: Vec<(Column, Id)>,
    /// Ticks that it handed on or that its jobs used, and the column of the last.
    pub used: u64,
    last_used: Option<Column>,
}

impl Lane {
    pub fn received(&self) -> u64 {
        self.ticks.len() as u64
    }

    pub fn activity(&self, column: Column) -> Activity {
        let wait = self.frozen.get(self.frozen.partition_point(|wait| wait.1 < column));
        match self.kind {
            LaneKind::Ambient if self.ticks.binary_search(&column).is_ok() => Activity::Served,
            LaneKind::Consumer if self.ticks.binary_search(&column).is_ok() => Activity::Consumed,
            _ if column < self.born || self.gone.is_some_and(|gone| column > gone) => {
                Activity::Absent
            }
            _ if wait.is_some_and(|wait| wait.0 <= column) => Activity::Frozen,
            _ => Activity::Waiting,
        }
    }

    /// How many ticks it got in a column: more than one if its parent had some in store, or is fast.
    pub fn ticks_in(&self, column: Column) -> usize {
        self.ticks.partition_point(|&at| at <= column)
            - self.ticks.partition_point(|&at| at < column)
    }

    /// Whether its parent's round ends after this column.
    pub fn round_ends(&self, column: Column) -> bool {
        self.frozen.binary_search_by_key(&column, |wait| wait.1).is_ok()
    }

    pub fn moves_in(&self, column: Column) -> bool {
        self.moves.binary_search_by_key(&column, |step| step.0).is_ok()
    }

    fn freeze(&mut self, column: Column) {
        if self.frozen.last().is_none_or(|wait| wait.1 != Column::MAX) {
            self.frozen.push((column + 1, Column::MAX));
        }
    }

    fn thaw(&mut self, last: Column) {
        if let Some(wait @ (_, Column::MAX)) = self.frozen.last_mut() {
            wait.1 = last.max(wait.0 - 1);
        }
    }
}

pub(crate) struct Chart {
    branch: BranchId,
    position: usize,
    state: State,
    /// By copy and then as written, which keeps what one copy of a replication made together.
    lanes: BTreeMap<(u32, Site), Lane>,
    /// The position just after the step that opens each column.
    starts: Vec<usize>,
    host_last_used: Option<Column>,
}

impl Chart {
    pub fn new(timeline: &Timeline) -> Self {
        let (branch, state) = (timeline.branch(), timeline.state_at(timeline.branch(), 0));
        let mut chart = Self {
            branch,
            position: 0,
            state: state.clone(),
            lanes: BTreeMap::new(),
            starts: vec![0],
            host_last_used: None,
        };
        state.descendants().for_each(|ambient| chart.sight(ambient.id));
        chart
    }

    /// The chart of the current branch as far as `position`.
    pub fn until(timeline: &Timeline, position: usize) -> Self {
        let mut chart = Self::new(timeline);
        while chart.position < position && chart.advance(timeline) {}
        chart
    }

    pub fn is_complete(&self, timeline: &Timeline) -> bool {
        self.branch == timeline.branch() && self.position == timeline.len()
    }

    pub fn lanes(&self) -> impl ExactSizeIterator<Item = &Lane> {
        self.lanes.values()
    }

    /// What to call a lane: an ambient with the parents that it has had, or a job.
    pub fn label(&self, lane: &Lane) -> String {
        let system = self.state.system();
        let place = |id| if id == Id::HOST { "host".into() } else { system.name_of(id) };
        // Of the moves between two ticks, only where they lead shows in the chart.
        let stays = lane.moves.chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last);
        let route =
            stays.take(4).fold(String::new(), |route, &(_, parent)| route + "→" + &place(parent));
        match lane.kind {
            LaneKind::Consumer if lane.depth == 0 => "(top job)".into(),
            LaneKind::Consumer => "(job)".into(),
            LaneKind::Ambient if route.is_empty() => system.name_of(lane.id).into_owned(),
            LaneKind::Ambient => format!("{} {route}", system.name_of(lane.id)),
        }
    }

    /// The last column.
    pub fn column(&self) -> Column {
        self.starts.len() as Column - 1
    }

    pub fn column_at(&self, position: usize) -> Column {
        self.starts.partition_point(|&start| start <= position) as Column - 1
    }

    pub fn start_of(&self, column: Column) -> Option<usize> {
        self.starts.get(column as usize).copied()
    }

    /// The ticks that lie in an ambient at the end.
    pub fn idle(&self, lane: &Lane) -> u64 {
        self.state.ambient(lane.id).map_or(0, |ambient| ambient.arrived + ambient.ready)
    }

    /// Reads one more step, and says whether there was one.
    pub fn advance(&mut self, timeline: &Timeline) -> bool {
        if self.branch != timeline.branch() {
            *self = Self::new(timeline);
            return true;
        }
        timeline.step(self.position).and_then(|step| self.read(step)).is_some()
    }

    fn read(&mut self, step: Step) -> Option<()> {
        let worker = if matches!(step.act, Act::Serve { .. }) { step.at } else { step.subject() };
        let level = self.state.ambient(worker)?;
        let fired = step.thread().and_then(|id| level.threads().get(id)).cloned();
        let members = |level: &Ambient| {
            level
                .children()
                .iter()
                .map(|(id, _)| id)
                .chain(level.threads().iter().map(|(id, _)| id))
                .collect()
        };
        let affected: Vec<Id> = match step.act {
            Act::Round => {
                level.index().ids(Class::Served).chain(level.index().ids(Class::Marked)).collect()
            }
            Act::Open { target, .. } => members(level.child(target)?),
            _ => vec![],
        };
        self.state.apply(step).ok()?;
        self.position += 1;
        if step.spends_host_tick() {
            self.starts.push(self.position);
        }
        let column = self.column();
        match step.act {
            Act::Serve { ambient } => self.hand_out(step.at, ambient),
            Act::Request { thread } if fired.as_ref().is_some_and(|thread| !thread.replicated) => {
                self.sight_consumer(step.at, thread)
            }
            Act::Consume { thread } => {
                self.sight_consumer(step.at, thread);
                self.hand_out(step.at, thread);
            }
            Act::In { ambient, .. } | Act::Out { ambient, .. } => self.moved(ambient),
            Act::Open { target, .. } => {
                self.lane(target)?.gone = Some(column);
                affected.into_iter().for_each(|id| self.moved(id));
            }
            Act::Round => {
                // A round before the level's hand-out of this column belongs to the column before.
                let used = if step.at == Id::HOST {
                    self.host_last_used
                } else {
                    self.lane(step.at)?.last_used
                };
                let last = if used == Some(column) { column } else { column.saturating_sub(1) };
                affected
                    .into_iter()
                    .for_each(|id| self.lane(id).into_iter().for_each(|lane| lane.thaw(last)));
            }
            _ => {}
        }
        if let Some(thread) = fired.filter(|_| !matches!(step.act, Act::Request { .. })) {
            self.follow(worker, &thread);
        }
        Some(())
    }

    /// The requests of one `!c` share a lane.
    fn key(&self, id: Id) -> (u32, Site) {
        (if self.state.system().program().process.is_guard(id.site) { 0 } else { id.copy }, id.site)
    }

    fn lane(&mut self, id: Id) -> Option<&mut Lane> {
        let key = self.key(id);
        self.lanes.get_mut(&key)
    }

    fn open_lane(&mut self, id: Id, kind: LaneKind, parent: Id) -> &mut Lane {
        let (key, born, state) = (self.key(id), self.column(), &self.state);
        let lane = self.lanes.entry(key).or_insert_with(|| Lane {
            id,
            kind,
            first_parent: parent,
            depth: state.lineage(parent).count(),
            born,
            gone: None,
            ticks: vec![],
            frozen: vec![],
            moves: vec![],
            used: 0,
            last_used: None,
        });
        lane.gone = None;
        lane
    }

    fn sight(&mut self, id: Id) {
        let (Some(parent), Some(ambient)) = (self.state.parent(id), self.state.ambient(id)) else {
            return;
        };
        let (mark, column) = (ambient.mark, self.column());
        let lane = self.open_lane(id, LaneKind::Ambient, parent);
        if mark == Mark::Frozen {
            lane.freeze(column);
        }
    }

    /// A job sits under its ambient's lane, wherever that ambient has moved since.
    fn sight_consumer(&mut self, level: Id, thread: Id) {
        let depth = self.lane(level).map_or(0, |lane| lane.depth + 1);
        let lane = self.open_lane(thread, LaneKind::Consumer, level);
        if lane.first_parent == level {
            lane.depth = depth;
        }
    }

    fn hand_out(&mut self, from: Id, to: Id) {
        let column = self.column();
        match self.lane(from) {
            Some(lane) => (lane.used, lane.last_used) = (lane.used + 1, Some(column)),
            None => self.host_last_used = Some(column),
        }
        if let Some(lane) = self.lane(to) {
            lane.ticks.push(column);
            match lane.kind {
                LaneKind::Ambient => lane.freeze(column),
                LaneKind::Consumer => lane.used += 1,
            }
        }
    }

    fn moved(&mut self, id: Id) {
        let (column, parent) = (self.column(), self.state.parent(id));
        if let (Some(lane), Some(parent)) = (self.lane(id), parent) {
            lane.moves.push((column, parent));
            lane.freeze(column);
        }
    }

    /// Notes what a thread has become, and the ambients that it has made active.
    fn follow(&mut self, level: Id, fired: &Thread) {
        let (system, column) = (self.state.system().clone(), self.column());
        let rest = self.state.ambient(level).and_then(|level| level.threads().get(fired.id));
        let (working, marked) = rest.map_or((false, false), |rest| {
            (system.facts().live[rest.site].hosted > 0, rest.is_marked(&system))
        });
        match self.lane(fired.id) {
            Some(lane) if !working => lane.gone = lane.gone.or(Some(column)),
            Some(lane) if marked => lane.freeze(column),
            _ => {}
        }
        let copy = if fired.replicated {
            self.state.copies_made(fired.site)
        } else {
            fired.copies.nearest
        };
        let process = &system.program().process;
        let mut stack = vec![fired.head()];
        while let Some(outer) = stack.pop() {
            for site in
                process.parts(outer).filter(|&site| matches!(process[site], Form::Ambient { .. }))
            {
                self.sight(Id { site, copy });
                stack.push(site);
            }
        }
    }
}
