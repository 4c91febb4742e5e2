//! Applying a setter only where there is a value for it.

/// Applies a setter if it has a value.
pub(super) trait Optionally: Sized {
    fn with_some<V>(self, value: Option<V>, set: impl FnOnce(Self, V) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> Optionally for T {}
