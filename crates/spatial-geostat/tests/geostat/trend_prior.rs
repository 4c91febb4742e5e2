//! Kriging under a normal prior on the trend, against conditioning the joint normal distribution densely.

use approx::assert_abs_diff_eq;
use ndarray::{Array1, Array2, Axis, array, s};
use spatial_geostat::*;
use spatial_linalg::Cholesky;

use crate::{Fallible, Outcome, assert_close, noise, sample};

const MODEL: &str = "nugget(0.2) + error(0.1) + exponential(1, 0.3)";
const SITES: usize = 25;
const MEANS: [f64; 2] = [9.0, -1.0];
const SDS: [f64; 2] = [0.7, 0.4];

/// The data are at the first sites, and the targets are all of them.
struct Problem {
    data: Observations,
    targets: Targets,
    /// The joint moments are of the field at the targets, then the coefficients, and then the data.
    mean: Array1<f64>,
    covariance: Array2<f64>,
}

const TARGETS: usize = SITES + 4;

fn priors() -> [Prior; 2] {
    [0, 1].map(|term| Prior::normal(MEANS[term], SDS[term]))
}

fn kriging() -> Fallible<Kriging> {
    Ok(Kriging::new(MODEL.parse()?).coefficient_priors(priors()))
}

impl Problem {
    fn new() -> Fallible<Self> {
        let all = noise(TARGETS, 3)?;
        let (x, points) =
            (all.sites().x().iter().map(|x| 2.0 + x), Vec::from_iter(all.sites().iter()));
        let (w, z) = (Vec::from_iter(x), all.values().mapv(|value| value + 7.0).to_vec());
        let table = |rows: usize| {
            Table::new()
                .with_numbers("w", w[..rows].to_vec())?
                .with_numbers("z", z[..rows].to_vec())
        };
        let sites = all.sites().filter(|site| site < SITES);
        let data = Observations::from_formula(sites, &"z ~ w".parse()?, &table(SITES)?)?;
        // Each variable is some terms of the trend, and the field at a place or nowhere.
        let variables = Vec::from_iter(
            (0..TARGETS)
                .map(|site| ([1.0, w[site]], Some(site)))
                .chain([([1.0, 0.0], None), ([0.0, 1.0], None)])
                .chain((0..SITES).map(|site| ([1.0, w[site]], Some(site)))),
        );
        let covariance = Array2::from_shape_fn([variables.len(); 2], |(i, j)| {
            let [(a, first), (b, second)] = [variables[i], variables[j]];
            let field = first.zip(second).map_or(0.0, |(first, second)| {
                let [p, q] = [points[first], points[second]];
                (-(p[0] - q[0]).hypot(p[1] - q[1]) / 0.3).exp() + 0.2 * f64::from(first == second)
            });
            let trend: f64 = (0..2).map(|term| a[term] * b[term] * SDS[term].powi(2)).sum();
            field + trend + 0.1 * f64::from(i == j && i >= TARGETS + 2)
        });
        let mean = variables.iter().map(|(a, _)| a[0] * MEANS[0] + a[1] * MEANS[1]).collect();
        let targets = Targets::new(all.sites().clone()).covariates(table(TARGETS)?);
        Ok(Self { data, targets, mean, covariance })
    }

    /// The mean and covariance of every variable, given the data at these sites.
    fn given(&self, sites: impl Iterator<Item = usize>) -> Fallible<(Array1<f64>, Array2<f64>)> {
        let sites = Vec::from_iter(sites);
        let known = Vec::from_iter(sites.iter().map(|site| TARGETS + 2 + site));
        let cross = self.covariance.select(Axis(0), &known);
        let gains = Cholesky::new(cross.select(Axis(1), &known))?.solve_columns(cross.clone())?;
        let surprise =
            self.data.values().select(Axis(0), &sites) - self.mean.select(Axis(0), &known);
        Ok((&self.mean + &gains.t().dot(&surprise), &self.covariance - &gains.t().dot(&cross)))
    }
}

#[test]
fn every_output_is_that_of_the_joint_normal_distribution() -> Outcome {
    let problem = Problem::new()?;
    let ((mean, covariance), targets) = (problem.given(0..SITES)?, &problem.targets);
    let predictor = kriging()?.fit(&problem.data)?;
    let prediction = predictor.predict(targets)?;
    assert_close(prediction.mean(), mean.slice(s![..TARGETS]), 1e-11);
    assert_close(prediction.variance(), covariance.diag().slice(s![..TARGETS]), 1e-11);
    assert_close(predictor.covariance(targets)?, covariance.slice(s![..TARGETS, ..TARGETS]), 1e-11);
    for (coefficient, index) in predictor.coefficients().iter().zip(TARGETS..) {
        assert_abs_diff_eq!(coefficient.estimate(), mean[index], epsilon = 1e-11);
        assert_abs_diff_eq!(
            coefficient.std_error().unwrap(),
            covariance[(index, index)].sqrt(),
            epsilon = 1e-11
        );
    }
    let (trend, detrended) = (predictor.trend(targets)?, predictor.detrended(targets.sites())?);
    for target in 0..TARGETS {
        let mut weights = Array1::zeros(mean.len());
        weights
            .slice_mut(s![TARGETS..TARGETS + 2])
            .assign(&array![1.0, 2.0 + targets.sites().x()[target]]);
        for prediction in [&trend, &detrended] {
            assert_abs_diff_eq!(prediction.mean()[target], weights.dot(&mean), epsilon = 1e-11);
            assert_abs_diff_eq!(
                prediction.variance()[target],
                weights.dot(&covariance.dot(&weights)),
                epsilon = 1e-11
            );
            weights = -weights;
            weights[target] = 1.0;
        }
    }
    let left_out = CrossValidation::new().run(&kriging()?, &problem.data)?;
    for site in 0..SITES {
        let (mean, covariance) = problem.given((0..SITES).filter(|&other| other != site))?;
        assert_abs_diff_eq!(left_out.predicted()[site], mean[site], epsilon = 1e-11);
        assert_abs_diff_eq!(
            left_out.variances()[site],
            covariance[(site, site)] + 0.1,
            epsilon = 1e-11
        );
    }
    Ok(())
}

#[test]
fn conditional_fields_carry_the_priors_uncertainty() -> Outcome {
    const FIELDS: usize = 20_000;
    let problem = Problem::new()?;
    // Far from the data much of the variance is the trend's.
    let table = Table::new().with_numbers("w", [2.5, 12.0])?;
    let targets = Targets::new(Sites::from_points([[0.5, 0.5], [10.0, 0.0]])?).covariates(table);
    let expected = kriging()?.fit(&problem.data)?.predict(&targets)?;
    let simulation = Simulation::new(MODEL.parse()?).coefficient_priors(priors()).count(FIELDS);
    let fields = simulation.conditional(&problem.data, &targets)?.into_values();
    let standard = (fields - expected.mean()) / expected.variance().mapv(f64::sqrt);
    for column in standard.columns() {
        let error = (FIELDS as f64).sqrt().recip();
        assert_abs_diff_eq!(column.mean().unwrap(), 0.0, epsilon = 4.0 * error);
        assert_abs_diff_eq!(column.var(1.0), 1.0, epsilon = 4.0 * 2f64.sqrt() * error);
    }
    Ok(())
}

#[test]
fn flat_priors_give_universal_kriging_and_narrow_ones_simple_kriging() -> Outcome {
    let plain = Kriging::new("nugget(0.05) + spherical(0.59, 897)".parse()?);
    let grid = spatial_datasets::layer("meuse-grid.csv").into_table();
    let targets = Targets::new(Sites::from_axes([grid.numbers("x")?, grid.numbers("y")?])?)
        .covariates(grid.clone());
    let under = |prior| plain.clone().coefficient_priors([prior]);
    let data = sample("meuse", "log(zinc) ~ sqrt(dist)", &["x", "y"])?;
    let universal = plain.fit(&data)?.predict(&targets)?;
    assert_eq!(under(Prior::flat()).fit(&data)?.predict(&targets)?, universal);
    let constant = crate::log_zinc()?;
    let simple = plain.clone().mean(5.0).fit(&constant)?.predict(&targets)?;
    for (prior, data, limit) in
        [(Prior::normal(3.0, 1e6), &data, universal), (Prior::normal(5.0, 1e-6), &constant, simple)]
    {
        let near = under(prior).fit(data)?.predict(&targets)?;
        assert_close(near.mean(), limit.mean(), 1e-9);
        assert_close(near.variance(), limit.variance(), 1e-9);
    }
    Ok(())
}

#[test]
fn priors_that_cannot_apply_are_refused_and_misplaced_ones_draw_a_warning() -> Outcome {
    let Problem { data, targets, .. } = Problem::new()?;
    let power = Kriging::new("power(1, 1)".parse()?);
    for (kriging, expected) in [
        (kriging()?.neighbours(5), "flat for local kriging"),
        (kriging()?.coefficient_priors([Prior::gamma(1.0, 1.0)]), "gamma:1,1"),
        (kriging()?.coefficient_priors([Prior::flat(); 3]), "once for each of (Intercept)"),
        (power.clone().coefficient_priors(priors()), "flat for the intercept"),
    ] {
        let message = kriging.fit(&data).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    power.coefficient_priors([Prior::flat(), priors()[1]]).fit(&data)?;
    let far = kriging()?.coefficient_priors([Prior::normal(500.0, 5.0), Prior::flat()]);
    assert_eq!(far.fit(&data)?.predict(&targets)?.warnings()[0].kind(), WarningKind::PoorFit);
    assert_eq!(kriging()?.fit(&data)?.predict(&targets)?.warnings(), []);
    Ok(())
}
