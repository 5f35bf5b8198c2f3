//! How close guarantees are, with no help from a search, and what a simulation costs.

mod common;

use ambiscope::explore::Monitor;
use ambiscope::simulate::{Plan, simulate};
use ambiscope::{Guarantee, Scheduler, System};
use common::{median, seconds};

const LARGE: &str = include_str!("../tests/cases/centre-large.vta");

fn load(source: &str) -> System {
    System::parse(source).expect("it is well-formed")
}

fn guaranteed(system: &System) -> f64 {
    Guarantee::of(system).expect("it has one").ticks() as f64
}

fn worst_seen(system: &System, runs: u64) -> f64 {
    let mut plan = Plan::default();
    plan.runs = runs;
    simulate(&system.start(), &plan, &Monitor::default())
        .ticks
        .spread()
        .expect("there are runs")
        .max as f64
}

/// Like the large centre: hosts whose VMs stay, move, arrive, report or nest.
fn centre(hosts: u64, guests: u64, mut seed: u64) -> String {
    let mut below = |bound: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) % bound
    };
    let mut parts = Vec::new();
    for host in 0..hosts {
        let mut inside = vec!["0".to_owned()];
        for vm in (0..guests).map(|guest| format!("vm{host}_{guest}")) {
            let (first, second, other) =
                (1 + below(20), 1 + below(20), (host + 1 + below(hosts - 1)) % hosts);
            match below(10) {
                0 => parts.push(format!("{vm}[in h{host}.c^{first}]")),
                1 => {
                    inside.push(format!("{vm}[c^{first}.{vm}r[out {vm}]] | open {vm}r.c^{second}"))
                }
                2 => inside.push(format!("{vm}[{vm}a[c^{first}] | {vm}b[c^{second}]]")),
                3..=5 => inside.push(format!("{vm}[c^{first}.out h{host}.in h{other}.c^{second}]")),
                _ => inside.push(format!("{vm}[c^{first}]")),
            }
        }
        parts.push(format!("h{host}[{}]", inside.join(" | ")));
    }
    parts.join(" | ")
}

fn summarise(name: &str, ratios: &[f64], limit: &str) {
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    let (least, most) = ratios
        .iter()
        .fold((f64::MAX, 0.0f64), |(least, most), &ratio| (least.min(ratio), most.max(ratio)));
    println!("  {name:44} {mean:.2}x, from {least:.2} to {most:.2} (limit: {limit})");
}

fn main() {
    println!("The guarantee over the ticks of the worst run: geometric mean");
    let cases = include_str!("../tests/cases/centres.jsonl")
        .lines()
        .map(|line| serde_json::from_str::<serde_json::Value>(line).expect("it is JSON"));
    let exact = cases.filter_map(|case| {
        Some(guaranteed(&load(case["source"].as_str()?)) / case["max_ticks"].as_f64()?)
    });
    summarise("30 small centres, against the true most", &Vec::from_iter(exact), "1.3x");
    let like = (0..30).map(|seed| load(&centre(4 + seed % 9, 6 + seed % 7, seed)));
    summarise(
        "30 large ones, against the most in 20 runs",
        &Vec::from_iter(like.map(|system| guaranteed(&system) / worst_seen(&system, 20))),
        "1.5x",
    );

    let (large, mut worst) = (load(LARGE), 0.0);
    let one_run = |seed| {
        let mut state = large.start();
        seconds(|| {
            while let Some(step) = Scheduler::Random(seed).choose(&state) {
                state.apply(step).expect("it is enabled");
            }
        })
    };
    let before = Vec::from_iter((0..25).map(one_run));
    let all = seconds(|| worst = worst_seen(&large, 1_000));
    let (one, cores) =
        (median(before.into_iter().chain((25..50).map(one_run))), Plan::default().threads);
    summarise(
        "centre-large, against the most in 1,000 runs",
        &[guaranteed(&large) / worst],
        "1.5x",
    );
    println!(
        "1,000 runs of it: {all:.1} s on {cores} cores; one seeded run: {:.1} ms; {:.2} of 1,000 of those over the cores (limit: 1)",
        1e3 * one,
        all * cores as f64 / (1e3 * one)
    );
}
