//! The commands of the `:` prompt.

use std::path::{Path, PathBuf};

use strum::VariantNames as _;

use super::App;
use super::app::{Exit, Overlay, View};
use super::prompt::Mode;
use crate::explore::{Goal, Witness};
use crate::export::{self, Export, Format, Settings, Subject};
use crate::text::{counted, misspelt, printable, quoted};
use crate::timeline::Watch;
use crate::{Breakpoint, Condition, LoadError, Overwrite, RecordingError, Rule, Scheduler};

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Command {
    Break,
    Delete,
    Goto,
    Seed,
    Save,
    Export,
    Find,
    Best,
    Worst,
    Help,
    Quit,
}

/// The commands as the help shows them.
pub(super) const USAGE: &[(&str, &str)] = &[
    (":break COND", "stop as COND comes true"),
    (":break rule R", "stop at steps by rule R"),
    (":delete [N]", "drop break N, or all"),
    (":goto N", "go to step N"),
    (":seed [N]", "random or default steps"),
    (":find COND", "search for a way to COND"),
    (":best  :worst", "fewest, most ticks left"),
    (":save FILE", "for `ambiscope replay`"),
    (":export FILE", "svg, tex, dot, cast, csv"),
];

const CONDITION_WORDS: &[&str] = &[
    "breach",
    "blocked",
    "done",
    "starved",
    "exists",
    "frozen",
    "in",
    "within",
    "and",
    "or",
    "not",
    "remaining(",
    "hosted(",
    "req(",
    "prov(",
];
const MOST_CANDIDATES: usize = 50;

/// What to tell the user, for better or worse.
type Outcome = Result<String, String>;

/// An error on one line, for the message bar.
fn one_line(error: LoadError) -> String {
    match error {
        LoadError::Invalid { diagnostic, .. } => diagnostic
            .help()
            .iter()
            .fold(diagnostic.message().to_owned(), |line, help| line + "; " + help),
        other => other.to_string(),
    }
}

fn number<T: std::str::FromStr>(text: &str, usage: &str) -> Result<T, String> {
    text.replace(',', "").parse().map_err(|_| format!("That takes a whole number: {usage}"))
}

fn path(text: &str) -> PathBuf {
    let text = text.trim_matches(['"', '\'']);
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

impl App {
    pub(super) fn command(&mut self, line: &str) {
        let (word, argument) = line.split_once(' ').unwrap_or((line, ""));
        let overwrite = if word.ends_with('!') { Overwrite::Force } else { Overwrite::Refuse };
        match parse(word.trim_end_matches('!'))
            .and_then(|command| self.execute(command, argument.trim(), overwrite))
        {
            Ok(message) if message.is_empty() => {}
            Ok(message) => self.say(message),
            Err(message) => self.complain(message),
        }
    }

    fn execute(&mut self, command: Command, argument: &str, overwrite: Overwrite) -> Outcome {
        match (command, argument) {
            (Command::Break, "") => self.open_overlay(Overlay::Breakpoints),
            (Command::Break, text) => return self.add_breakpoint(text),
            (Command::Delete, which) => return self.delete_breakpoints(which),
            (Command::Goto, text) => return self.goto_step(number(text, ":goto 12")?),
            (Command::Seed, "" | "default" | "off") => {
                return Ok(self.reschedule(Scheduler::Default));
            }
            (Command::Seed, text) => {
                return Ok(self.reschedule(Scheduler::Random(number(text, ":seed 7")?)));
            }
            (Command::Save, file) => return self.save(file, overwrite),
            (Command::Export, argument) => return self.export(argument, overwrite),
            (Command::Find, text) => {
                self.search(Goal::Find(Condition::parse(text, self.system()).map_err(one_line)?))
            }
            (Command::Best, _) => self.search(Goal::Witness(Witness::Best)),
            (Command::Worst, _) => self.search(Goal::Witness(Witness::Worst)),
            (Command::Help, _) => self.open_overlay(Overlay::Help),
            (Command::Quit, _) => self.exit = Some(Exit::Quit),
        }
        Ok(String::new())
    }

    fn reschedule(&mut self, scheduler: Scheduler) -> String {
        (self.timeline.scheduler, self.choice) = (scheduler, 0);
        self.rescheduled = self.timeline.position() < self.timeline.len();
        let how = match scheduler {
            Scheduler::Default => "by the default scheduler".into(),
            Scheduler::Random(seed) => format!("at random, with seed {seed}"),
        };
        format!("From here, steps are chosen {how}.")
    }

    fn add_breakpoint(&mut self, text: &str) -> Outcome {
        let breakpoint = Breakpoint::parse(text, self.system()).map_err(one_line)?;
        let message = format!(
            "Breakpoint {}: {breakpoint}. End, Home and play stop there.",
            self.timeline.breakpoints.len() + 1
        );
        self.timeline.breakpoints.push(breakpoint);
        self.rewatch();
        Ok(message)
    }

    fn delete_breakpoints(&mut self, which: &str) -> Outcome {
        let breakpoints = &mut self.timeline.breakpoints;
        let message = if matches!(which, "" | "all") {
            format!("Deleted {}.", counted(breakpoints.drain(..).count() as u64, "breakpoint"))
        } else {
            let index = number::<usize>(which, ":delete 1")?
                .checked_sub(1)
                .filter(|&index| index < breakpoints.len());
            let index = index.ok_or(format!("There is no breakpoint {which}; b lists them."))?;
            format!("Deleted breakpoint {which}: {}.", breakpoints.remove(index))
        };
        self.rewatch();
        Ok(message)
    }

    fn rewatch(&mut self) {
        self.watch = Watch::new(&self.timeline);
        self.read_ahead();
    }

    fn goto_step(&mut self, position: usize) -> Outcome {
        self.goto(position);
        if position > self.timeline.len() {
            self.run(super::keys::Direction::Forward, super::keys::Landmark::Step(position));
        }
        let short = self.motion.is_none() && self.timeline.position() < position;
        Ok(if short {
            format!("This run ends at step {}.", self.timeline.len())
        } else {
            String::new()
        })
    }

    fn save(&mut self, file: &str, overwrite: Overwrite) -> Outcome {
        let named = Some(path(file)).filter(|_| !file.is_empty());
        let path = named.or(self.saved_to.clone()).ok_or("Name a file: :save run.vtr")?;
        let shown = printable(&path.to_string_lossy()).into_owned();
        match self.timeline.save(&path, overwrite) {
            Ok(()) => self.saved_to = Some(path),
            Err(RecordingError::WouldOverwrite) => {
                return Err(format!(
                    "Not saved: {shown} exists and is not a recording. :save! overwrites it."
                ));
            }
            Err(error) => {
                return Err(format!(
                    "Not saved: cannot write {shown}: {error}. The history is still here."
                ));
            }
        }
        Ok(format!("Saved. Open it with: ambiscope replay {shown}"))
    }

    /// `[FORMAT] [VIEW] FILE`; by default the file's extension, and what is on the screen.
    fn export(&mut self, argument: &str, overwrite: Overwrite) -> Outcome {
        fn leading<T: std::str::FromStr>(text: &str) -> (Option<T>, &str) {
            let found = text
                .split_once(' ')
                .and_then(|(word, rest)| Some((word.parse().ok()?, rest.trim())));
            found.map_or((None, text), |(word, rest)| (Some(word), rest))
        }
        let (format, rest) = leading::<Format>(argument);
        let (subject, file) = leading::<Subject>(rest);
        let path = path(file);
        let format = format
            .or_else(|| Format::of_path(&path))
            .ok_or("Name a file ending in .svg, .tex, .dot, .cast or .csv: :export figure.svg")?;
        let on_screen = match self.view {
            View::Rounds => Subject::Rounds,
            View::Derivation => Subject::Derivation,
            _ => format.subjects()[0],
        };
        let subject = subject.or(format.subjects().contains(&on_screen).then_some(on_screen));
        let export = Export::new(format, subject).map_err(|error| error.to_string())?;
        let shown = printable(&path.to_string_lossy()).into_owned();
        if overwrite == Overwrite::Refuse && path.exists() {
            return Err(format!("Not exported: {shown} exists. :export! overwrites it."));
        }
        let settings = Settings {
            ambient: self.selected_ambient(),
            size: self.canvas.size,
            ..Settings::default()
        };
        let written = match export.subject() {
            Subject::Screen => export::save_screen(&self.snapshot(settings.size), &path),
            _ => export.save(&self.timeline, &settings, &path, overwrite),
        };
        match written {
            Ok(()) => Ok(format!("Exported the {} to {shown}.", export.subject())),
            Err(error) => Err(format!("{shown}: {error}.")),
        }
    }

    /// What can complete `word`, given the line before it.
    pub(super) fn candidates(&self, mode: Mode, context: &str, word: &str) -> Vec<String> {
        let symbols =
            self.system().program().symbols.iter().filter(|(_, entry)| entry.ambient.is_some());
        let names = symbols.map(|(_, entry)| &*entry.label);
        let words: Vec<_> = context.split_whitespace().collect();
        let command = words.first().and_then(|word| parse(word.trim_end_matches('!')).ok());
        let candidates: Box<dyn Iterator<Item = &str>> = match (mode, command, &words[..]) {
            (Mode::Find, ..) => Box::new(names),
            (_, _, []) => Box::new(Command::VARIANTS.iter().copied()),
            (_, Some(Command::Break), [_, "rule"]) => Box::new(Rule::VARIANTS.iter().copied()),
            (_, Some(Command::Break), [_]) => {
                Box::new(CONDITION_WORDS.iter().copied().chain(["rule"]).chain(names))
            }
            (_, Some(Command::Break | Command::Find), _) if context.ends_with('(') => {
                Box::new(names)
            }
            (_, Some(Command::Break | Command::Find), _) => {
                Box::new(names.chain(CONDITION_WORDS.iter().copied()))
            }
            (_, Some(Command::Save | Command::Export), _) => return files(word),
            _ => return vec![],
        };
        candidates
            .filter(|candidate| candidate.starts_with(word))
            .take(MOST_CANDIDATES)
            .map(str::to_owned)
            .collect()
    }
}

/// A command by its name, or by a beginning that only it has.
fn parse(word: &str) -> Result<Command, String> {
    let names = || Command::VARIANTS.iter().copied();
    let begun: Vec<_> = names().filter(|name| name.starts_with(word)).collect();
    match (&begun[..], misspelt(word, names())) {
        ([name], _) => name.parse().map_err(|_| String::new()),
        ([], Some(like)) => {
            Err(format!("Unknown command {}; did you mean `{like}`?", quoted(word)))
        }
        _ => Err(format!(
            "Unknown command {}. The commands are {}.",
            quoted(word),
            Command::VARIANTS.join(", ")
        )),
    }
}

fn files(word: &str) -> Vec<String> {
    let (folder, start) = word.split_at(word.rfind('/').map_or(0, |slash| slash + 1));
    let entries =
        std::fs::read_dir(Path::new(".").join(path(folder))).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| {
        let name = entry
            .file_name()
            .into_string()
            .ok()
            .filter(|name| name.starts_with(start) && !name.contains(char::is_control))?;
        Some(format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
    });
    let mut names: Vec<_> = names.take(MOST_CANDIDATES).collect();
    names.sort();
    names
}
