//! What the benchmarks share.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// A whole process, from its start to its exit.
pub struct Measured {
    pub seconds: f64,
    /// The peak of its resident set.
    pub megabytes: f64,
    pub output: String,
}

pub fn measure(command: &mut Command) -> std::io::Result<Measured> {
    let start = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
    let mut output = String::new();
    child.stdout.take().expect("it is piped").read_to_string(&mut output)?;
    let usage = child.wait4()?;
    assert!(usage.status.success(), "{command:?} failed");
    let (seconds, megabytes) = (start.elapsed().as_secs_f64(), usage.rusage.maxrss as f64 / 1e6);
    Ok(Measured { seconds, megabytes, output })
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
