//! Lets a signal end the command only between writes, and only once the files written have been announced.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The lines about files that are written, until they have been printed.
static UNTOLD: Mutex<String> = Mutex::new(String::new());

/// Keeps signals waiting for as long as the guard lives. One that ends the command prints what the guard was left with.
pub(crate) fn hold() -> MutexGuard<'static, String> {
    UNTOLD.lock().unwrap_or_else(PoisonError::into_inner)
}

fn tell(lines: &mut String) {
    // There is nowhere left to report a failure to write this.
    _ = std::io::stderr().write_all(std::mem::take(lines).as_bytes());
}

#[cfg(unix)]
pub(crate) use self::unix::{obey, watch};

#[cfg(unix)]
mod unix {
    use std::sync::{Mutex, PoisonError};

    use nix::sys::signal::Signal::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
    use nix::sys::signal::{SigSet, Signal, raise};

    static RECEIVED: Mutex<Option<Signal>> = Mutex::new(None);

    /// Takes over the signals. This must come before any other thread starts, since threads inherit what is blocked.
    pub(crate) fn watch() {
        let endings = SigSet::from_iter([SIGHUP, SIGINT, SIGQUIT, SIGTERM]);
        let watcher = move || {
            while let Ok(signal) = endings.wait() {
                *RECEIVED.lock().unwrap_or_else(PoisonError::into_inner) = Some(signal);
                obey();
            }
        };
        // With this blocked, a limit on the size of files fails the write, which then removes its temporary file.
        let blocked = endings | SIGXFSZ;
        if blocked.thread_block().is_ok() && std::thread::Builder::new().spawn(watcher).is_err() {
            _ = endings.thread_unblock();
        }
    }

    /// Lets a signal that has come take its own course, so that the shell sees which it was. One that is ignored, as
    /// under `nohup`, does nothing.
    pub(crate) fn obey() {
        let mut untold = super::hold();
        let Some(signal) = RECEIVED.lock().unwrap_or_else(PoisonError::into_inner).take() else {
            return;
        };
        super::tell(&mut untold);
        let only = SigSet::from(signal);
        _ = only.thread_unblock().and_then(|()| raise(signal)).and_then(|()| only.thread_block());
    }
}

/// Takes over Ctrl-C and the closing of the console.
#[cfg(not(unix))]
pub(crate) fn watch() {
    // This fails only if they are already ignored or handled.
    _ = ctrlc::try_set_handler(|| {
        let mut untold = hold();
        tell(&mut untold);
        #[expect(clippy::exit, reason = "the signal's own action was to end the process")]
        std::process::exit(130)
    });
}

#[cfg(not(unix))]
pub(crate) fn obey() {}
