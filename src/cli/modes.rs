//! Takes over the terminal, and gives it back on every way out: a return, a panic, a signal or a stop.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute};

/// Another program has the terminal, and the keys that send signals are meant for it.
static LENT: AtomicBool = AtomicBool::new(false);

pub fn enter() -> io::Result<()> {
    enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, EnableBracketedPaste)
}

/// Each part is tried, whatever became of the others.
pub fn restore() {
    if crossterm::terminal::is_raw_mode_enabled().unwrap_or(true) {
        let _ = execute!(
            io::stdout(),
            DisableBracketedPaste,
            DisableMouseCapture,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = disable_raw_mode();
    }
}

/// Gives the terminal back for as long as `borrower` runs.
pub fn lend<R>(borrower: impl FnOnce() -> R) -> io::Result<R> {
    LENT.store(true, Ordering::SeqCst);
    restore();
    let result = borrower();
    let entered = enter();
    LENT.store(false, Ordering::SeqCst);
    entered.map(|()| result)
}

fn exit(status: i32) -> ! {
    let _no_more_frames = io::stdout().lock();
    restore();
    ambiscope::discard_unfinished_files();
    std::process::exit(status)
}

/// Restores first, so that the message can be read. A panic on any thread ends the program.
pub fn restore_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let _no_more_frames = io::stdout().lock();
        restore();
        report(panic);
        exit(101);
    }));
}

/// On threads of their own, so that they work even while the debugger is busy. `resumed` is called
/// when the program goes on after a stop.
#[cfg(unix)]
pub fn watch_signals(resumed: impl Fn() + Send + 'static) -> io::Result<()> {
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT])?;
    let stop = || drop(signal_hook::low_level::emulate_default_handler(SIGTSTP));
    std::thread::spawn(move || {
        for signal in signals.forever() {
            match (signal, LENT.load(Ordering::SeqCst)) {
                (SIGINT | SIGQUIT | SIGCONT, true) => {}
                (SIGTSTP, true) => stop(),
                (SIGTSTP, false) => {
                    let _no_frames_meanwhile = io::stdout().lock();
                    let _ = lend(stop);
                    resumed();
                }
                (SIGCONT, false) => resumed(),
                _ => exit(128 + signal),
            }
        }
    });
    // A terminal can go away with no signal, and crossterm would then read nothing for ever.
    std::thread::spawn(|| {
        use rustix::event::{PollFd, PollFlags, poll};
        let out = io::stdout();
        let mut watched = [PollFd::new(&out, PollFlags::empty())];
        while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
        if watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) {
            exit(128 + SIGHUP);
        }
    });
    Ok(())
}

/// Stops the whole job, as the terminal would have on Ctrl-Z if it were not raw.
#[cfg(unix)]
pub fn suspend() {
    let _ = rustix::process::kill_current_process_group(rustix::process::Signal::TSTP);
}

#[cfg(not(unix))]
pub fn watch_signals(_: impl Fn() + Send + 'static) -> io::Result<()> {
    Ok(())
}

#[cfg(not(unix))]
pub fn suspend() {}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    /// It runs itself again in a terminal, and that run panics.
    #[test]
    fn a_panic_restores_the_terminal_before_its_message() {
        if std::env::var_os("PANIC_ON_THE_SCREEN").is_some() {
            super::restore_on_panic();
            super::enter().unwrap();
            std::thread::spawn(|| panic!("on purpose")).join().unwrap();
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let modes = format!("{:?}", pair.master.get_termios());
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_restores", "--nocapture"]);
        command.env("PANIC_ON_THE_SCREEN", "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut output = Vec::new();
        let _ = pair.master.try_clone_reader().unwrap().read_to_end(&mut output);
        assert_eq!(child.wait().unwrap().exit_code(), 101);

        let mut terminal = vt100::Parser::default();
        terminal.process(&output);
        assert!(String::from_utf8_lossy(&output).contains("\x1b[?1049h"), "it took the screen");
        assert!(!terminal.screen().alternate_screen() && !terminal.screen().bracketed_paste());
        assert!(terminal.screen().contents().contains("on purpose"));
        assert_eq!(format!("{:?}", pair.master.get_termios()), modes);
    }
}
