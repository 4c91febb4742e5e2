//! Local Moran's I, at a false discovery rate.

use spatial_core::internal::text::list;
use spatial_lattice::Cluster;

use super::study::{Study, on_values};
use crate::error::Error;
use crate::lattice::Local;
use crate::report::section::Section;
use crate::report::wording::{LEVEL, counted, whole};

/// Each kind of cluster of local Moran's I, and what it means.
const KINDS: [(Cluster, &str); 4] = [
    (Cluster::HighHigh, "high among high neighbours"),
    (Cluster::LowLow, "low among low neighbours"),
    (Cluster::HighLow, "high among low neighbours"),
    (Cluster::LowHigh, "low among high neighbours"),
];
const MOST_NAMED: usize = 10;
/// Areas times permutations, which take a few seconds.
const MOST_DRAWS: usize = 1_000_000_000;

pub(super) fn find(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    // A lone cluster needs a two-sided p-value of the level over the number of areas.
    let needed = (2.0 * study.areas() as f64 / LEVEL).ceil() as usize;
    let permutations =
        needed.max(10_000).min((MOST_DRAWS / study.areas()).max(1000)).next_multiple_of(1000) - 1;
    let step = on_values!(study, Local).permutations(permutations);
    let result = section.run(&step, study.data, &["value", "population", "permutations"])?;
    if study.is_mapped() {
        section.figures.extend(result.figure()?.split().into_iter().next());
    }
    let groups = KINDS.map(|(kind, meaning)| (meaning, result.members(kind)));
    let groups = Vec::from_iter(groups.into_iter().filter(|group| !group.1.is_empty()));
    let parts = Vec::from_iter(
        groups.iter().map(|(meaning, names)| format!("{} {meaning}", whole(names.len()))),
    );
    section.finding = match groups.iter().map(|group| group.1.len()).sum() {
        0 => "At a false discovery rate of 5%, no single area stands out as part of a cluster or as an outlier.".into(),
        1 => format!("At a false discovery rate of 5%, one area stands out: it is {}.", groups[0].0),
        found => format!(
            "At a false discovery rate of 5%, {} areas stand out: {}.",
            whole(found),
            list(&parts, KINDS.len())
        ),
    };
    let key = study.id.as_deref().unwrap_or("row");
    for (meaning, names) in &groups {
        section.note(format!("By {key}, {meaning}: {}.", list(names, MOST_NAMED)));
    }
    let p_values = result.tests().p_values();
    let tested = p_values.iter().filter(|p| !p.is_nan()).count();
    section.note(format!(
        "Each area's local Moran's I is tested by {} conditional permutations. Before Benjamini and Hochberg's \
         adjustment, {} would pass, where chance alone gives about {:.0}.",
        whole(permutations),
        counted(p_values.iter().filter(|&&p| p <= LEVEL).count(), "area"),
        LEVEL * tested as f64
    ));
    section.note(
        "The tests take the rest of the map as unpatterned, so where it is autocorrelated, read them as pointers.",
    );
    Ok(())
}
