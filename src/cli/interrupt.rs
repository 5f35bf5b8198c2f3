//! Leaves no half-written file when the program is told to end.

/// Runs `write`, during which a signal that ends the program first removes the temporary file.
#[cfg(unix)]
pub fn tidily<R>(write: impl FnOnce() -> R) -> R {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP]) else {
        return write();
    };
    let handle = signals.handle();
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            ambiscope::discard_unfinished_files();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let result = write();
    handle.close();
    result
}

#[cfg(not(unix))]
pub fn tidily<R>(write: impl FnOnce() -> R) -> R {
    write()
}
