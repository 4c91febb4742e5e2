//! The regression behind a fit: a row for each node, of the trend's terms, the interaction's statistics and any test
//! functions. The terms are made orthonormal, so that map coordinates and their squares lose no accuracy.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ShapeBuilder, s};
use spatial_core::Monitor;
use spatial_core::internal::text::number;
use spatial_core::internal::{check, memory, parallel};
use spatial_linalg::internal::{Glm, GlmFailure, GlmFit, Link, Orthonormal};

use crate::fit::Nodes;
use crate::gibbs::{Conditional, Scratch};
use crate::trend::Terms;
use crate::{Error, PointPattern};

const NODES_AT_ONCE: usize = 4096;

pub(crate) struct Problem<'a> {
    pub(crate) pattern: &'a PointPattern,
    pub(crate) terms: Arc<Terms>,
    /// The model's conditional intensity, and then perhaps that of the test functions.
    pub(super) conditionals: Vec<Conditional>,
    pub(super) border: f64,
    /// The matrix that turns coefficients of the orthonormal terms into those of the original terms.
    pub(crate) transform: Array2<f64>,
    /// The statistics that the data have none of, so that their strengths are zero. They have no column.
    pub(super) is_zero: Vec<bool>,
    /// The nodes beyond the border at which a point is allowed.
    pub(super) nodes: Nodes,
    pub(super) forbids_some: bool,
    pub(super) rows: Array2<f64>,
    /// The sum of the data's rows.
    pub(super) totals: Array1<f64>,
}

/// Writes the statistics of each conditional in turn, and says whether the first allows the point.
fn statistics(
    conditionals: &[Conditional],
    node: ([f64; 2], u32),
    without: &[usize],
    scratch: &mut Scratch,
    row: &mut [f64],
) -> bool {
    let (of_model, tests) = row.split_at_mut(conditionals[0].rule.names.len());
    conditionals[1..]
        .iter()
        .for_each(|other| _ = other.change(node.0, node.1, without, scratch, tests));
    conditionals[0].change(node.0, node.1, without, scratch, of_model)
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        pattern: &'a PointPattern,
        terms: Arc<Terms>,
        conditionals: Vec<Conditional>,
        all: &Nodes,
        border: f64,
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let (trend, strengths) = (terms.names.len(), conditionals[0].rule.names.len());
        let width = trend
            + conditionals.iter().map(|conditional| conditional.rule.names.len()).sum::<usize>();
        check::that(trend > 0, "trend", "at least a constant", &terms.formula)?;
        memory::room_for(
            5.0 * (width * all.len()) as f64,
            format_args!("{width} terms at {} places", all.len()),
            "use a coarser quadrature",
        )?;
        let (mut raw, mut states) = (vec![0.0; width * all.len()], vec![[false; 2]; all.len()]);
        let task = monitor.task("quadrature", all.len());
        let chunks =
            raw.chunks_mut(width * NODES_AT_ONCE).zip(states.chunks_mut(NODES_AT_ONCE)).enumerate();
        parallel::each(chunks).try_for_each(|(chunk, (rows, states))| {
            let mut scratch = Scratch::default();
            for ((row, state), node) in
                rows.chunks_exact_mut(width).zip(states.iter_mut()).zip(chunk * NODES_AT_ONCE..)
            {
                let (place, kind) = (all.places[node], all.kinds[node]);
                terms.row(place, kind, |column, value| row[column] = value);
                let is_allowed = statistics(
                    &conditionals,
                    (place, kind),
                    all.left_out(node),
                    &mut scratch,
                    &mut row[trend..],
                );
                *state = [
                    is_allowed,
                    border == 0.0 || pattern.window().boundary_distance(place) >= border,
                ];
            }
            task.advance(states.len())
        })?;
        let row = |node: usize| &raw[node * width..][..width];
        all.require_defined(
            pattern,
            |node| row(node)[..trend].iter().all(|value| value.is_finite()),
            |place, kind| terms.fault_at(place, kind),
        )?;
        pattern.require_allowed(
            all.data.iter().zip(&states).filter(|(_, state)| !state[0]).map(|(&index, _)| index),
        )?;
        check::that(
            raw.iter().all(|value| value.is_finite()),
            "potential",
            "finite in its changes",
            "not",
        )?;

        let mut kept = Vec::from_iter((0..all.len()).filter(|&node| states[node] == [true; 2]));
        let data = kept.partition_point(|&node| node < all.data.len());
        let expected = "short enough for its border to leave some points, unless the edges are periodic or closed";
        check::that(data > 0 && data < kept.len(), "range", expected, number(border))?;
        let is_zero = |k: usize| {
            let mut column = kept.iter().map(|&node| row(node)[k]);
            column.by_ref().take(data).all(|value| value == 0.0)
                && column.clone().any(|value| value > 0.0)
                && column.all(|value| value >= 0.0)
        };
        let is_zero = Vec::from_iter((trend..trend + strengths).map(is_zero));
        kept.retain(|&node| {
            is_zero
                .iter()
                .zip(&row(node)[trend..])
                .all(|(is_zero, &value)| !is_zero || value == 0.0)
        });
        let columns = Vec::from_iter(
            (0..width).filter(|&k| k < trend || is_zero.get(k - trend) != Some(&true)),
        );
        let mut rows = Array2::from_shape_fn((kept.len(), columns.len()).f(), |(node, k)| {
            raw[kept[node] * width + columns[k]]
        });

        let lengths =
            Vec::from_iter(rows.columns().into_iter().map(|column| column.dot(&column).sqrt()));
        let Orthonormal { basis, transform, is_kept, .. } =
            Orthonormal::new(rows.slice(s![.., ..trend]), |k| 1e-12 * lengths[k]);
        if let Some(k) = is_kept.iter().position(|is_kept| !is_kept) {
            return Err(Error::Collinear { term: terms.names[k].clone() });
        }
        let scale = (kept.len() as f64).sqrt();
        rows.slice_mut(s![.., ..trend]).assign(&(basis * scale));
        Ok(Self {
            totals: rows.slice(s![..data, ..]).sum_axis(ndarray::Axis(0)),
            forbids_some: is_zero.contains(&true) || states.iter().any(|state| !state[0]),
            nodes: all.select(&kept),
            transform: transform * scale,
            pattern,
            terms,
            conditionals,
            border,
            is_zero,
            rows,
        })
    }

    pub(crate) fn trend_columns(&self) -> usize {
        self.terms.names.len()
    }

    /// The statistics whose strengths are estimated.
    pub(super) fn estimated(&self) -> impl Iterator<Item = usize> {
        (0..self.is_zero.len()).filter(|&k| !self.is_zero[k])
    }

    /// The number of coefficients.
    pub(super) fn unknowns(&self) -> usize {
        self.trend_columns() + self.estimated().count()
    }

    pub(super) fn name(&self, column: usize) -> String {
        let strengths = self.estimated().map(|k| &self.conditionals[0].rule.names[k]);
        self.terms.names.iter().chain(strengths).nth(column).cloned().unwrap_or_default()
    }

    pub(crate) fn trend_row(&self, place: [f64; 2], kind: u32) -> Array1<f64> {
        let mut row = Array1::zeros(self.trend_columns());
        self.terms.row(place, kind, |column, value| row[column] = value);
        row.dot(&self.transform)
    }

    /// The row of a new point, in the pattern less the points `without`; none if it is forbidden.
    pub(super) fn row(
        &self,
        place: [f64; 2],
        kind: u32,
        without: &[usize],
        scratch: &mut Scratch,
    ) -> Option<Array1<f64>> {
        let mut all =
            vec![
                0.0;
                self.conditionals.iter().map(|conditional| conditional.rule.names.len()).sum()
            ];
        let is_allowed = statistics(&self.conditionals, (place, kind), without, scratch, &mut all)
            && self.is_zero.iter().zip(&all).all(|(is_zero, &value)| !is_zero || value == 0.0);
        let kept = self.estimated().chain(self.is_zero.len()..all.len()).map(|k| all[k]);
        is_allowed.then(|| self.trend_row(place, kind).into_iter().chain(kept).collect())
    }

    pub(super) fn is_beyond_border(&self, place: [f64; 2]) -> bool {
        let window = self.pattern.window();
        window.contains(place)
            && (self.border == 0.0 || window.boundary_distance(place) >= self.border)
    }

    /// The conditional intensity at each node.
    pub(super) fn intensities(&self, theta: &Array1<f64>) -> Array1<f64> {
        let mut sums = Array1::zeros(self.nodes.len());
        self.rows
            .columns()
            .into_iter()
            .zip(theta)
            .for_each(|(column, &coefficient)| sums.scaled_add(coefficient, &column));
        spatial_core::maths::exp(sums.as_slice_mut().unwrap_or_default());
        sums
    }

    /// The trend's coefficients, and the logarithm of every strength.
    pub(crate) fn natural(&self, theta: ArrayView1<'_, f64>) -> (Vec<f64>, Vec<f64>) {
        let (trend, mut logs) = (self.trend_columns(), vec![f64::NEG_INFINITY; self.is_zero.len()]);
        self.estimated().zip(theta.iter().skip(trend)).for_each(|(k, &log)| logs[k] = log);
        (self.transform.dot(&theta.slice(s![..trend])).to_vec(), logs)
    }

    /// The bounds on the coefficients within which the process exists.
    pub(super) fn upper(&self) -> Vec<f64> {
        let greatest = self.conditionals[0]
            .rule
            .greatest(&Vec::from_iter(self.is_zero.iter().map(|&is_zero| f64::from(!is_zero))));
        std::iter::repeat_n(f64::INFINITY, self.trend_columns())
            .chain(self.estimated().map(|k| greatest[k].ln()))
            .collect()
    }

    /// The dummy points per unit area of a stratified scheme.
    pub(super) fn dummy_intensity(&self) -> f64 {
        self.nodes.weights[self.nodes.len() - 1].recip()
    }

    /// Maximises the pseudolikelihood, or with the logit link the odds of data against dummy points.
    pub(super) fn maximise(
        &self,
        link: Link,
        upper: &[f64],
        monitor: &Monitor,
    ) -> Result<GlmFit, Error> {
        let (unknowns, trend, ones) = (
            self.unknowns(),
            self.trend_columns(),
            if link == Link::Logit { vec![1.0; self.nodes.len()] } else { Vec::new() },
        );
        let (weights, offset) = if link == Link::Logit {
            (&ones, -self.dummy_intensity().ln())
        } else {
            (&self.nodes.weights, 0.0)
        };
        let glm = Glm {
            link,
            design: self.rows.slice(s![.., ..unknowns]),
            weights,
            offset,
            totals: self.totals.slice(s![..unknowns]),
        };
        let level = (self.nodes.data.len() as f64 / self.nodes.weights.iter().sum::<f64>()).ln();
        let start = |k: usize| {
            if k < trend {
                level * self.rows.column(k).sum() / self.nodes.len() as f64
            } else {
                upper[k].min(0.0)
            }
        };
        glm.maximise((0..unknowns).map(start).collect(), upper, monitor).map_err(|failure| {
            match failure {
                GlmFailure::Collinear(column) => Error::Collinear { term: self.name(column) },
                GlmFailure::Unbounded(direction) => {
                    // The intercept also diverges when the first class is the empty one, but it is never the cause.
                    let (terms, _) = self.natural(direction.view());
                    let reach = |&k: &usize| {
                        if k < trend {
                            (terms[k] / self.transform[(k, k)]).abs()
                        } else {
                            direction[k].abs()
                        }
                    };
                    let worst = (1..unknowns).max_by(|a, b| reach(a).total_cmp(&reach(b)));
                    Error::NoFiniteEstimate { term: self.name(worst.unwrap_or(0)) }
                }
                GlmFailure::Cancelled => monitor
                    .task("fit", 0)
                    .advance(0)
                    .map_or_else(Error::from, |()| unreachable!("it stays cancelled")),
            }
        })
    }
}
