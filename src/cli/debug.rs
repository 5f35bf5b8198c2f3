//! `ambiscope [SYSTEM]`: the loop that feeds events to the picker and the debugger.

use std::path::Path;
use std::time::{Duration, Instant};

use ambiscope::tui::{App, Choice, Exit, Look, Picker};
use ambiscope::{Source, Timeline};
use anyhow::Result;

use super::Status;
use super::input::{Input, Kind, RunOptions};
use super::terminal::{self, Screen, Wake};

/// An editor's save is several changes; the file is read once they have stopped for this long.
const SETTLING: Duration = Duration::from_millis(80);

#[derive(clap::Args)]
#[group(id = "debugger")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    options: RunOptions,
}

impl Args {
    pub fn is_given(&self) -> bool {
        self.input.is_given() || self.options.is_given()
    }
}

pub fn main(args: &Args, look: Look) -> Result<Status> {
    const INSTEAD: &str = "ambiscope run SYSTEM";
    if args.input.is_given() {
        let (timeline, kind) = args.input.timeline(&args.options)?;
        return open(timeline, look, args.input.file().filter(|_| kind == Kind::System), INSTEAD);
    }
    terminal::require(INSTEAD)?;
    let (mut screen, mut picker) = (Screen::enter()?, Picker::new(look));
    loop {
        screen.draw(|frame| picker.render(frame))?;
        let Some(Wake::Event(event)) = screen.wait(None)? else { continue };
        match picker.handle(event) {
            Some(Choice::Open(demo)) => {
                let app = App::new(args.options.timeline(&demo.load()?), look).with_picker();
                if drive(&mut screen, app, None)? == Exit::Quit {
                    return Ok(Status::Success);
                }
            }
            Some(Choice::Quit) => return Ok(Status::Success),
            None => {}
        }
    }
}

/// Opens the debugger, which follows `file` as it changes. `instead` is what to use without a terminal.
pub fn open(timeline: Timeline, look: Look, file: Option<&Path>, instead: &str) -> Result<Status> {
    terminal::require(instead)?;
    let (mut screen, mut app) = (Screen::enter()?, App::new(timeline, look));
    if let Some(Err(error)) = file.map(|file| screen.watch(file)) {
        app.complain(format!(
            "Edits to the file will not be seen: {}",
            ambiscope::text::printable(&error.to_string())
        ));
    }
    drive(&mut screen, app, file).map(|_| Status::Success)
}

fn drive(screen: &mut Screen, mut app: App, file: Option<&Path>) -> Result<Exit> {
    let mut reload_at: Option<Instant> = None;
    loop {
        if let Some(file) = file.filter(|_| reload_at.take_if(|at| *at <= Instant::now()).is_some())
        {
            app.reload(Source::open(file));
        }
        app.work();
        screen.draw(|frame| app.render(frame))?;
        let until_reload = reload_at.map(|at| at.saturating_duration_since(Instant::now()));
        let mut wake = screen.wait(app.patience().into_iter().chain(until_reload).min())?;
        // Keys that came faster than frames are all taken before the next one is drawn.
        let deadline = Instant::now() + Duration::from_millis(50);
        while let Some(woken) = wake.take() {
            match woken {
                Wake::Event(event) => app.handle(event),
                Wake::FileChanged => reload_at = Some(Instant::now() + SETTLING),
            }
            if let Some(exit) = app.exit() {
                return Ok(exit);
            }
            if Instant::now() < deadline {
                wake = screen.wait(Some(Duration::ZERO))?;
            }
        }
    }
}
