//! The manual shows what the product does. docs/export.md has the commands that redraw its pictures.

mod common;

use common::command::ambiscope;
use common::screen::{Debugger, SMALL};

#[test]
fn the_pictures_are_current() {
    let export = |more: &[&str]| {
        ambiscope(&[&["export", "--demo", "live-migration", "--format", "svg"], more].concat())
            .exits(0)
            .out
    };
    assert!(export(&["--step", "48"]) == include_str!("../docs/screen.svg"));
    assert!(export(&["--view", "trace"]) == include_str!("../docs/migration.svg"));
    assert!(export(&["--view", "rounds"]) == include_str!("../docs/rounds.svg"));
}

#[test]
fn the_captures_are_current() {
    assert!(
        include_str!("../README.md")
            .contains(&Debugger::demo("live-migration", SMALL).keys("mmm").screen())
    );
    assert!(
        include_str!("../docs/explore.md")
            .contains(&ambiscope(&["explore", "--demo", "gap-chained-work"]).out)
    );
}

#[test]
fn the_examples_load() {
    let block = |page: &'static str, language| {
        page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap()
    };
    assert!(common::system(block(include_str!("../docs/language.md"), "text")).typing().is_ok());
    let recording =
        ambiscope::Timeline::read(block(include_str!("../docs/recordings.md"), "json").as_bytes())
            .unwrap();
    assert_eq!(recording.state(), &common::state("cloud[] | vm[in cloud | tick?.0]"));
}
