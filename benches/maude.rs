//! `explore` against Maude on the systems in `peer/`: whole processes, in one run.

mod common;

use std::path::Path;
use std::process::{Command, ExitCode};

use common::{measure, median};

const SYSTEMS: [&str; 3] = ["migration", "nested", "rounds"];
const RUNS: usize = 9;

fn main() -> ExitCode {
    let peer = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peer");
    println!(
        "system        states   Maude s  ambiscope s  speed    Maude MB  ambiscope MB  memory"
    );
    let mut product = 1.0;
    for name in SYSTEMS {
        // Whole paths, since Maude looks for files in $PWD and not in its working directory.
        let files = ["vta", name].map(|file| peer.join(format!("{file}.maude")));
        let maude = measure(Command::new("maude").arg("-no-banner").args(files));
        let Ok(maude) = maude else {
            eprintln!(
                "This benchmark needs `maude` on the PATH; on Debian, `apt-get install maude`."
            );
            return ExitCode::FAILURE;
        };
        let mut explore = Command::new(env!("CARGO_BIN_EXE_ambiscope"));
        explore.current_dir(&peer).args(["explore", "--json", &format!("{name}.vta")]);
        let runs: Vec<_> =
            (0..RUNS).map(|_| measure(&mut explore).expect("it was just built")).collect();
        let report: serde_json::Value =
            serde_json::from_str(&runs[0].output).expect("it prints JSON");
        let states = report["states"].to_string();
        let theirs =
            maude.output.rsplit("states: ").next().and_then(|rest| rest.split_whitespace().next());
        assert_eq!(theirs, Some(&*states), "the two count differently on {name}");
        let seconds = median(runs.iter().map(|run| run.seconds));
        let megabytes = runs.iter().map(|run| run.megabytes).fold(0.0, f64::max);
        product *= maude.seconds / seconds;
        println!(
            "{name:10} {states:>9} {:9.2} {seconds:12.3} {:5.0}x {:11.0} {megabytes:13.0}    1/{:.0}",
            maude.seconds,
            maude.seconds / seconds,
            maude.megabytes,
            maude.megabytes / megabytes,
        );
    }
    println!("geometric mean: {:.0} times as fast", f64::powf(product, 1.0 / SYSTEMS.len() as f64));
    ExitCode::SUCCESS
}
