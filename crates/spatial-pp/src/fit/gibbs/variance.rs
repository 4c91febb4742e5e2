//! The variance of an estimate that sets `Σ h(x_i) - ∫ h λ` to zero, allowing for the interaction.
//!
//! It is the sandwich of Coeurjolly and Rubak (2013), whose pair terms use the data's close pairs. A hard core has no such
//! pairs to show its share, which is instead integrated round each point.

use std::convert::Infallible;
use std::f64::consts::PI;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use spatial_core::internal::parallel;
use spatial_linalg::internal::SmallCholesky;

use super::problem::Problem;
use crate::gibbs::Scratch;

/// The test functions `h`, from a row and its conditional intensity.
pub(super) enum Equations {
    Pseudolikelihood,
    Logistic,
    /// The test functions are this matrix times the row.
    Combined(Array2<f64>),
}

struct Sandwich<'a> {
    problem: &'a Problem<'a>,
    theta: &'a Array1<f64>,
    equations: &'a Equations,
}

/// The sandwich covariance, or `None` if noise has left it with a variance that is not positive.
pub(super) fn covariance(
    problem: &Problem<'_>,
    theta: &Array1<f64>,
    equations: &Equations,
) -> Option<Array2<f64>> {
    let (terms, intensities) =
        (problem.rows.slice(s![.., ..theta.len()]), problem.intensities(theta));
    let column = |values: Array1<f64>| values.insert_axis(Axis(1));
    let mut masses = &intensities * &ArrayView1::from(&problem.nodes.weights);
    let mut noise = Array2::zeros((theta.len(), theta.len()));
    let tests = match equations {
        Equations::Pseudolikelihood => terms.to_owned(),
        Equations::Combined(matrix) => problem.rows.dot(&matrix.t()),
        Equations::Logistic => {
            // The dummy points are random too. Differences between neighbouring strata estimate their share.
            masses =
                intensities.mapv(|intensity| intensity / (intensity + problem.dummy_intensity()));
            let (parts, first) = (&terms * &column(masses.clone()), problem.nodes.data.len());
            let last = first + (parts.nrows() - first) / 2 * 2;
            let steps = &parts.slice(s![first..last;2, ..])
                - &parts.slice(s![(first + 1).min(last)..last;2, ..]);
            noise = steps.t().dot(&steps);
            &terms - parts
        }
    };
    let rest = noise + Sandwich { problem, theta, equations }.between_points();
    let sandwich = |tests: ArrayView2<'_, f64>, masses: Array1<f64>| {
        let weighted = &tests * &column(masses);
        let sensitivity =
            SmallCholesky::new(weighted.t().dot(&terms.slice(s![..tests.nrows(), ..])).view())
                .ok()?
                .inverse();
        let covariance = sensitivity.dot(&(weighted.t().dot(&tests) + &rest)).dot(&sensitivity);
        SmallCholesky::new(covariance.view()).is_ok().then_some(covariance)
    };
    // A sum over the data estimates an integral against λ. That is the published form, but needs data in every direction.
    let (data, interacts) = (problem.nodes.data.len(), problem.conditionals[0].rule.range > 0.0);
    let from_data = (interacts && matches!(equations, Equations::Pseudolikelihood))
        .then(|| sandwich(tests.slice(s![..data, ..]), Array1::ones(data)));
    from_data.flatten().or_else(|| sandwich(tests.view(), masses))
}

impl Sandwich<'_> {
    /// The test functions and the conditional intensity.
    fn at(&self, row: ArrayView1<'_, f64>) -> (Array1<f64>, f64) {
        let terms = row.slice(s![..self.theta.len()]);
        let intensity = terms.dot(self.theta).exp();
        let tests = match self.equations {
            Equations::Pseudolikelihood => terms.to_owned(),
            Equations::Logistic => &terms / (1.0 + intensity / self.problem.dummy_intensity()),
            Equations::Combined(matrix) => matrix.dot(&row),
        };
        (tests, intensity)
    }

    fn between_points(&self) -> Array2<f64> {
        let (problem, nodes, size) = (self.problem, &self.problem.nodes, self.theta.len());
        let widest = problem
            .conditionals
            .iter()
            .fold(&problem.conditionals[0], |a, b| if b.rule.range > a.rule.range { b } else { a });
        if widest.rule.range == 0.0 {
            return Array2::zeros((size, size));
        }
        let (partners, mut node_of) = (widest.partners(), vec![None; problem.pattern.len()]);
        nodes.data.iter().enumerate().for_each(|(node, &index)| node_of[index] = Some(node));
        let some = |points: std::ops::Range<usize>| {
            let (mut sum, mut scratch) = (Array2::zeros((size, size)), Scratch::default());
            for i in points {
                let (tests, intensity) = self.at(problem.rows.row(i));
                for j in partners(nodes.data[i])
                    .into_iter()
                    .filter_map(|index| node_of[index])
                    .filter(|&j| j > i)
                {
                    let without = [nodes.data[i], nodes.data[j]];
                    let apart = [i, j].map(|node| {
                        problem.row(nodes.places[node], nodes.kinds[node], &without, &mut scratch)
                    });
                    let [Some((first, alone)), Some((second, _))] =
                        apart.map(|row| Some(self.at(row?.view())))
                    else {
                        continue;
                    };
                    add_product(&mut sum, 2.0 * (alone / intensity - 1.0), &first, &second);
                    add_product(
                        &mut sum,
                        2.0,
                        &(&tests - first),
                        &(self.at(problem.rows.row(j)).0 - second),
                    );
                }
                if problem.forbids_some {
                    add_product(&mut sum, 1.0, &tests, &self.blocked_by(i, &mut scratch));
                }
            }
            Ok::<_, Infallible>(sum)
        };
        let Ok(sum) = parallel::reduce(0..nodes.data.len(), 256, &some, &|all, more| *all += &more);
        (&sum + &sum.t()) / 2.0
    }

    /// The integral of `h λ` over the places that only this point forbids, on a spiral round it.
    fn blocked_by(&self, node: usize, scratch: &mut Scratch) -> Array1<f64> {
        let (problem, nodes) = (self.problem, &self.problem.nodes);
        let (count, range) =
            ((100_000 / nodes.data.len()).clamp(8, 512), problem.conditionals[0].rule.range);
        let mut sum = Array1::zeros(self.theta.len());
        for (k, kind) in (0..count)
            .flat_map(|k| (0..problem.terms.types.len().max(1) as u32).map(move |kind| (k, kind)))
        {
            // Each point's spiral starts differently, so that their errors cancel.
            let radius =
                range * ((k as f64 + (node as f64 * 2f64.sqrt()).fract()) / count as f64).sqrt();
            let (sine, cosine) = ((k + node) as f64 * PI * (3.0 - 5f64.sqrt())).sin_cos();
            let [x, y] = nodes.places[node];
            let place =
                problem.conditionals[0].frame.wrap([x + radius * cosine, y + radius * sine]);
            if problem.is_beyond_border(place)
                && problem.row(place, kind, &[], scratch).is_none()
                && let Some((tests, intensity)) = problem
                    .row(place, kind, nodes.left_out(node), scratch)
                    .map(|row| self.at(row.view()))
                && intensity.is_finite()
            {
                sum.scaled_add(intensity * PI * range * range / count as f64, &tests);
            }
        }
        sum
    }
}

fn add_product(sum: &mut Array2<f64>, times: f64, a: &Array1<f64>, b: &Array1<f64>) {
    sum.indexed_iter_mut().for_each(|((i, j), entry)| *entry += times * a[i] * b[j]);
}
