use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

type Listener = dyn Fn(Progress) + Send + Sync;

/// Reports the progress of long work, and cancels it.
///
/// Clones share one cancellation flag, so keep a clone to stop work from another thread.
///
/// ```
/// use spatial_core::Monitor;
///
/// let monitor = Monitor::new().on_progress(|now| assert!(now.done() <= now.total()));
/// let task = monitor.task("simulations", 10);
/// assert!(task.advance(4).is_ok());
/// monitor.clone().cancel();
/// assert!(task.advance(1).is_err());
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
}

impl Monitor {
    /// Makes a monitor that reports to nobody.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `listener` as work advances.
    ///
    /// It is called from the working threads, so it should be quick, and reports may arrive out
    /// of order.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// A monitor for the steps inside a larger task: cancelled with this one, but silent.
    #[must_use]
    pub fn silent(&self) -> Self {
        Self { cancelled: Arc::clone(&self.cancelled), listener: None }
    }

    /// Makes all work under this monitor return [`Cancelled`] at its next report.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Monitor::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Starts a stage of `total` steps.
    pub fn task(&self, stage: &'static str, total: usize) -> Task<'_> {
        let task = Task { monitor: self, stage, total: total as u64, done: AtomicU64::new(0) };
        task.report(0);
        task
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}

/// One stage of work under a [`Monitor`], shared by the threads that do it.
#[derive(Debug)]
pub struct Task<'a> {
    monitor: &'a Monitor,
    stage: &'static str,
    total: u64,
    done: AtomicU64,
}

impl Task<'_> {
    /// Records that `steps` more steps are done.
    ///
    /// # Errors
    /// Fails once the monitor is cancelled.
    pub fn advance(&self, steps: usize) -> Result<(), Cancelled> {
        if steps > 0 && self.monitor.listener.is_some() {
            let steps = steps as u64;
            self.report(self.done.fetch_add(steps, Ordering::Relaxed).saturating_add(steps));
        }
        if self.monitor.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }

    fn report(&self, done: u64) {
        if let Some(listener) = &self.monitor.listener {
            listener(Progress { stage: self.stage, done: done.min(self.total), total: self.total });
        }
    }
}

/// How far a stage of work has come. Each stage starts with a report of 0 steps done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    stage: &'static str,
    done: u64,
    total: u64,
}

impl Progress {
    /// What is being done, in a word or two.
    pub fn stage(&self) -> &str {
        self.stage
    }

    /// The steps done so far.
    pub fn done(&self) -> u64 {
        self.done
    }

    /// The steps in this stage.
    pub fn total(&self) -> u64 {
        self.total
    }
}

/// The work was stopped through its [`Monitor`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the computation was cancelled")]
#[non_exhaustive]
pub struct Cancelled;
