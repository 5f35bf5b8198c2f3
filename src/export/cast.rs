//! An asciicast v2 of the debugger playing a run.

use std::io::Write;

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use serde_json::json;

use super::{ExportError, check_length, replay};
use crate::Timeline;
use crate::tui::{App, Look, View};

/// In milliseconds: a step, and a character of a new caption.
const STEP: usize = 500;
const READING: usize = 30;

pub(super) fn trace(
    timeline: &Timeline,
    until: usize,
    size: (u16, u16),
    out: &mut dyn Write,
) -> Result<(), ExportError> {
    check_length(until)?;
    let title = timeline.system().source().file_name();
    writeln!(
        out,
        "{}",
        json!({ "version": 2, "width": size.0, "height": size.1, "title": title, "env": { "TERM": "xterm-256color" } })
    )?;
    let mut app = App::new(timeline.clone(), Look::default());
    let (mut shown, mut time) = (Buffer::empty(Rect::new(0, 0, size.0, size.1)), 0);
    let mut event =
        |time: usize, text: &str| writeln!(out, "{}", json!([time as f64 / 1000.0, "o", text]));
    event(time, "\x1b[?25l\x1b[2J")?;
    replay(timeline, until, |moment| {
        app.show(View::System, moment.position);
        let (frame, mut bytes) = (app.snapshot(size), Vec::new());
        CrosstermBackend::new(&mut bytes).draw(shown.diff(&frame).into_iter())?;
        event(time, &String::from_utf8_lossy(&bytes))?;
        let caption = if moment.position == 0 {
            timeline.system().source().description()
        } else {
            moment.note
        };
        (shown, time) = (frame, time + STEP + READING * caption.chars().count().min(200));
        Ok(())
    })?;
    Ok(event(time + 2 * STEP, &format!("\x1b[{};1H\x1b[?25h\r\n", size.1))?)
}
