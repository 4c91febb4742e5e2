//! A parallel loop over an ordinary iterator, from which each thread takes the next batch of items.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::join::on_workers;

/// A batch is this part of what is left for each thread. Batches so shrink, and the threads end together.
const PARTS: usize = 8;
/// A batch of this many makes the lock cheap even for the smallest items, and still fits in the cache.
const LARGE_BATCH: usize = 2048;

/// Begins a parallel loop. The iterator runs under a lock, so the work belongs in the loop's body.
pub fn each<I: IntoIterator<IntoIter: ExactSizeIterator + Send>>(items: I) -> Each<I::IntoIter> {
    Each { items: items.into_iter(), least: 1, most: LARGE_BATCH }
}

/// A loop that awaits its body. Values come in the order of the items, and the error is that of the first to fail.
#[derive(Debug)]
#[must_use]
pub struct Each<I> {
    items: I,
    least: usize,
    most: usize,
}

impl<I: ExactSizeIterator + Send> Each<I> {
    /// Says that fewer items than this are not worth a thread.
    pub fn at_least(self, items: usize) -> Self {
        Self { least: items.max(1), most: items.max(LARGE_BATCH), ..self }
    }

    /// Hands out the items one by one, for heavy ones of uneven cost.
    pub fn singly(self) -> Self {
        Self { least: 1, most: 1, ..self }
    }

    /// Visits every item.
    pub fn for_each(self, body: impl Fn(I::Item) + Sync) {
        self.map(body);
    }

    /// Visits the items until one fails.
    ///
    /// # Errors
    /// Gives the error of the first item that has one.
    pub fn try_for_each<E: Send>(
        self,
        body: impl Fn(I::Item) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        self.try_map(body).map(drop)
    }

    /// Gives a value for each item.
    pub fn map<T: Send>(self, body: impl Fn(I::Item) -> T + Sync) -> Vec<T> {
        self.map_with(|| (), |(), item| body(item))
    }

    /// Gives a value for each item, or stops at one that fails.
    ///
    /// # Errors
    /// Gives the error of the first item that has one.
    pub fn try_map<T: Send, E: Send>(
        self,
        body: impl Fn(I::Item) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        self.try_map_with(|| (), |(), item| body(item))
    }

    /// As `map`, with buffers that a thread makes once. Their old contents must not affect a value.
    pub fn map_with<Scratch, T: Send>(
        self,
        scratch: impl Fn() -> Scratch + Sync,
        body: impl Fn(&mut Scratch, I::Item) -> T + Sync,
    ) -> Vec<T> {
        let Ok(values) =
            self.try_map_with(scratch, |scratch, item| Ok::<T, Infallible>(body(scratch, item)));
        values
    }

    /// As `try_map`, with such buffers.
    ///
    /// # Errors
    /// Gives the error of the first item that has one.
    pub fn try_map_with<Scratch, T: Send, E: Send>(
        self,
        scratch: impl Fn() -> Scratch + Sync,
        body: impl Fn(&mut Scratch, I::Item) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        let (count, least, most) = (self.items.len(), self.least, self.most);
        let workers = rayon::current_num_threads().min(count / least).max(1);
        let (items, gathered) = (Mutex::new(self.items), Mutex::new(Gathered::new(count)));
        let has_failed = AtomicBool::new(false);
        on_workers(workers, &|| {
            let (mut batch, mut values, mut buffers) = (Vec::new(), Vec::new(), None);
            while !has_failed.load(Ordering::Relaxed) {
                let mut items = lock(&items);
                let left = items.len();
                if left == 0 {
                    return;
                }
                for item in items.by_ref().take((left / (PARTS * workers)).clamp(least, most)) {
                    batch.push(item);
                }
                drop(items);
                let buffers = buffers.get_or_insert_with(&scratch);
                values.reserve(batch.len());
                for item in batch.drain(..) {
                    match body(buffers, item) {
                        Ok(value) => values.push(value),
                        Err(error) => {
                            has_failed.store(true, Ordering::Relaxed);
                            return lock(&gathered).fail(count - left, error);
                        }
                    }
                }
                lock(&gathered).add(count - left, &mut values);
            }
        });
        gathered.into_inner().unwrap_or_else(PoisonError::into_inner).finish()
    }
}

/// A poisoned lock needs no care, since rayon passes on the panic that poisoned it.
#[inline(never)]
fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The outcomes of the batches. Each batch is known by the place of its first item.
struct Gathered<T, E> {
    values: Vec<T>,
    /// The batches that ended before an earlier one, in order.
    early: VecDeque<(usize, Vec<T>)>,
    failure: Option<(usize, E)>,
}

impl<T, E> Gathered<T, E> {
    fn new(count: usize) -> Self {
        Self { values: Vec::with_capacity(count), early: VecDeque::new(), failure: None }
    }

    #[inline(never)]
    fn add(&mut self, start: usize, values: &mut Vec<T>) {
        if size_of::<T>() > 0 && start > self.values.len() {
            let place = self.early.partition_point(|batch| batch.0 < start);
            return self.early.insert(place, (start, std::mem::take(values)));
        }
        self.values.append(values);
        while let Some((_, mut next)) =
            self.early.pop_front_if(|batch| batch.0 == self.values.len())
        {
            self.values.append(&mut next);
        }
    }

    /// Batches are handed out in order and never abandoned, so the first failure is always among those found.
    #[inline(never)]
    fn fail(&mut self, start: usize, error: E) {
        if self.failure.as_ref().is_none_or(|other| start < other.0) {
            self.failure = Some((start, error));
        }
    }

    fn finish(self) -> Result<Vec<T>, E> {
        self.failure.map_or(Ok(self.values), |failure| Err(failure.1))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;

    use super::*;
    use crate::internal::parallel::with_threads;

    /// Some items take far longer than others, so that batches end out of order.
    fn uneven(item: usize) -> usize {
        if item.is_multiple_of(997) {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        item * item
    }

    #[test]
    fn values_keep_their_order_and_the_first_error_wins() -> Result<(), Box<dyn std::error::Error>>
    {
        for (threads, count) in [(1, 0), (1, 50), (3, 1), (3, 20_000), (8, 5000)] {
            let expected = Vec::from_iter((0..count).map(|item| item * item));
            with_threads(threads, || {
                for each in [each(0..count), each(0..count).singly(), each(0..count).at_least(64)] {
                    assert_eq!(each.map(uneven), expected);
                }
                let fails = |item| if uneven(item) < 997 * 997 { Ok(()) } else { Err(item) };
                assert_eq!(each(0..count).try_for_each(fails).err(), (count > 997).then_some(997));
            })?;
        }
        Ok(())
    }

    #[test]
    fn buffers_are_made_once_a_thread_and_a_failure_stops_the_rest() {
        let [made, visited] = [0, 0].map(AtomicUsize::new);
        let count = |counter: &AtomicUsize| counter.fetch_add(1, Ordering::Relaxed);
        let outcome = with_threads(4, || {
            each(0..1000).map_with(|| count(&made), |_, item| uneven(item));
            each(0..100_000).singly().try_for_each(|item| {
                count(&visited);
                if uneven(item) == 4 { Err(item) } else { Ok(()) }
            })
        });
        assert!(matches!(outcome, Ok(Err(2))));
        assert!(made.into_inner() <= 4 && visited.into_inner() < 100_000);
    }
}
