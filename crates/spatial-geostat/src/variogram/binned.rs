use spatial_core::internal::check;
use spatial_core::internal::lanes::{self, Block, LANES, Select, Simd, SimdBase, SimdMask};
use spatial_core::internal::text::count;
use spatial_core::{Monitor, Warning, WarningKind, vectorised};
use spatial_geom::internal::{Accumulator, Batch, DistanceBins, PairSearch};

use crate::{EmpiricalVariogram, Error, Observations};

const MOST_BINS: usize = 10_000;

/// Estimates the variogram in bins of distance, by Matheron's method of moments.
///
/// `γ(bin) = Σ (z_i - z_j)² / (2 N)`
///
/// The sum is over the `N` unordered pairs whose distance is above the bin's lower edge and at most its
/// upper edge. Pairs of coincident sites join the first bin, as in gstat. Time grows with the number
/// of pairs within the cutoff, and memory with the number of sites.
///
/// ```
/// use spatial_geostat::{Observations, Sites, Variogram};
///
/// let transect = Observations::new(Sites::from_points([[0.0], [1.0], [2.0]])?, [1.0, 3.0, 7.0])?;
/// let variogram = Variogram::new().cutoff(2.0).bins(2).estimate(&transect)?;
/// assert_eq!(variogram.semivariances().to_vec(), [5.0, 18.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Cressie (1993), *Statistics for Spatial Data*, Wiley.
#[derive(Clone, Debug)]
#[must_use]
pub struct Variogram {
    cutoff: Option<f64>,
    bins: usize,
    monitor: Monitor,
}

impl Default for Variogram {
    fn default() -> Self {
        Self { cutoff: None, bins: 15, monitor: Monitor::new() }
    }
}

impl Variogram {
    /// Prepares an estimate in 15 bins, up to a third of the diagonal of the sites' bounding box.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the greatest distance.
    pub fn cutoff(self, cutoff: f64) -> Self {
        Self { cutoff: Some(cutoff), ..self }
    }

    /// Sets the number of bins, which are equally wide.
    pub fn bins(self, bins: usize) -> Self {
        Self { bins, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Computes the estimate.
    ///
    /// # Errors
    /// Fails with fewer than two distinct sites or no pair within the cutoff, and unless the cutoff is
    /// positive and there are 1 to 10,000 bins.
    pub fn estimate(&self, data: &Observations) -> Result<EmpiricalVariogram, Error> {
        let diagonal = data.sites.diagonal();
        if diagonal == 0.0 {
            return Err(Error::TooFewSites { needed: 2, found: data.sites.len().min(1) });
        }
        let cutoff = check::positive("cutoff", self.cutoff.unwrap_or(diagonal / 3.0))?;
        let expected = format_args!("between 1 and {MOST_BINS}");
        check::that((1..=MOST_BINS).contains(&self.bins), "bins", expected, self.bins)?;
        let width = cutoff / self.bins as f64;
        let bins =
            DistanceBins::new((1..self.bins).map(|k| k as f64 * width).chain([cutoff]).collect());

        let search = PairSearch::new(&data.sites, cutoff);
        let values = search.column(|index| data.values[index]);
        let start = || BinSums {
            bins: &bins,
            values: values.values(),
            buffer: Vec::new(),
            sums: vec![Sums::default(); self.bins],
        };
        let sums = search.each_pair([&values], &self.monitor, start)?.sums;
        let totals = sums.iter().map(|sums| sums.0.map(|lanes| lanes.iter().sum::<f64>()));
        let filled: Vec<[f64; 3]> = totals.filter(|&[pairs, ..]| pairs > 0.0).collect();
        if filled.is_empty() {
            return Err(Error::NoPairs { cutoff });
        }
        Ok(EmpiricalVariogram {
            cutoff,
            bins: self.bins,
            distance: filled.iter().map(|[pairs, distances, _]| distances / pairs).collect(),
            gamma: filled.iter().map(|[pairs, _, squares]| squares / (2.0 * pairs)).collect(),
            pairs: filled.iter().map(|&[pairs, ..]| pairs as u64).collect(),
            warnings: warnings(data),
        })
    }
}

fn warnings(data: &Observations) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let shared = data.sites.coincident();
    if !shared.is_empty() {
        let rows = data.sites.rows(shared.concat());
        let message = format!(
            "more than one value at {}: {rows}. Their pairs count in the first bin; average them \
             before kriging",
            count(shared.len(), "location"),
        );
        warnings.push(Warning::new(WarningKind::DuplicateLocations, message).with_rows(rows));
    }
    if data.is_constant() {
        let message = "the values do not vary, so the variogram is zero and any map would be flat";
        warnings.push(Warning::new(WarningKind::NoSpatialStructure, message));
    }
    warnings
}

/// A bin's pairs, distances and squared differences, summed separately in each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Sums([Block; 3]);

struct BinSums<'a> {
    bins: &'a DistanceBins,
    values: &'a [f64],
    buffer: Vec<[u64; LANES]>,
    sums: Vec<Sums>,
}

impl Accumulator<1> for BinSums<'_> {
    fn add(&mut self, batch: Batch<'_, 1>) {
        let own = self.values[batch.anchor];
        let bins = self.bins.assign(batch.distances, batch.len, &mut self.buffer);
        vectorised!(simd => add_pairs(simd, &mut self.sums, bins, &batch, own));
    }

    fn merge(&mut self, other: Self) {
        for (sums, more) in self.sums.iter_mut().zip(other.sums) {
            let lanes = sums.0.as_flattened_mut().iter_mut().zip(more.0.as_flattened());
            lanes.for_each(|(sum, more)| *sum += more);
        }
    }
}

/// Partners arrive in order of place, so with many sites a vector of them nearly always falls in two
/// adjacent bins. Such vectors are added whole.
#[inline(always)]
fn add_pairs<S: Simd>(simd: S, sums: &mut [Sums], bins: &[u64], batch: &Batch<'_, 1>, own: f64) {
    let (zero, one) = (lanes::splat(simd, 0.0), lanes::splat(simd, 1.0));
    for ((bins, distances), partners) in
        bins.chunks(LANES).zip(batch.distances).zip(batch.columns[0])
    {
        let difference = lanes::load(simd, partners) - own;
        let terms = [one, lanes::load(simd, distances), difference * difference];
        if let Ok(bins) = <&[u64; LANES]>::try_from(bins) {
            let bins = lanes::u64x8::load_array_ref(simd, bins);
            let low = bins.reduce_min();
            if let Some(both) = sums.get_mut(low as usize..low as usize + 2)
                && bins.simd_le(low + 1).all_true()
            {
                let in_low = bins.simd_eq(low);
                for (k, term) in terms.into_iter().enumerate() {
                    let parts = [in_low.select(term, zero), in_low.select(zero, term)];
                    for (sums, part) in both.iter_mut().zip(parts) {
                        (lanes::load(simd, &sums.0[k]) + part).store_array(&mut sums.0[k]);
                    }
                }
                continue;
            }
        }
        let terms = terms.map(SimdBase::to_array);
        for (lane, &bin) in bins.iter().enumerate() {
            for (sum, term) in sums[bin as usize].0.iter_mut().zip(&terms) {
                sum[lane] += term[lane];
            }
        }
    }
}
