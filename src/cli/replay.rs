//! `ambiscope replay`, and recordings for the other commands.

use std::io::Read;
use std::path::{Path, PathBuf};

use ambiscope::tui::Look;
use ambiscope::{Overwrite, RecordingError, Timeline};
use anyhow::{Context, Result, anyhow};

use super::{Status, debug, output, run};

/// Open a recording where it was saved
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ambiscope run --demo evacuation --record run.vtr
  ambiscope replay run.vtr
  ambiscope replay run.vtr --json")]
pub struct Args {
    /// A .vtr file, or - for standard input
    file: PathBuf,
    /// Check every step, and print `run`'s summary of the current branch instead
    #[arg(long)]
    json: bool,
}

pub fn main(args: &Args, look: Look) -> Result<Status> {
    let mut timeline = if args.file == Path::new("-") {
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
        read("<stdin>", &bytes)?
    } else {
        open(&args.file)?
    };
    if !args.json {
        return debug::open(timeline, look, None, "ambiscope replay FILE --json");
    }
    let position = timeline.position();
    timeline.goto(timeline.len());
    output::print(Status::Success, |out| {
        write!(out, "{{\"branches\":{},\"position\":{position},", timeline.branches().len())?;
        run::summary(timeline.state(), true, out)
    })
}

fn unreadable(name: impl std::fmt::Display, error: RecordingError) -> anyhow::Error {
    match error {
        RecordingError::Read(error) => error.into(),
        error => anyhow!("cannot replay {name}: {error}"),
    }
}

pub fn open(path: &Path) -> Result<Timeline> {
    Timeline::open(path).map_err(|error| unreadable(path.display(), error))
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Timeline> {
    Timeline::read(bytes).map_err(|error| unreadable(name, error))
}

fn unwritable(path: &Path, error: RecordingError) -> anyhow::Error {
    let advice = if matches!(error, RecordingError::WouldOverwrite) {
        "; --force overwrites it"
    } else {
        ""
    };
    anyhow!("cannot save {}: {error}{advice}", path.display())
}

/// Fails before a long job, not after it.
pub fn check_destination(path: &Path, overwrite: Overwrite) -> Result<()> {
    Timeline::check_destination(path, overwrite).map_err(|error| unwritable(path, error))
}

pub fn save(timeline: &Timeline, path: &Path, overwrite: Overwrite) -> Result<()> {
    timeline.save(path, overwrite).map_err(|error| unwritable(path, error))
}
