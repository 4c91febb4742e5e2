//! Eight small covariance systems at once, one in each vector lane. Local kriging, Vecchia's likelihood and sequential
//! simulation all solve theirs here.
//!
//! The systems of a batch have one size. A lane with fewer sites is padded with values that are independent of
//! everything, and so change no result.

use std::ops::Range;

use ndarray::ArrayView2;
use spatial_core::internal::lanes::{self, Block, LANES, SimdBase, SimdFloat};
use spatial_core::vectorised;
use spatial_linalg::internal::BatchedCholesky;

use crate::model::{Kernel, Lags, Points, Unknown};

/// This index fills the start of a conditioning set that has too few neighbours.
pub(crate) const PADDING: u32 = u32::MAX;

/// The work space of eight systems. Call [`Batch::set_lane`] for each lane, then [`Batch::fill_covariances`], then
/// [`Batch::factor`]; [`Batch::factor_sets`] does all three.
pub(crate) struct Batch {
    pub(crate) systems: BatchedCholesky,
    side_count: usize,
    lags: Lags,
    places: Vec<Points>,
    /// The variance of each site's measurement error.
    noise: Vec<Block>,
    /// The rows of each lane that hold sites. The others are padding.
    occupied: [Range<usize>; LANES],
    cross_covariances: Vec<Block>,
    regression: Vec<Block>,
}

impl Batch {
    /// Makes room for systems of `size` rows, with `side_count` right-hand sides.
    pub(crate) fn new(size: usize, side_count: usize) -> Self {
        Self {
            systems: BatchedCholesky::new(size, side_count),
            side_count,
            lags: Lags::default(),
            places: vec![Points::default(); size],
            noise: vec![[0.0; LANES]; size],
            occupied: Default::default(),
            cross_covariances: Vec::new(),
            regression: Vec::new(),
        }
    }

    /// The number of rows in each system.
    pub(crate) fn size(&self) -> usize {
        self.places.len()
    }

    /// Changes the number of rows, and keeps the buffers that can be kept.
    pub(crate) fn resize(&mut self, size: usize) {
        self.systems = BatchedCholesky::new(size, self.side_count);
        self.places.resize(size, Points::default());
        self.noise.resize(size, [0.0; LANES]);
    }

    /// Puts `sites` in a lane's rows, from `first_row` on. `entry` gives a site's entry in a right-hand side.
    #[inline]
    pub(crate) fn set_lane(
        &mut self,
        lane: usize,
        first_row: usize,
        sites: impl ExactSizeIterator<Item = usize>,
        points: &[[f64; 3]],
        noise: impl Fn(usize) -> f64,
        entry: impl Fn(usize, usize) -> f64,
    ) {
        let size = self.size();
        let sides = &mut self.systems.entries_mut()[triangle_len(size)..];
        self.occupied[lane] = first_row..first_row + sites.len();
        for (row, site) in (first_row..).zip(sites) {
            (0..3).for_each(|axis| self.places[row][axis][lane] = points[site][axis]);
            self.noise[row][lane] = noise(site);
            (0..self.side_count)
                .for_each(|side| sides[side * size + row][lane] = entry(site, side));
        }
    }

    /// Computes the covariances among each lane's sites.
    pub(crate) fn fill_covariances(&mut self, kernel: &Kernel) {
        let triangle = &mut self.systems.entries_mut()[..triangle_len(self.places.len())];
        kernel.push_triangle(self.lags.clear(), &self.places);
        kernel.covariances(&mut self.lags, true, triangle);
    }

    /// Adds to a right-hand side the weighted covariances between each lane's sites and one more point.
    pub(crate) fn add_cross_covariances(
        &mut self,
        kernel: &Kernel,
        side: usize,
        points: &Points,
        weights: Block,
        with_nugget: bool,
    ) {
        let size = self.size();
        self.cross_covariances.resize(size, [0.0; LANES]);
        kernel.push(self.lags.clear(), points, &self.places);
        kernel.covariances(&mut self.lags, with_nugget, &mut self.cross_covariances);
        let side = &mut self.systems.entries_mut()[triangle_len(size) + side * size..][..size];
        add_scaled(side, weights, &self.cross_covariances);
    }

    /// Adds the noise, pads the lanes, factorises, and whitens the right-hand sides. Returns each lane's least squared
    /// pivot. The padding's variance should be like the sites', so that it does not pass for a small pivot.
    pub(crate) fn factor(&mut self, padding_variances: Block) -> Block {
        let size = self.size();
        let (triangle, sides) = self.systems.entries_mut().split_at_mut(triangle_len(size));
        for (row, noise) in self.noise.iter().enumerate() {
            let diagonal = &mut triangle[triangle_len(row) + row];
            (0..LANES).for_each(|lane| diagonal[lane] += noise[lane]);
        }
        for (lane, occupied) in self.occupied.iter().enumerate() {
            if occupied.len() == size {
                continue;
            }
            for row in 0..size {
                let entries = &mut triangle[triangle_len(row)..][..=row];
                if occupied.contains(&row) {
                    entries[..occupied.start].iter_mut().for_each(|entry| entry[lane] = 0.0);
                } else {
                    entries.iter_mut().for_each(|entry| entry[lane] = 0.0);
                    sides.iter_mut().skip(row).step_by(size).for_each(|entry| entry[lane] = 0.0);
                    entries[row][lane] = padding_variances[lane];
                }
            }
        }
        self.systems.whiten()
    }

    /// Factorises up to eight conditioning `sets`, laid end to end, and whitens `columns` with them. Spare lanes repeat
    /// the last set. Returns the least squared pivot of all.
    pub(crate) fn factor_sets(
        &mut self,
        kernel: &Kernel,
        sets: &[u32],
        points: &[[f64; 3]],
        noise: impl Fn(usize) -> f64,
        columns: ArrayView2<'_, f64>,
    ) -> f64 {
        let size = self.size();
        let mut padding_variances = [0.0; LANES];
        for (lane, variance) in padding_variances.iter_mut().enumerate() {
            let set = &sets[(lane * size).min(sets.len() - size)..][..size];
            let padding = set.partition_point(|&site| site == PADDING);
            let sites = set[padding..].iter().map(|&site| site as usize);
            self.set_lane(lane, padding, sites, points, &noise, |site, side| columns[(site, side)]);
            *variance = kernel.variance + noise(set[size - 1] as usize);
        }
        self.fill_covariances(kernel);
        self.factor(padding_variances)
            .into_iter()
            .fold(f64::INFINITY, |least, pivot| if pivot > 0.0 { least.min(pivot) } else { 0.0 })
    }

    /// Returns the last row of `L⁻¹`. A site comes last in its conditioning set, so this row holds its regression on the
    /// others, over its conditional standard deviation.
    pub(crate) fn regression(&mut self) -> &[Block] {
        self.regression.clear();
        self.regression.resize(self.places.len(), [0.0; LANES]);
        self.regression.last_mut().into_iter().for_each(|last| *last = [1.0; LANES]);
        self.systems.backward(&mut self.regression);
        &self.regression
    }

    /// Writes `L⁻¹ C' b` for each unknown, where `C'` is the covariances' derivative and `b` the regression.
    pub(crate) fn differentiate(
        &mut self,
        kernel: &Kernel,
        unknowns: &[Unknown],
        is_error: &[bool],
        out: &mut [Block],
    ) {
        let size = self.regression().len();
        let Self { systems, lags, occupied, regression, .. } = self;
        kernel.derivatives(lags, unknowns, |index, triangle| {
            let product = &mut out[index * size..][..size];
            match is_error[index] {
                true => product.copy_from_slice(regression),
                false => symmetric_product(triangle, regression, product),
            }
            for (lane, occupied) in occupied.iter().enumerate() {
                product[..occupied.start].iter_mut().for_each(|entry| entry[lane] = 0.0);
            }
            systems.forward(product);
        });
    }
}

/// The number of entries in the first `rows` rows of a lower triangle.
fn triangle_len(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

fn symmetric_product(triangle: &[Block], x: &[Block], product: &mut [Block]) {
    vectorised!(simd => for row in 0..x.len() {
        let (entries, x_row) = (&triangle[triangle_len(row)..][..=row], lanes::load(simd, &x[row]));
        let mut sum = x_row * lanes::load(simd, &entries[row]);
        for ((above, entry), other) in product[..row].iter_mut().zip(entries).zip(x) {
            let entry = lanes::load(simd, entry);
            sum = entry.mul_add(lanes::load(simd, other), sum);
            entry.mul_add(x_row, lanes::load(simd, above)).store_array(above);
        }
        sum.store_array(&mut product[row]);
    });
}

/// The inner product in each lane.
pub(crate) fn dot(a: &[Block], b: &[Block]) -> Block {
    vectorised!(simd => {
        let mut sum = lanes::splat(simd, 0.0);
        for (a, b) in a.iter().zip(b) {
            sum += lanes::load(simd, a) * lanes::load(simd, b);
        }
        sum.to_array()
    })
}

/// Adds `factors` times `terms` to `sums`, in each lane.
pub(crate) fn add_scaled(sums: &mut [Block], factors: Block, terms: &[Block]) {
    vectorised!(simd => for (sum, term) in sums.iter_mut().zip(terms) {
        lanes::load(simd, term).mul_add(lanes::load(simd, &factors), lanes::load(simd, sum)).store_array(sum);
    });
}
