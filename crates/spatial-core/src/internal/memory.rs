//! Refuses requests that cannot fit, since a failed allocation would abort the process.

use std::fmt::Display;
use std::path::Path;
use std::sync::LazyLock;

use crate::TooLarge;

const UNKNOWN_MACHINE_LIMIT: f64 = 12e9;

static LIMIT: LazyLock<f64> = LazyLock::new(|| {
    let chosen = std::env::var("SPATIAL_MEMORY_GB").ok().and_then(|text| text.parse::<f64>().ok());
    match chosen {
        Some(gigabytes) if gigabytes > 0.0 => gigabytes * 1e9,
        _ => available_memory(&|path| std::fs::read_to_string(path).ok())
            .map_or(UNKNOWN_MACHINE_LIMIT, |bytes| 0.75 * bytes),
    }
});

/// The least of the machine's memory, the process's own limits, and those of its control groups and all above them.
fn available_memory(read: &dyn Fn(&Path) -> Option<String>) -> Option<f64> {
    let first_number =
        |text: &str| text.split_whitespace().find_map(|word| word.parse::<f64>().ok());
    let mut least = first_number(&read("/proc/meminfo".as_ref())?)? * 1024.0;
    for line in read("/proc/self/limits".as_ref()).unwrap_or_default().lines() {
        let values = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"));
        let soft = values.and_then(|values| values.split_whitespace().next()?.parse().ok());
        least = least.min(soft.unwrap_or(least));
    }
    for line in read("/proc/self/cgroup".as_ref()).unwrap_or_else(|| "0::/".into()).lines() {
        let (root, file, group) = match Vec::from_iter(line.splitn(3, ':'))[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, names, group] if names.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        // A container sees its own group at the root, whatever path it is told.
        let limit = |folder| first_number(&read(&Path::new(root).join(folder).join(file))?);
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        least = groups.filter_map(limit).fold(least, f64::min);
    }
    Some(least)
}

/// Requires room for `count` numbers of 8 bytes. The count is a float so that it cannot overflow.
pub fn room_for(count: f64, what: impl Display, remedy: &'static str) -> Result<(), TooLarge> {
    let needed = 8.0 * count;
    if needed <= *LIMIT {
        return Ok(());
    }
    Err(TooLarge { what: what.to_string(), needed, limit: *LIMIT, remedy })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn available(files: &[(&str, &str)]) -> Option<f64> {
        let all = [&[("/proc/meminfo", "MemTotal: 1000 kB")], files].concat();
        available_memory(&|path| Some(all.iter().find(|file| Path::new(file.0) == path)?.1.into()))
    }

    #[test]
    fn the_least_limit_on_the_way_to_the_root_holds() {
        assert_eq!(available(&[]), Some(1_024_000.0));
        let nested = [
            ("/proc/self/cgroup", "0::/batch/job_7/step_0\n"),
            ("/sys/fs/cgroup/batch/job_7/step_0/memory.max", "max\n"),
            ("/sys/fs/cgroup/batch/job_7/memory.max", "5000\n"),
            ("/sys/fs/cgroup/batch/memory.max", "9000\n"),
        ];
        assert_eq!(available(&nested), Some(5000.0));
        let first_version = [
            ("/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/container/abc\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!(available(&first_version), Some(7000.0));
        let limits =
            "Max data size  unlimited  8  bytes\nMax address space  6000  unlimited  bytes\n";
        assert_eq!(available(&[("/proc/self/limits", limits)]), Some(6000.0));
    }
}
