//! The only calls to rayon's scheduler. They take trait objects, so that no caller compiles a copy of it.

/// Runs two closures, at once if a thread is free.
pub fn join<A: Send, B: Send>(
    left: impl FnOnce() -> A + Send,
    right: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut left, mut right, mut first, mut second) = (Some(left), Some(right), None, None);
    both(&mut || first = left.take().map(|run| run()), &mut || {
        second = right.take().map(|run| run());
    });
    let Some(results) = first.zip(second) else { unreachable!("each side runs exactly once") };
    results
}

#[inline(never)]
fn both(left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
    rayon::join(left, right);
}

/// Runs `work` as many times as there are `workers`, and at least once.
#[inline(never)]
pub(super) fn on_workers(workers: usize, work: &(dyn Fn() + Sync)) {
    if workers <= 1 {
        return work();
    }
    both(&mut || on_workers(workers / 2, work), &mut || on_workers(workers.div_ceil(2), work));
}
