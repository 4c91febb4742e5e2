//! Progress bars on standard error.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use spatial::Monitor;

/// A bar that flashes by only distracts.
const SHOW_AFTER: Duration = Duration::from_millis(150);

/// A bar, which clears itself when the last monitor is dropped, and a monitor that drives it.
pub(crate) fn bar(quiet: bool) -> (ProgressBar, Monitor) {
    if quiet || !std::io::stderr().is_terminal() {
        return (ProgressBar::hidden(), Monitor::new());
    }
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}, {eta} left")
        .map_or_else(|_| ProgressStyle::default_bar(), |style| style.progress_chars("=> "));
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    let (shown, started) = (bar.clone(), Instant::now());
    let monitor = Monitor::new().on_progress(move |now| {
        if started.elapsed() < SHOW_AFTER {
            return;
        }
        let is_new_stage = now.done() == 0 || shown.length().is_none();
        shown.update(|state| {
            state.set_len(now.total());
            state.set_pos(if is_new_stage { now.done() } else { now.done().max(state.pos()) });
        });
        if is_new_stage {
            shown.set_message(now.stage().to_owned());
            shown.reset_eta();
        }
    });
    (bar, monitor)
}
