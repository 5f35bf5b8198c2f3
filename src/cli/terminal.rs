//! The terminal: entering it, waiting on it, and restoring it on every way out.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    Event, MouseEventKind,
};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};

pub enum Wake {
    Event(Event),
    FileChanged,
}

/// Fails with a pointer to `instead` if there is no terminal to draw on.
pub fn require(instead: &str) -> Result<()> {
    if !io::stdout().is_terminal() {
        bail!(
            "the debugger needs a terminal, and standard output is not one; without one, use `{instead}`"
        );
    }
    Ok(())
}

/// The alternate screen in raw mode. Dropping it restores the terminal.
pub struct Screen {
    // Never dropped: ratatui's own `Drop` panics if the terminal has gone.
    terminal: std::mem::ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    /// Every source of events blocks on a thread of its own, so an idle debugger never wakes.
    wakes: Receiver<io::Result<Wake>>,
    sender: Sender<io::Result<Wake>>,
    watcher: Option<RecommendedWatcher>,
}

impl Screen {
    pub fn enter() -> Result<Self> {
        let (sender, wakes) = mpsc::channel();
        let terminal = Terminal::new(CrosstermBackend::new(BufWriter::new(io::stdout())))
            .context("cannot use the terminal")?;
        let screen = Self {
            terminal: std::mem::ManuallyDrop::new(terminal),
            wakes,
            sender: sender.clone(),
            watcher: None,
        };
        restore_on_panic();
        restore_on_signal().context("cannot watch for signals")?;
        enable_raw_mode().context(
            "cannot read keys from the terminal; without one, use `ambiscope run SYSTEM`",
        )?;
        execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, EnableBracketedPaste)?;
        std::thread::spawn(move || {
            loop {
                let event = event::read();
                let (moved, failed) = (
                    matches!(&event, Ok(Event::Mouse(mouse)) if mouse.kind == MouseEventKind::Moved),
                    event.is_err(),
                );
                if !moved && sender.send(event.map(Wake::Event)).is_err() || failed {
                    return;
                }
            }
        });
        Ok(screen)
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Frame)) -> Result<()> {
        self.terminal.draw(render).map(drop).context("cannot draw on the terminal")
    }

    /// The next event, if one comes in time.
    pub fn wait(&self, timeout: Option<Duration>) -> Result<Option<Wake>> {
        let wake = match timeout {
            Some(timeout) => self.wakes.recv_timeout(timeout).ok(),
            None => self.wakes.recv().ok(),
        };
        wake.transpose().context("cannot read keys from the terminal")
    }

    /// Watches the folder, since editors replace a file by renaming another over it.
    pub fn watch(&mut self, file: &Path) -> Result<()> {
        let Some(file) = file.canonicalize().ok().filter(|file| file.is_file()) else {
            return Ok(());
        };
        let (folder, sender) = (file.parent().unwrap_or(&file).to_owned(), self.sender.clone());
        let mut watcher =
            notify::recommended_watcher(move |change: notify::Result<notify::Event>| {
                if change
                    .is_ok_and(|change| !change.kind.is_access() && change.paths.contains(&file))
                {
                    let _ = sender.send(Ok(Wake::FileChanged));
                }
            })?;
        watcher.watch(&folder, RecursiveMode::NonRecursive)?;
        self.watcher = Some(watcher);
        Ok(())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// Each part is tried, whatever became of the others.
fn restore() {
    if crossterm::terminal::is_raw_mode_enabled().unwrap_or(true) {
        let _ = execute!(
            io::stdout(),
            DisableBracketedPaste,
            DisableMouseCapture,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = disable_raw_mode();
    }
}

/// Restores first, so that the message can be read. A panic on any thread ends the program.
fn restore_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let _no_more_frames = io::stdout().lock();
        restore();
        report(panic);
        std::process::exit(101);
    }));
}

/// On a thread of its own, so that it works even while the debugger is busy.
#[cfg(unix)]
fn restore_on_signal() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let mut signals = signal_hook::iterator::Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT])?;
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let _no_more_frames = io::stdout().lock();
            restore();
            std::process::exit(128 + signal);
        }
    });
    Ok(())
}

#[cfg(not(unix))]
fn restore_on_signal() -> io::Result<()> {
    Ok(())
}
