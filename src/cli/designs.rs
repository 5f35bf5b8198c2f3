//! The systems that `simulate` compares: each that is given, under each setting of a sweep.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use ambiscope::text::{assignment, printable};
use ambiscope::{Overrides, Policy, Source, System};
use anyhow::{Result, bail};
use strum::VariantArray as _;

use super::input::{Changes, DemoName, Input};

const MOST_DESIGNS: usize = 1_000;

#[derive(Clone)]
enum Sweep {
    Policy,
    Parameter(String, RangeInclusive<u64>),
}

fn sweep(text: &str) -> Result<Sweep, &'static str> {
    const USAGE: &str = "write it as NAME=A..B, such as guests=1..8, or as `policy`";
    if text == "policy" {
        return Ok(Sweep::Policy);
    }
    let (start, last) = text.split_once("..").ok_or(USAGE)?;
    let ((name, first), last) =
        (assignment(start).map_err(|_| USAGE)?, last.trim().parse().map_err(|_| USAGE)?);
    if first > last {
        Err("the range runs backwards")
    } else {
        Ok(Sweep::Parameter(name, first..=last))
    }
}

#[derive(clap::Args)]
pub struct Candidates {
    /// .vta files, or - for standard input
    #[arg(value_name = "SYSTEM", value_hint = clap::ValueHint::FilePath)]
    paths: Vec<PathBuf>,
    /// A system as text
    #[arg(short = 'e', long = "expr", value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
    /// A built-in demo; `ambiscope demos` lists them
    #[arg(long = "demo", value_name = "NAME", value_parser = DemoName, hide_possible_values = true)]
    demos: Vec<String>,
    #[command(flatten)]
    changes: Changes,
    /// Try each value of a `param`, or each policy
    #[arg(long = "sweep", value_name = "NAME=A..B|policy", value_parser = sweep)]
    sweeps: Vec<Sweep>,
}

pub struct Design {
    pub label: String,
    source: Source,
    overrides: Overrides,
}

impl Design {
    pub fn load(&self) -> Result<System> {
        Ok(System::load_with(self.source.clone(), self.overrides.clone())?)
    }

    fn with(&self, words: String, change: impl FnOnce(&mut Overrides)) -> Self {
        let mut overrides = self.overrides.clone();
        change(&mut overrides);
        Self {
            label: format!("{} {words}", self.label).trim_start().into(),
            source: self.source.clone(),
            overrides,
        }
    }

    fn swept(&self, sweep: &Sweep) -> Result<Vec<Self>> {
        Ok(match sweep {
            Sweep::Policy if self.overrides.policy.is_some() => {
                bail!("the policy is both swept and set, or swept twice")
            }
            Sweep::Parameter(name, _) if self.overrides.parameters.contains_key(name) => {
                bail!("`{name}` is both swept and set, or swept twice")
            }
            Sweep::Policy => Policy::VARIANTS
                .iter()
                .map(|&policy| self.with(format!("policy={policy}"), |it| it.policy = Some(policy)))
                .collect(),
            Sweep::Parameter(name, values) => {
                let design = |value| {
                    self.with(format!("{name}={value}"), |it| {
                        _ = it.parameters.insert(name.clone(), value)
                    })
                };
                values.clone().take(MOST_DESIGNS + 1).map(design).collect()
            }
        })
    }
}

impl Candidates {
    pub fn inputs(&self) -> Vec<Input> {
        Input::several(&self.paths, &self.texts, &self.demos)
    }

    /// Whether the result is a table, even if it has one row.
    pub fn are_compared(&self) -> bool {
        self.inputs().len() > 1 || !self.sweeps.is_empty()
    }

    pub fn designs(&self) -> Result<Vec<Design>> {
        let inputs = self.inputs();
        let design = |input: &Input| {
            let source = input.system_source()?;
            let name = match source.name() {
                _ if inputs.len() == 1 && !self.sweeps.is_empty() => String::new(),
                "-e" => Vec::from_iter(source.text().split_whitespace()).join(" "),
                name => name.into(),
            };
            Ok(Design {
                label: printable(&name).into(),
                source,
                overrides: self.changes.overrides(),
            })
        };
        let mut designs = inputs.iter().map(design).collect::<Result<Vec<_>>>()?;
        for sweep in &self.sweeps {
            let swept =
                designs.iter().map(|design| design.swept(sweep)).collect::<Result<Vec<_>>>()?;
            designs = swept.into_iter().flatten().collect();
            if designs.len() > MOST_DESIGNS {
                bail!("that makes more than 1,000 designs; sweep a shorter range");
            }
        }
        Ok(designs)
    }
}
