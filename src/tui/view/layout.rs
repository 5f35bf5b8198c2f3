//! Decides where each box goes. It never looks at more of the tree than could be shown.

use crate::text::Columns;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::semantics::{Ambient, Id, State, Thread};
use crate::term::{Form, Map};
use crate::tui::app::Selection;

/// More siblings than this are a crowd: summarised, and shown a window at a time.
const CROWD: usize = 16;
/// In a system with more ambients than this, only the way to the camera is unfolded.
const SMALL_SYSTEM: u32 = 48;
const THREADS_SHOWN: usize = 6;
const NARROWEST_BOX: u16 = 17;
const LEAF_WIDTH: u16 = 28;
const CHIP_WIDTH: u16 = 19;

pub(super) enum Piece<'a> {
    /// The line for the host, or for the way down to the outermost ambient shown.
    Root(&'a Ambient),
    Frame(&'a Ambient),
    /// An ambient on one line, as in `vm[c.c]`.
    Chip(&'a Ambient),
    Thread(&'a Ambient, &'a Thread),
    MoreThreads(usize),
    Idle,
    Crowd(&'a Ambient),
}

pub(super) struct Placed<'a> {
    pub piece: Piece<'a>,
    pub x: u16,
    pub y: usize,
    pub width: u16,
    pub height: usize,
    pub depth: usize,
}

/// For each crowd: the first sibling shown, and the one that the camera was last in.
#[derive(Default)]
pub(super) struct Windows(FxHashMap<Id, (Id, Option<Id>)>);

/// How much is given up to fit the pane, from nothing to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Density {
    /// A sibling that leaves leaves a gap, so the rest stay put.
    Seated,
    Packed,
    /// Ambients with none inside take one line, and fewer threads are shown.
    Chips,
    /// So do all that the camera is not in.
    Folded,
}

pub(super) struct Planner<'a, 'w> {
    state: &'a State,
    folded: &'a FxHashSet<Id>,
    camera: Selection,
    /// The camera's ambient and those around it, from the inside out.
    trail: Vec<Id>,
    windows: &'w mut Windows,
    size: (u16, u16),
    density: Density,
    placed: Vec<Placed<'a>>,
}

impl<'a, 'w> Planner<'a, 'w> {
    pub fn new(
        state: &'a State,
        folded: &'a FxHashSet<Id>,
        camera: Selection,
        windows: &'w mut Windows,
        size: (u16, u16),
    ) -> Self {
        let trail = state.lineage(camera.ambient).collect();
        Self {
            state,
            folded,
            camera,
            trail,
            windows,
            size,
            density: Density::Seated,
            placed: vec![],
        }
    }

    /// The pieces, each before those inside it, at the roomiest density that fits; and their height.
    pub fn plan(mut self) -> (Vec<Placed<'a>>, usize) {
        let small = self.state.host().index().sums.ambients <= SMALL_SYSTEM;
        let densities = if small {
            &[Density::Seated, Density::Packed, Density::Chips][..]
        } else {
            &[Density::Folded]
        };
        let root = self
            .trail
            .get(self.deepest())
            .and_then(|&id| self.state.ambient(id))
            .unwrap_or(self.state.host());
        let mut height = 0;
        for &density in densities {
            self.density = density;
            self.placed.clear();
            self.place(Piece::Root(root), (0, 0), self.size.0, 0);
            height = self.contents(root, (0, 1), self.size.0, 0);
            if height <= self.size.1.into() {
                break;
            }
        }
        (self.placed, height)
    }

    /// The columns that a border takes on each side.
    fn inset(&self) -> u16 {
        if self.size.0 < 56 { 1 } else { 2 }
    }

    /// How many levels of boxes fit across the pane, and leave room down it.
    fn deepest(&self) -> usize {
        let across = self.size.0.saturating_sub(NARROWEST_BOX) / (2 * self.inset()) + 1;
        across.min(self.size.1.saturating_sub(2)).clamp(1, 12).into()
    }

    fn place(&mut self, piece: Piece<'a>, (x, y): (u16, usize), width: u16, depth: usize) {
        self.placed.push(Placed { piece, x, y, width, height: 1, depth });
    }

    /// Places a level's threads and children, and returns the row after them.
    fn contents(
        &mut self,
        level: &'a Ambient,
        (x, mut y): (u16, usize),
        width: u16,
        depth: usize,
    ) -> usize {
        let threads = level.threads();
        let wanted = self.camera.thread.filter(|_| self.camera.ambient == level.id);
        let most = match self.density {
            Density::Seated => {
                THREADS_SHOWN.max(usize::from(self.size.1).saturating_sub(y + depth + 1))
            }
            Density::Chips => THREADS_SHOWN / 2,
            Density::Packed | Density::Folded => THREADS_SHOWN,
        };
        // The line that counts the rest might as well show one more.
        let shown = if threads.len() == most + 1 { most + 1 } else { most };
        let first = window(threads, Id::HOST, wanted, shown);
        for (_, thread) in threads.from(first).take(shown) {
            self.place(Piece::Thread(level, thread), (x, y), width, depth);
            y += 1;
        }
        if threads.len() > shown {
            self.place(Piece::MoreThreads(threads.len() - shown), (x, y), width, depth);
            y += 1;
        }
        // Children sit inside the padding that a thread's marker has.
        let (x, width) = (x + self.inset() - 1, width.saturating_sub(2 * self.inset() - 2));
        match level.children().len() {
            0 => y,
            1..=CROWD => self.siblings(level, (x, y), width, depth + 1),
            _ => self.crowd(level, (x, y), width, depth + 1),
        }
    }

    fn is_chip(&self, ambient: &Ambient, depth: usize) -> bool {
        let watched = self.trail.contains(&ambient.id);
        self.folded.contains(&ambient.id)
            || depth > self.deepest()
            || self.density >= Density::Chips
                && ambient.children().is_empty()
                && !(watched && ambient.threads().len() > 1)
            || self.density == Density::Folded && !watched
    }

    /// Whether it holds ambients, or may come to.
    fn is_roomy(&self, ambient: &Ambient) -> bool {
        ambient.seats > 0
            || self.state.system().program().symbols[ambient.name.symbol].target.is_some()
    }

    fn written_children(&self, level: &Ambient) -> usize {
        let process = &self.state.system().program().process;
        process
            .parts(level.id.site)
            .take(4 * CROWD)
            .filter(|&part| matches!(process[part], Form::Ambient { .. }))
            .count()
    }

    fn narrowest(&self, ambient: &Ambient, depth: usize) -> u16 {
        let name = self.state.system().program().label(ambient.name).columns().min(40) as u16;
        if self.is_chip(ambient, depth) {
            return (NARROWEST_BOX - 2).max(name + 8);
        }
        let children = ambient
            .children()
            .values()
            .take(CROWD + 1)
            .map(|child| self.narrowest(child, depth + 1));
        let crowd = if ambient.children().len() > CROWD { self.size.0 } else { 0 };
        children
            .map(|width| width + 2 * self.inset())
            .fold(NARROWEST_BOX.max(name + 11).max(crowd), u16::max)
    }

    fn siblings(
        &mut self,
        level: &'a Ambient,
        (x, mut y): (u16, usize),
        width: u16,
        depth: usize,
    ) -> usize {
        let mut seated: Vec<(usize, &'a Ambient)> =
            level.children().values().map(|child| (child.seat as usize, &**child)).collect();
        seated.sort_by_key(|seat| seat.0);
        let mut seats = level.seats as usize;
        if self.density > Density::Seated || seats > CROWD {
            seats = seated.len();
            seated.iter_mut().enumerate().for_each(|(index, seat)| seat.0 = index);
        }
        let narrowest =
            seated.iter().map(|seat| self.narrowest(seat.1, depth)).max().unwrap_or(NARROWEST_BOX);
        let fitting = |each: u16| usize::from((width + 1) / (each + 1)).max(1);
        let roomy = seated.iter().any(|seat| self.is_roomy(seat.1));
        // The columns depend on what is written, not on who is here now, so that they stay put.
        let columns = fitting(narrowest).min(match self.written_children(level) {
            _ if self.density > Density::Seated => seats,
            0 if roomy => seats,
            1 if roomy => 1,
            0 | 1 => fitting(CHIP_WIDTH + 1),
            written => written,
        });
        let mut pitch = (width + 1) / columns as u16;
        if !roomy && columns > 1 {
            pitch = pitch.min(LEAF_WIDTH.max(narrowest) + 1);
        }
        for row in seated.chunk_by(|a, b| a.0 / columns == b.0 / columns) {
            let top = y;
            for (index, &(seat, child)) in row.iter().enumerate() {
                let left = (seat % columns) as u16 * pitch;
                // It takes over the empty seats to its right; with no ambients to hold, not all.
                let right =
                    row.get(index + 1).map_or(width + 1, |next| (next.0 % columns) as u16 * pitch);
                let right = if self.is_roomy(child) {
                    right
                } else {
                    right
                        .min(left + pitch.max(LEAF_WIDTH + 1))
                        .min(left + 2 * LEAF_WIDTH.max(narrowest))
                };
                y = y.max(self.ambient(
                    child,
                    (x + left, top),
                    (right - left).saturating_sub(1),
                    depth,
                ));
            }
        }
        y
    }

    fn ambient(
        &mut self,
        ambient: &'a Ambient,
        (x, y): (u16, usize),
        width: u16,
        depth: usize,
    ) -> usize {
        if self.is_chip(ambient, depth) {
            self.place(Piece::Chip(ambient), (x, y), width, depth);
            return y + 1;
        }
        self.frame(ambient, (x, y), width, depth)
    }

    fn frame(
        &mut self,
        ambient: &'a Ambient,
        (x, y): (u16, usize),
        width: u16,
        depth: usize,
    ) -> usize {
        let index = self.placed.len();
        self.place(Piece::Frame(ambient), (x, y), width, depth);
        let (inside, inner_width) = ((x + 1, y + 1), width.saturating_sub(2));
        let mut bottom = self.contents(ambient, inside, inner_width, depth);
        if bottom == inside.1 {
            self.place(Piece::Idle, inside, inner_width, depth);
            bottom += 1;
        }
        self.placed[index].height = bottom + 1 - y;
        bottom + 1
    }

    /// A summary, a window of chips, and the member that the camera is in, unfolded.
    fn crowd(
        &mut self,
        level: &'a Ambient,
        (x, y): (u16, usize),
        width: u16,
        depth: usize,
    ) -> usize {
        let (anchor, last_watched) = self.windows.0.get(&level.id).copied().unwrap_or_default();
        let watched = self.trail.iter().copied().find(|&id| level.child(id).is_some());
        let opened = watched.or(last_watched).and_then(|id| level.child(id));
        let opened =
            opened.filter(|child| !child.children().is_empty() || child.threads().len() > 1);
        let opened =
            opened.filter(|child| !self.folded.contains(&child.id) && depth <= self.deepest());
        let columns = usize::from((width + 1) / (CHIP_WIDTH + 1)).max(1);
        let room = usize::from(self.size.1).saturating_sub(y + depth);
        let rows =
            if opened.is_some() || level.index().depth() > 1 { room / 5 } else { room }.max(1);
        let first = window(level.children(), anchor, watched, rows * columns);
        self.windows.0.insert(level.id, (first, watched.or(last_watched)));
        self.place(Piece::Crowd(level), (x, y), width, depth);
        let (pitch, mut bottom) = ((width + 1) / columns as u16, y + 1);
        for (index, (_, child)) in level.children().from(first).take(rows * columns).enumerate() {
            bottom = y + 2 + index / columns;
            self.place(
                Piece::Chip(child),
                (x + (index % columns) as u16 * pitch, bottom - 1),
                pitch.saturating_sub(1),
                depth,
            );
        }
        opened.map_or(bottom, |child| self.frame(child, (x, bottom), width, depth))
    }
}

/// The first of `size` entries to show: `anchor` if `wanted` is then among them, else a page on or back.
fn window<V: Clone>(map: &Map<Id, V>, anchor: Id, wanted: Option<Id>, size: usize) -> Id {
    let back_from = |last: Id| {
        std::iter::successors(Some(last), |&id| map.id_before(id)).take(size).last().unwrap_or(last)
    };
    let first = match wanted {
        Some(wanted) if wanted < anchor => back_from(wanted),
        Some(wanted) if !map.from(anchor).take(size).any(|(id, _)| id == wanted) => wanted,
        _ => anchor,
    };
    // The last page is a full one too.
    map.last_key().filter(|_| map.from(first).nth(size - 1).is_none()).map_or(first, back_from)
}
