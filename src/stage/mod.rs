//! A state as nested boxes, and the motion between two of them.
//!
//! A [`Survey`] looks over the run for every place that an ambient will be in. A [`Plan`] gives
//! each place a seat that never moves. A [`Picture`] puts one state in those seats, and a
//! [`Transition`] draws any instant between two pictures. None of them has a clock.

mod cells;
mod face;
pub(crate) mod look;
mod motion;
mod needs;
mod outline;
mod pack;
mod picture;
mod plan;
mod scene;
mod seating;
mod survey;
mod threads;
mod tiles;

pub(crate) use cells::{edge, put, put_right, row_of};
pub(crate) use motion::Transition;
pub(crate) use outline::{Entry, Outline};
pub(crate) use picture::{Border, Picture, Piece, Trail};
pub(crate) use plan::Plan;
pub(crate) use scene::{Cues, Folds, Scene, Selection};
pub(crate) use seating::Room;
pub(crate) use survey::Survey;
pub(crate) use threads::thread_lines;
