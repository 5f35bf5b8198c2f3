//! `explore` against Maude and Spin on the systems in `peer/`: whole processes, in one run.

mod common;

use std::io;
use std::process::{Command, ExitCode};

use common::{explore, measure, median, peer};

const SYSTEMS: [&str; 3] = ["migration", "nested", "rounds"];
const RUNS: usize = 15;
const TURNS: usize = 3;

fn against_maude() -> io::Result<()> {
    let empty = explore(&["-e", "0"], RUNS).1.megabytes;
    println!("A search of one state takes {empty:.1} MB; bytes a state are those beyond that.");
    println!(
        "system        states   Maude s  ambiscope s  speed    Maude MB  ambiscope MB  memory  bytes a state"
    );
    let mut product = 1.0;
    for name in SYSTEMS {
        // Whole paths, since Maude looks for files in $PWD and not in its working directory.
        let files = ["vta", name].map(|file| peer().join(format!("{file}.maude")));
        // They take turns, so that a change in the machine's speed hits both.
        let turn = |_| {
            Ok((
                measure(Command::new("maude").arg("-no-banner").args(&files))?,
                explore(&[&format!("{name}.vta")], RUNS),
            ))
        };
        let mut turns = (0..TURNS).map(turn).collect::<io::Result<Vec<_>>>()?;
        turns.sort_by(|a, b| {
            (a.0.seconds / a.1.1.seconds).total_cmp(&(b.0.seconds / b.1.1.seconds))
        });
        let (maude, (report, ours)) = turns.swap_remove(TURNS / 2);
        let states = report["states"].as_u64().expect("it counts them");
        let theirs =
            maude.output.rsplit("states: ").next().and_then(|rest| rest.split_whitespace().next());
        assert_eq!(theirs, Some(&*states.to_string()), "the two count differently on {name}");
        product *= maude.seconds / ours.seconds;
        println!(
            "{name:10} {states:>9} {:9.2} {:12.3} {:5.0}x {:11.0} {:13.1}    1/{:.0} {:14.0}",
            maude.seconds,
            ours.seconds,
            maude.seconds / ours.seconds,
            maude.megabytes,
            ours.megabytes,
            maude.megabytes / ours.megabytes,
            (ours.megabytes - empty) * 1e6 / states as f64,
        );
    }
    println!("geometric mean: {:.0} times as fast", f64::powf(product, 1.0 / SYSTEMS.len() as f64));
    Ok(())
}

/// Spin's time to make and compile its verifier is left out.
fn against_spin() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    measure(Command::new("spin").current_dir(&folder).arg("-a").arg(peer().join("rounds.pml")))?;
    measure(Command::new("cc").current_dir(&folder).args([
        "-w",
        "-O2",
        "-DSAFETY",
        "-DNOREDUCE",
        "-o",
        "pan",
        "pan.c",
    ]))?;
    // A table of 2^21 slots suits this many states.
    let mut pan = Command::new(folder.path().join("pan"));
    let runs = (0..5)
        .map(|_| measure(pan.current_dir(&folder).args(["-n", "-w21"])))
        .collect::<io::Result<Vec<_>>>()?;
    let spin = median(runs.iter().map(|run| run.cpu_seconds));
    for threads in ["1", "2"] {
        let (report, ours) = explore(&["rounds.vta", "--threads", threads], RUNS);
        assert!(
            runs[0].output.contains(&format!(" {} states, stored", report["states"])),
            "the two count differently"
        );
        println!(
            "rounds, in CPU time: Spin {spin:.2} s, ambiscope {:.2} s with --threads {threads}: {:.1}x",
            ours.cpu_seconds,
            spin / ours.cpu_seconds
        );
    }
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = against_maude().and_then(|()| against_spin()) else {
        return ExitCode::SUCCESS;
    };
    eprintln!(
        "{error}. This benchmark needs `maude`, `spin` and `cc`; on Debian, `apt-get install maude spin gcc`."
    );
    ExitCode::FAILURE
}
