//! `ambiscope run`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use ambiscope::text::{counted, grouped};
use ambiscope::{Figure, Overwrite, State, Step, Stop, Timeline};
use anyhow::Result;
use serde::Serialize;

use super::common::{Appearance, Status};
use super::input::{Input, RunOptions};
use super::{output, progress, recording};

/// Run a system once, well-typed or not
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ambiscope run --demo live-migration
  ambiscope run -e 'cloud[] | vm[in cloud.c]' --trace
  ambiscope run system.vta --seed 7 --record run.vtr")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    options: RunOptions,
    /// Stop with status `limit` after this many steps
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    max_steps: u64,
    /// Print every step, and the state after it
    #[arg(long)]
    trace: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Save the run as a recording
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Let --record replace a file that is no recording
    #[arg(long, requires = "record")]
    force: bool,
}

/// A history is kept only to be recorded.
enum Run {
    Plain(State),
    Recorded(Timeline),
}

impl Run {
    fn state(&self) -> &State {
        match self {
            Self::Plain(state) => state,
            Self::Recorded(timeline) => timeline.state(),
        }
    }

    fn step(&mut self, args: &Args) -> Option<Step> {
        let step = args
            .options
            .scheduler()
            .choose(self.state())
            .filter(|_| self.state().steps_taken() < args.max_steps)?;
        match self {
            Self::Plain(state) => state.apply(step).ok()?,
            Self::Recorded(timeline) => timeline.take(step).ok()?,
        }
        Some(step)
    }

    fn finish(&mut self, args: &Args, appearance: Appearance) {
        let steps = AtomicU64::new(0);
        progress::during(
            appearance.look(),
            || format!("running: {} so far", counted(steps.load(Ordering::Relaxed), "step")),
            || {
                while self.step(args).is_some() {
                    steps.store(self.state().steps_taken(), Ordering::Relaxed);
                }
            },
        );
    }
}

pub fn main(args: &Args, appearance: Appearance) -> Result<Status> {
    let system = args.input.system(args.options.changes.overrides())?;
    let overwrite = if args.force { Overwrite::Force } else { Overwrite::Refuse };
    let mut run = match &args.record {
        Some(path) => recording::check_destination(path, overwrite)
            .map(|()| Run::Recorded(args.options.timeline(&system)))?,
        None => Run::Plain(system.start()),
    };
    // The trace is printed as it is made, so an endless run can be piped to `head`.
    let mut read_on = !args.trace;
    output::print(Status::Success, |out| {
        write!(out, "{}", if args.json { "{" } else { "" })?;
        if args.trace {
            trace(&mut run, args, out)?;
        }
        read_on = true;
        Ok(())
    })?;
    if read_on || args.record.is_some() {
        run.finish(args, appearance);
    }
    let status = output::print(Status::Success, |out| {
        if read_on { summary(run.state(), args.json, out) } else { Ok(()) }
    })?;
    match run.state().stop() {
        Some(Stop::Limit(limit)) => {
            output::note(&format!("stopped: the system has grown past {limit}"))
        }
        None if read_on && !args.json => output::note(&format!(
            "stopped at the limit of {} steps; --max-steps sets it",
            grouped(args.max_steps)
        )),
        _ => {}
    }
    if let (Run::Recorded(timeline), Some(path)) = (&run, &args.record) {
        recording::save(timeline, path, overwrite)?;
    }
    Ok(status)
}

fn trace(run: &mut Run, args: &Args, out: &mut dyn Write) -> io::Result<()> {
    if args.json {
        write!(out, "\"trace\":[")?;
    } else {
        writeln!(out, "{:>5} start\n{:14}{}", 0, "", run.state())?;
    }
    while let Some(step) = run.step(args) {
        let state = run.state();
        if args.json {
            write!(out, "{}", if state.steps_taken() > 1 { "," } else { "" })?;
            serde_json::to_writer(&mut *out, &Entry::new(step, state))?;
        } else {
            writeln!(out, "{}\n{:14}{state}", step_line(step, state), "")?;
        }
    }
    write!(out, "{}", if args.json { "]," } else { "\n" })
}

/// A step's number, rule and sentence, given the state after it.
pub fn step_line(step: Step, after: &State) -> String {
    format!("{:>5} {:7} {}", after.steps_taken(), step.rule(), after.system().describe(step))
}

/// How a run stands. As JSON, it is the rest of an object whose brace is already open.
pub fn summary(state: &State, json: bool, out: &mut dyn Write) -> io::Result<()> {
    let (status, steps, ticks) = (
        state.stop().map_or("limit".into(), |stop| stop.to_string()),
        state.steps_taken(),
        state.ticks(),
    );
    if json {
        writeln!(
            out,
            "\"status\":\"{status}\",\"steps\":{steps},\"ticks\":{ticks},\"state\":{}}}",
            serde_json::Value::from(state.to_string())
        )
    } else {
        writeln!(
            out,
            "{status} after {} and {}\n{state}",
            counted(steps, "step"),
            counted(ticks, "clock tick")
        )
    }
}

#[derive(Serialize)]
pub struct Entry {
    rule: ambiscope::Rule,
    text: String,
    state: String,
    ambients: Vec<Figures>,
}

#[derive(Serialize)]
struct Figures {
    name: String,
    req: Figure,
    prov: u64,
    hosted: u64,
    remaining: Figure,
}

impl Entry {
    pub fn new(step: Step, after: &State) -> Self {
        let ambients = after.ambients().map(|ambient| {
            let live = ambient.live();
            Figures {
                name: ambient.name().into_owned(),
                req: live.req,
                prov: live.prov,
                hosted: live.hosted,
                remaining: ambient.remaining(),
            }
        });
        Self {
            rule: step.rule(),
            text: after.system().describe(step),
            state: after.to_string(),
            ambients: ambients.collect(),
        }
    }
}
