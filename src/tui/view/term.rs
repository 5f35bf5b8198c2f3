//! The state as a term.

use ratatui::layout::Rect;

use super::Painter;
use super::paint::wrapped;
use crate::BranchId;
use crate::term::{Printer, Style};

/// More than this would not be read on a screen.
const MOST_BYTES: usize = 32 << 10;

/// Kept from frame to frame, since printing walks the whole state.
pub(super) struct Printed {
    at: (BranchId, usize),
    text: String,
}

impl Painter<'_> {
    pub(super) fn term(&mut self, area: Rect) {
        let at = (self.app.timeline.branch(), self.app.timeline.position());
        let printed =
            self.canvas.term.take().filter(|printed| printed.at == at).unwrap_or_else(|| {
                let style = Style { budget: MOST_BYTES, ..Style::WHOLE };
                Printed {
                    at,
                    text: Printer::plain(
                        self.app.system().program(),
                        &self.app.state().snapshot(),
                        style,
                    )
                    .closed(),
                }
            });
        // No name has an ellipsis in it.
        let legend = if printed.text.contains('…') {
            "cut short  ↑/↓ scroll"
        } else {
            "it parses back to this state  ↑/↓ scroll"
        };
        let inside = self.main_pane(area, legend);
        let lines = wrapped(&printed.text, inside.width - 2);
        self.canvas.top = self.scroll(inside, self.canvas.top, None, lines.len());
        for (row, line) in lines.iter().skip(self.canvas.top).take(inside.height.into()).enumerate()
        {
            self.put(inside, row, format!(" {line}"));
        }
        self.canvas.term = Some(printed);
    }
}
