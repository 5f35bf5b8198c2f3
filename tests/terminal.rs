//! The binary in a real pseudo-terminal.
#![cfg(unix)]

mod common;

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use common::command::{binary, signal};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only how long to wait before calling it a hang.
const PATIENCE: Duration = Duration::from_secs(60);

struct Session {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    terminal: vt100::Parser,
    modes: String,
    folder: tempfile::TempDir,
}

impl Session {
    /// Runs `ambiscope` with shell arguments, in a folder that has `a.vta`.
    fn start(arguments: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.vta"), "cloud[] | vm[in cloud.c]").unwrap();
        let pair = native_pty_system()
            .openpty(PtySize { rows: 24, cols: 80, ..PtySize::default() })
            .unwrap();
        let modes = format!("{:?}", pair.master.get_termios());
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", &format!("exec \"$0\" {arguments}"), binary()]);
        command.cwd(folder.path());
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) =
            (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        let keys = pair.master.take_writer().unwrap();
        Self {
            child,
            master: pair.master,
            keys,
            output,
            terminal: common::screen::emulator(),
            modes,
            folder,
        }
    }

    fn send(&mut self, keys: &str) -> &mut Self {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn shows(&mut self, words: &str) -> &mut Self {
        while !self.terminal.screen().contents().contains(words) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                panic!("no `{words}` in\n{}", self.terminal.screen().contents())
            };
            self.terminal.process(&bytes);
        }
        self
    }

    #[track_caller]
    fn ends_restored(&mut self, status: u32) {
        while let Ok(bytes) = self.output.recv_timeout(PATIENCE) {
            self.terminal.process(&bytes);
        }
        assert_eq!(self.child.wait().unwrap().exit_code(), status);
        let screen = self.terminal.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert_eq!(format!("{:?}", self.master.get_termios()), self.modes);
    }
}

#[test]
fn from_the_picker_a_demo_plays_rewinds_and_branches() {
    let mut session = Session::start("");
    session.shows("Start here").send("\r").shows("step 0/0").send("++++++ ").shows("  done");
    session.send("\x1b[H").shows("step 0/").send("\x1b[B\r").shows("step 1/1").shows("branch 2");
    session.send("d").shows("Start here").send("q").ends_restored(0);
}

#[test]
fn sigterm_restores_the_terminal() {
    let mut session = Session::start("-e 'vm[!c]'");
    session.shows("step 0/0").send("G").shows("Running");
    signal("TERM", session.child.process_id().unwrap());
    session.ends_restored(143);
}

#[test]
fn a_system_on_standard_input_still_takes_keys() {
    Session::start("- < a.vta")
        .shows("step 0/0")
        .send("l")
        .shows("step 1/1")
        .send("\x03")
        .ends_restored(0);
}

#[test]
fn a_syntax_error_comes_before_the_screen() {
    Session::start("-e 'a['").shows("unclosed").ends_restored(2);
}

#[test]
fn an_edit_is_reloaded() {
    let mut session = Session::start("a.vta");
    session.shows("step 0/0").send("ll").shows("step 2/2");
    // As editors save: beside it, and then over it.
    let [draft, file] = ["draft", "a.vta"].map(|name| session.folder.path().join(name));
    std::fs::write(&draft, "cloud[] | vm[in cloud.c.c]").unwrap();
    std::fs::rename(&draft, &file).unwrap();
    session.shows("replayed all 2 steps").shows("tick?.c");
    std::fs::write(&file, "cloud[").unwrap();
    session.shows("unclosed").send("\x03").ends_restored(0);
}

#[test]
fn a_witness_opens_at_its_start() {
    let mut session = Session::start("explore --demo gap-chained-work --witness worst --open");
    session.shows("step 0/").send("G").shows("host tick 16").send("q").ends_restored(0);
}
