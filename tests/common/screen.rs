//! Drives the debugger without a terminal.

use ambiscope::text::Columns;
use ambiscope::tui::{App, Look};
use ambiscope::{Demo, System, Timeline};
use crossterm::event::{Event, KeyCode, KeyModifiers, MouseEvent, MouseEventKind};
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::{Frame, Terminal};

pub const SMALL: (u16, u16) = (80, 24);
pub const LARGE: (u16, u16) = (120, 36);

pub fn buffer((width, height): (u16, u16), render: impl FnOnce(&mut Frame)) -> Buffer {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(render).unwrap().buffer.clone()
}

pub fn text(buffer: &Buffer) -> String {
    let rows = buffer.content.chunks(buffer.area.width.max(1).into()).map(|cells| {
        let mut row = String::new();
        for (x, cell) in cells.iter().enumerate() {
            // The cell after a wide character is no part of the text.
            if row.columns() <= x {
                row += cell.symbol();
            }
        }
        row.trim_end().to_owned() + "\n"
    });
    rows.collect()
}

pub struct Debugger {
    pub app: App,
    pub size: (u16, u16),
}

impl Debugger {
    pub fn new(system: &System, size: (u16, u16)) -> Self {
        Self { app: App::new(Timeline::new(system.start()), Look::default()), size }
    }

    pub fn on(source: &str) -> Self {
        Self::new(&super::system(source), SMALL)
    }

    pub fn demo(name: &str, size: (u16, u16)) -> Self {
        Self::new(&Demo::named(name).unwrap().load().unwrap(), size)
    }

    pub fn press(&mut self, key: KeyCode) -> &mut Self {
        self.app.handle(Event::Key(key.into()));
        self.app.settle();
        self
    }

    /// Types characters; a newline is Enter and a tab is Tab.
    pub fn keys(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.press(match key {
                '\n' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                other => KeyCode::Char(other),
            });
        }
        self
    }

    /// Uses the mouse where `words` first stand on the screen.
    pub fn mouse(&mut self, kind: MouseEventKind, words: &str) -> &mut Self {
        let screen = self.screen();
        let place = screen
            .lines()
            .zip(0..)
            .find_map(|(line, row)| Some((line[..line.find(words)?].columns() as u16, row)));
        let (column, row) = place.unwrap_or_else(|| panic!("no {words} in\n{screen}"));
        self.app.handle(Event::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        }));
        self
    }

    pub fn screen(&mut self) -> String {
        self.app.settle();
        text(&buffer(self.size, |frame| self.app.render(frame)))
    }

    pub fn position(&self) -> usize {
        self.app.timeline().position()
    }

    /// The words may be wrapped across the lines of a full-width pane.
    #[track_caller]
    pub fn shows(&mut self, words: &str) -> &mut Self {
        let screen = self.screen();
        let unwrapped =
            screen.lines().map(|line| line.trim_matches([' ', '│'])).collect::<Vec<_>>().join(" ");
        assert!(unwrapped.contains(words), "no `{words}` in\n{screen}");
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, words: &str) -> &mut Self {
        let screen = self.screen();
        assert!(!screen.contains(words), "`{words}` in\n{screen}");
        self
    }
}

/// A terminal emulator at the small size.
pub fn emulator() -> vt100::Parser {
    vt100::Parser::new(SMALL.1.try_into().unwrap(), SMALL.0.try_into().unwrap(), 0)
}
