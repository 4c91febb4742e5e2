//! Refuses requests that cannot fit, since a failed allocation would abort the process.

use std::fmt::Display;
use std::sync::LazyLock;

use crate::TooLarge;

const UNKNOWN_MACHINE_LIMIT: f64 = 12e9;

static LIMIT: LazyLock<f64> = LazyLock::new(|| {
    let chosen = std::env::var("SPATIAL_MEMORY_GB").ok().and_then(|text| text.parse::<f64>().ok());
    match chosen {
        Some(gigabytes) if gigabytes > 0.0 => gigabytes * 1e9,
        _ => machine_memory().map_or(UNKNOWN_MACHINE_LIMIT, |bytes| 0.75 * bytes),
    }
});

fn machine_memory() -> Option<f64> {
    let first_number = |path| {
        let text = std::fs::read_to_string(path).ok()?;
        text.split_whitespace().find_map(|word| word.parse::<f64>().ok())
    };
    let physical = first_number("/proc/meminfo")? * 1024.0;
    Some(first_number("/sys/fs/cgroup/memory.max").map_or(physical, |cap| cap.min(physical)))
}

/// Requires room for `count` numbers of 8 bytes. The count is a float so that it cannot overflow.
pub fn room_for(count: f64, what: impl Display, remedy: &'static str) -> Result<(), TooLarge> {
    let needed = 8.0 * count;
    if needed <= *LIMIT {
        return Ok(());
    }
    Err(TooLarge { what: what.to_string(), needed, limit: *LIMIT, remedy })
}
