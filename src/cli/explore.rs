//! `ambiscope explore`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ambiscope::explore::{Exploration, Goal, Halt, Monitor, Options, Reduction, Witness, explore};
use ambiscope::text::{counted, grouped};
use ambiscope::{Clock, Condition, Overwrite, State, System, Timeline};
use anyhow::{Context, Result};
use clap::ArgGroup;
use serde_json::{Value, json};
use signal_hook::consts::SIGINT;
use strum::VariantNames as _;

use super::common::{Appearance, Status};
use super::input::{Changes, Input};
use super::{debug, output, progress, recording, run, terminal};

/// Search every schedule: exact tick bounds, queries and counterexamples
#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("query").args(["find", "always", "eventually"])),
    group(ArgGroup::new("goal").args(["find", "always", "eventually", "witness"])),
    after_help = "\
Examples:
  ambiscope explore --demo gap-chained-work
  ambiscope explore --demo gap-chained-work --witness worst --open
  ambiscope explore --demo evacuation --eventually 'vm1 in spare' --within 12
  ambiscope explore -e 'cloud[] | for i in 1..12 (vm$i[in cloud.c^3])' --reduce

Conditions:
  A in B, A within B, exists A, frozen A, done, blocked, starved, breach, breach A,
  remaining(A) < 3 (or hosted, req, prov), and, or, not, ( ); * in a name matches any text"
)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    changes: Changes,
    /// Can the condition come true? Exit 0 if so
    #[arg(long, value_name = "COND")]
    find: Option<String>,
    /// Does the condition hold in every state?
    #[arg(long, value_name = "COND")]
    always: Option<String>,
    /// Does every run reach a state where the condition holds?
    #[arg(long, value_name = "COND")]
    eventually: Option<String>,
    /// Ask the query only of the first N host ticks
    #[arg(long, value_name = "N", requires = "query")]
    within: Option<u64>,
    /// Pick a shortest run of this kind
    #[arg(long, value_name = "KIND", value_parser = super::common::one_of::<Witness>(Witness::VARIANTS))]
    witness: Option<Witness>,
    /// Save the witness as a recording
    #[arg(long, value_name = "FILE", requires = "goal")]
    record: Option<PathBuf>,
    /// Let --record replace a file that is no recording
    #[arg(long, requires = "record")]
    force: bool,
    /// Open the witness in the debugger
    #[arg(long, requires = "goal", conflicts_with = "json")]
    open: bool,
    /// Treat interchangeable ambients as one, and skip orders of independent steps
    #[arg(long)]
    reduce: bool,
    /// Stop, as incomplete, past this many states
    #[arg(long, value_name = "N", default_value_t = Options::default().max_states, value_parser = clap::value_parser!(u64).range(1..))]
    max_states: u64,
    /// Stop, as incomplete, past about this many MiB
    #[arg(long, value_name = "MIB", default_value_t = Options::default().max_memory >> 20)]
    max_memory: u64,
    /// How many threads to use; a search has work for two [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<std::num::NonZeroUsize>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    fn options(&self, system: &System) -> Result<Options> {
        let condition = |text| Condition::parse(text, system);
        let mut options = Options::default();
        options.goal = match (&self.find, &self.always, &self.eventually) {
            (Some(text), ..) => Goal::Find(condition(text)?),
            (_, Some(text), _) => Goal::Always(condition(text)?),
            (_, _, Some(text)) => Goal::Eventually(condition(text)?),
            _ => self.witness.map_or(Goal::Survey, Goal::Witness),
        };
        options.reduction = if self.reduce { Reduction::On } else { Reduction::Off };
        (options.within, options.max_states) = (self.within, self.max_states);
        options.max_memory = self.max_memory.saturating_mul(1 << 20);
        options.threads = self.threads.map_or(options.threads, usize::from);
        Ok(options)
    }
}

pub fn main(args: &Args, appearance: Appearance) -> Result<Status> {
    let system = args.input.system(args.changes.overrides())?;
    let (start, options) = (system.start(), args.options(&system)?);
    let overwrite = if args.force { Overwrite::Force } else { Overwrite::Refuse };
    args.record.iter().try_for_each(|path| recording::check_destination(path, overwrite))?;
    if args.open {
        terminal::require("--record FILE")?;
    }
    if args.within.is_some() && start.clock() == Clock::Off {
        output::note("note: --within counts clock ticks, and this system's clock is off");
    }
    let found = search(&start, &options, appearance)?;
    let status = match found.answer {
        Some(true) => Status::Success,
        Some(false) => Status::No,
        None if found.halt.is_none() && matches!(options.goal, Goal::Survey) => Status::Success,
        None => Status::Limit,
    };
    let report = Report { start: &start, options: &options, found: &found };
    output::print(status, |out| {
        if args.json { output::json(out, &report.json()) } else { report.text(out) }
    })?;
    if !args.open && args.record.is_none() {
        return Ok(status);
    }
    let Some(steps) = &found.witness else {
        output::note("there is no witness to record or open");
        return Ok(status);
    };
    let mut timeline = Timeline::new(start);
    steps.iter().try_for_each(|&step| timeline.take(step))?;
    if let Some(start) = found.loops_to {
        timeline.close_loop(start..steps.len());
    }
    args.record.iter().try_for_each(|path| recording::save(&timeline, path, overwrite))?;
    if args.open {
        timeline.goto(0);
        debug::open(timeline, appearance, args.input.file(), "--record FILE")?;
    }
    Ok(status)
}

/// The first Ctrl-C stops the search, which still reports; a second ends the program.
fn search(start: &State, options: &Options, appearance: Appearance) -> Result<Exploration> {
    let interrupted = Arc::new(AtomicBool::new(false));
    let second = signal_hook::flag::register_conditional_default(SIGINT, interrupted.clone())
        .context("cannot watch for Ctrl-C")?;
    let first = signal_hook::flag::register(SIGINT, interrupted.clone())
        .context("cannot watch for Ctrl-C")?;
    let monitor = Monitor::cancelled_by(interrupted);
    let status = || {
        format!(
            "exploring: {} so far; Ctrl-C stops and reports",
            counted(monitor.states(), "state")
        )
    };
    let found = progress::during(appearance.look(), status, || explore(start, options, &monitor));
    [first, second].into_iter().for_each(|handler| _ = signal_hook::low_level::unregister(handler));
    Ok(found)
}

struct Report<'a> {
    start: &'a State,
    options: &'a Options,
    found: &'a Exploration,
}

impl Report<'_> {
    /// Each step of the witness, with the state after it.
    fn witness(&self) -> impl Iterator<Item = (ambiscope::Step, State)> {
        self.found.witness.iter().flatten().scan(self.start.clone(), |state, &step| {
            state.apply(step).ok().map(|()| (step, state.clone()))
        })
    }

    fn witness_end(&self) -> State {
        self.witness().last().map_or_else(|| self.start.clone(), |last| last.1)
    }

    fn json(&self) -> Value {
        let found = self.found;
        let witness = found.witness.as_ref().map(|steps| {
            let (end, trace) = (self.witness_end(), self.witness().map(|(step, state)| run::Entry::new(step, &state)));
            json!({
                "steps": steps.len(), "ticks": end.ticks(), "state": end.to_string(), "status": end.stop().map(|stop| stop.to_string()),
                "loops_to": found.loops_to, "trace": trace.collect::<Vec<_>>(),
            })
        });
        json!({
            "complete": found.complete, "states": found.states, "transitions": found.transitions, "ends": found.ends,
            "min_ticks": found.min_ticks, "max_ticks": found.max_ticks, "breach": found.breach, "forever": found.forever,
            "budget": self.start.system().typing().budget, "reduced": self.options.reduction == Reduction::On,
            "stopped": found.halt.map(|halt| halt.to_string()), "answer": found.answer, "witness": witness,
        })
    }

    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let (found, ends) = (self.found, self.found.ends);
        let extent = match (found.halt, found.complete) {
            (Some(halt @ Halt::States), _) => format!("incomplete: {halt} (--max-states); so far"),
            (Some(halt @ Halt::Memory), _) => format!("incomplete: {halt} (--max-memory); so far"),
            (Some(halt), _) => format!("incomplete: {halt}; so far"),
            (None, false) => "searched as far as the question needs:".into(),
            (None, true) if self.options.reduction == Reduction::On => "complete, reduced:".into(),
            (None, true) => "complete:".into(),
        };
        writeln!(
            out,
            "{extent} {} and {}",
            counted(found.states, "state"),
            counted(found.transitions, "transition")
        )?;
        if found.halt.is_some() || found.complete {
            let known = |fact: Option<bool>, yes, no| {
                fact.map_or("not known", |fact| if fact { yes } else { no })
            };
            writeln!(
                out,
                "ends     {} done, {} blocked, {} starved{}",
                grouped(ends.done),
                grouped(ends.blocked),
                grouped(ends.starved),
                if found.complete { "" } else { " so far" }
            )?;
            writeln!(out, "ticks    {}", self.ticks())?;
            writeln!(
                out,
                "breach   {}",
                known(found.breach, "yes, some run breaches a contract", "none")
            )?;
            writeln!(
                out,
                "endless  {}",
                known(found.forever, "yes, some run goes on for ever", "no, every run ends")
            )?;
        }
        if let Some(answer) = self.answer() {
            writeln!(out, "\n{answer}")?;
        }
        if let Some(steps) = &found.witness {
            let end = self.witness_end();
            writeln!(
                out,
                "witness: {} and {}",
                counted(steps.len() as u64, "step"),
                counted(end.ticks(), "tick")
            )?;
            self.witness()
                .try_for_each(|(step, state)| writeln!(out, "{}", run::step_line(step, &state)))?;
            found.loops_to.iter().try_for_each(|position| {
                writeln!(out, "and so back to the state after step {position}, for ever:")
            })?;
            writeln!(out, "{end}")?;
        }
        Ok(())
    }

    fn ticks(&self) -> String {
        let (found, budget) = (self.found, self.start.system().typing().budget);
        let range = match (found.min_ticks, found.max_ticks) {
            (None, _) if found.complete && found.forever == Some(true) => "no run ends".into(),
            (None, _) => "not known".into(),
            _ if self.start.clock() == Clock::Off => {
                "only those written, as the clock is off".into()
            }
            (Some(least), Some(most)) if least == most => {
                format!("{} needed", counted(least, "tick"))
            }
            (Some(least), Some(most)) => {
                format!("{} to {} ticks needed", grouped(least), grouped(most))
            }
            (Some(least), None) => {
                format!("at least {} needed, and no most", counted(least, "tick"))
            }
        };
        format!("{range}, against a budget of {budget}")
    }

    fn answer(&self) -> Option<String> {
        let within = self
            .options
            .within
            .map_or(String::new(), |ticks| format!(" within {}", counted(ticks, "tick")));
        let (yes, no) = match &self.options.goal {
            Goal::Find(condition) => {
                (format!("`{condition}` can happen"), format!("`{condition}` cannot happen"))
            }
            Goal::Always(condition) => (
                format!("`{condition}` always holds"),
                format!("`{condition}` does not always hold"),
            ),
            Goal::Eventually(condition) => (
                format!("every run reaches `{condition}`"),
                format!("some run does not reach `{condition}`"),
            ),
            Goal::Witness(kind) => {
                (format!("there is a {kind} run"), format!("there is no {kind} run"))
            }
            _ => return None,
        };
        Some(match self.found.answer {
            Some(true) => format!("yes: {yes}{within}"),
            Some(false) => format!("no: {no}{within}"),
            None => "no answer: the search is incomplete".into(),
        })
    }
}
