//! Restoration against dense algebra, enumeration and quadrature, and on scenes that are known.

use std::f64::consts::FRAC_1_SQRT_2;

use spatial_core::internal::parallel::with_threads;
use spatial_lattice::ImagePrior::{Gaussian, GemanReynolds, Huber, Potts};
use spatial_lattice::RestorationMethod::{Annealing, Gibbs, Icm};
use spatial_lattice::ndarray::{Array2, array};
use spatial_lattice::*;

use crate::{Fallible, assert_error};

fn raster(image: &Array2<f64>) -> Raster {
    let (rows, columns) = image.dim();
    let bounds = Bounds::new([0.0, columns as f64], [0.0, rows as f64]).unwrap();
    Raster::new(Grid::new(bounds, columns, rows).unwrap(), image.iter().copied()).unwrap()
}

fn kinds(result: &RestoredImage) -> Vec<WarningKind> {
    result.warnings().iter().map(Warning::kind).collect()
}

/// The documented model, written out term by term.
struct Terms {
    unknowns: usize,
    /// The unknown behind each pixel of the image.
    visible: Vec<usize>,
    /// Each datum, and the weight of each unknown in it.
    data: Vec<(f64, Vec<(usize, f64)>)>,
    pairs: Vec<(usize, usize, f64)>,
}

impl Terms {
    fn new(image: &Array2<f64>, kernel: &Array2<f64>, diagonal: f64) -> Self {
        let (height, width) = kernel.dim();
        let (rows, columns) = (image.nrows() + height - 1, image.ncols() + width - 1);
        let (mut visible, mut data, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
        for ((y, x), &datum) in image.indexed_iter() {
            visible.push((y + height / 2) * columns + x + width / 2);
            let source = |((i, j), share): ((usize, usize), &f64)| {
                ((y + height - 1 - i) * columns + x + width - 1 - j, share / kernel.sum())
            };
            data.extend(
                (!datum.is_nan()).then(|| (datum, kernel.indexed_iter().map(source).collect())),
            );
        }
        for (a, b) in (0..rows * columns).flat_map(|a| (0..a).map(move |b| (a, b))) {
            match [a / columns - b / columns, (a % columns).abs_diff(b % columns)] {
                [0, 1] | [1, 0] => pairs.push((a, b, 1.0)),
                [1, 1] => pairs.push((a, b, diagonal)),
                _ => {}
            }
        }
        Self { unknowns: rows * columns, visible, data, pairs }
    }

    fn energy(&self, x: &[f64], noise: f64, cost: impl Fn(f64) -> f64) -> f64 {
        let misfit = self.data.iter().map(|(datum, sources)| {
            0.5 * ((datum - sources.iter().map(|&(k, share)| share * x[k]).sum::<f64>()) / noise)
                .powi(2)
        });
        misfit.chain(self.pairs.iter().map(|&(a, b, bond)| bond * cost(x[a] - x[b]))).sum()
    }

    /// Visits every scene made of `values`, and returns the least energy and each visible pixel's distribution.
    fn enumerate(
        &self,
        values: &[f64],
        noise: f64,
        cost: impl Fn(f64) -> f64,
    ) -> (f64, Array2<f64>) {
        let (mut least, mut mass) =
            (f64::INFINITY, Array2::<f64>::zeros((self.visible.len(), values.len())));
        let mut x = vec![0.0; self.unknowns];
        for code in 0..values.len().pow(self.unknowns as u32) {
            let digit = |k: usize| code / values.len().pow(k as u32) % values.len();
            x.iter_mut().enumerate().for_each(|(k, pixel)| *pixel = values[digit(k)]);
            let energy = self.energy(&x, noise, &cost);
            least = least.min(energy);
            for (pixel, &k) in self.visible.iter().enumerate() {
                mass[[pixel, digit(k)]] += (-energy).exp();
            }
        }
        let total = mass.row(0).sum();
        (least, mass / total)
    }

    /// The visible pixels' means and standard deviations under the Gaussian prior, by Gauss-Jordan elimination.
    fn solve(&self, noise: f64, weight: f64) -> Vec<[f64; 2]> {
        let n = self.unknowns;
        let mut all = Array2::from_shape_fn((n, 2 * n + 1), |(i, j)| f64::from(j == n + i));
        for (datum, sources) in &self.data {
            for &(i, share) in sources {
                all[[i, 2 * n]] += share * datum;
                sources.iter().for_each(|&(j, other)| all[[i, j]] += share * other);
            }
        }
        for &(a, b, bond) in &self.pairs {
            for (place, sign) in [([a, a], 1.0), ([b, b], 1.0), ([a, b], -1.0), ([b, a], -1.0)] {
                all[place] += sign * weight * bond;
            }
        }
        for k in 0..n {
            let pivot = &all.row(k) / all[[k, k]];
            for (i, mut row) in all.rows_mut().into_iter().enumerate() {
                let multiple = row[k] - f64::from(i == k);
                row.scaled_add(-multiple, &pivot);
            }
        }
        self.visible.iter().map(|&k| [all[[k, 2 * n]], noise * all[[k, n + k]].sqrt()]).collect()
    }
}

/// Requires each mean within 4 of its Monte Carlo errors, and each sd within 4 of a normal sample's.
#[track_caller]
fn assert_moments(result: &RestoredImage, exact: &[[f64; 2]]) {
    let (means, sds) = (result.image().values(), result.sd().unwrap().values());
    let traced = &result.chains().unwrap().diagnostics()[2..];
    assert_eq!(traced.len(), exact.len());
    for (((mean, sd), trace), exact) in means.iter().zip(sds).zip(traced).zip(exact) {
        assert!((mean - trace.mean()).abs() + (sd - trace.sd()).abs() < 1e-9);
        assert!((mean - exact[0]).abs() < 4.0 * trace.monte_carlo_error(), "{mean}, {exact:?}");
        let error = (2.0 * trace.bulk_size().min(trace.tail_size())).sqrt().recip();
        assert!((sd / exact[1] - 1.0).abs() < 4.0 * error, "{sd}, {exact:?}");
    }
    assert_eq!(kinds(result), []);
}

/// Tall enough for three bands of rows, with gaps.
fn gappy() -> Array2<f64> {
    let mut stream = Seed::new(5).stream(0);
    Array2::from_shape_fn((18, 4), |(y, x)| match (3 * y + x) % 11 {
        0 => f64::NAN,
        _ => 100.0 + y as f64 + 2.0 * stream.normal(),
    })
}

fn lopsided() -> Array2<f64> {
    array![[1.0, 0.0, 2.0], [0.0, 6.0, 3.0], [0.0, 0.0, 0.0]]
}

#[test]
fn the_gaussian_mode_is_the_dense_solution() -> Fallible {
    let product = array![[1.0], [2.0], [5.0], [0.0], [1.0]] * array![[1.0, 4.0, 2.0]];
    let cases = [(array![[1.0]], true, Icm), (lopsided(), false, Icm), (product, true, Annealing)];
    for (kernel, diagonals, method) in cases {
        let terms = Terms::new(&gappy(), &kernel, FRAC_1_SQRT_2 * f64::from(diagonals));
        let settings =
            Restoration::new(Gaussian).blur(Blur::new(kernel.view())?).diagonals(diagonals);
        let result = settings
            .method(method)
            .noise(2.0)
            .weight(0.3)
            .tolerance(1e-12)
            .restore(&raster(&gappy()))?;
        for (ours, [mean, _]) in result.image().values().iter().zip(terms.solve(2.0, 0.3)) {
            assert!((ours - mean).abs() < 1e-9, "{ours} is not {mean}");
        }
    }
    Ok(())
}

#[test]
fn the_gaussian_sampler_has_the_dense_means_and_variances() -> Fallible {
    let settings =
        Restoration::new(Gaussian).blur(Blur::new(lopsided().view())?).noise(2.0).weight(0.1);
    let result =
        settings.method(Gibbs).draws(1000).thin(2).trace(0..72).restore(&raster(&gappy()))?;
    assert_moments(&result, &Terms::new(&gappy(), &lopsided(), FRAC_1_SQRT_2).solve(2.0, 0.1));
    Ok(())
}

fn huber(d: f64) -> f64 {
    // The threshold is 1 and the noise is 2.
    (if d.abs() <= 1.0 { d * d / 2.0 } else { d.abs() - 0.5 }) / 4.0
}

#[test]
fn the_edge_preserving_priors_match_quadrature() -> Fallible {
    let bounded = Restoration::new(GemanReynolds).range(-4.0, 14.0);
    let priors = [
        (Restoration::new(Huber), [-14.0, 24.0], huber as fn(f64) -> f64),
        (bounded, [-4.0, 14.0], |d| d.abs() / (1.0 + d.abs())),
    ];
    let image = &array![[0.0, 3.0, 10.0]];
    let terms = Terms::new(image, &array![[1.0]], 0.0);
    for (settings, [low, high], cost) in priors {
        // This is the midpoint rule, whose error at the cusps is well below that of the chains.
        let nodes =
            Vec::from_iter((0..100).map(|k| low + (high - low) * (f64::from(k) + 0.5) / 100.0));
        let (least, mass) = terms.enumerate(&nodes, 2.0, |d| 3.0 * cost(d));
        let moments = Vec::from_iter(mass.rows().into_iter().map(|row| {
            let [mean, square] = [1, 2]
                .map(|power| row.iter().zip(&nodes).map(|(p, x)| p * x.powi(power)).sum::<f64>());
            [mean, (square - mean * mean).sqrt()]
        }));
        let settings = settings.noise(2.0).threshold(1.0).weight(3.0);
        let sampler = settings.clone().method(Gibbs).draws(2000).thin(10).trace(0..3);
        assert_moments(&sampler.restore(&raster(image))?, &moments);
        // The bounded prior has two modes of nearly one height, and a single run may freeze in either.
        let run =
            |seed| settings.clone().method(Annealing).seed(seed).restore(&raster(image)).unwrap();
        let mode =
            (0..8u64).map(run).min_by(|a, b| a.energy().partial_cmp(&b.energy()).unwrap()).unwrap();
        let energy =
            terms.energy(mode.image().values().as_slice().unwrap(), 2.0, |d| 3.0 * cost(d));
        assert!(
            (mode.energy().unwrap() - energy).abs() < 1e-9 && energy < least + 0.01,
            "{energy}, {least}"
        );
    }
    Ok(())
}

#[test]
fn potts_probabilities_and_the_annealed_mode_match_enumeration() -> Fallible {
    let (image, kernel) = (array![[1.0, 6.0, 9.0], [2.0, f64::NAN, 3.0]], array![[1.0, 3.0, 2.0]]);
    let levels = [0.0, 4.0, 10.0];
    let (least, exact) = Terms::new(&image, &kernel, FRAC_1_SQRT_2)
        .enumerate(&levels, 2.0, |d| 0.5 * f64::from(d != 0.0));
    let settings = Restoration::new(Potts)
        .levels(levels)
        .blur(Blur::new(kernel.view())?)
        .noise(2.0)
        .weight(0.5);
    let result = settings.clone().method(Gibbs).draws(2500).thin(10).restore(&raster(&image))?;
    for ((class, y, x), ours) in result.probabilities().unwrap().indexed_iter() {
        let exact = exact[[3 * y + x, class]];
        assert!(
            (ours - exact).abs() < 4.0 * (exact * (1.0 - exact) / 1e4).sqrt(),
            "{ours}, {exact}"
        );
        let is_chosen = result.classes().unwrap()[[y, x]] == class;
        assert_eq!(is_chosen, *ours == result.certainty().unwrap().values()[[y, x]]);
    }
    let mode = settings.method(Annealing).restore(&raster(&image))?;
    assert!((mode.energy().unwrap() - least).abs() < 1e-9, "{mode}, {least}");
    Ok(())
}

/// A disc and a bar on a ground, and the same after a box blur of 3 and noise.
fn scene(side: usize, noise: f64) -> [Raster; 2] {
    let level = |y: usize, x: usize| {
        let [y, x] = [y, x].map(|index| index as f64 / side as f64);
        if (y - 0.4).hypot(x - 0.35) < 0.25 { 200.0 } else { 40.0 + 70.0 * f64::from(x > 0.75) }
    };
    let mut stream = Seed::new(2).stream(0);
    let seen = |(y, x)| {
        (0..9).map(|k| level(y + k / 3, x + k % 3) / 9.0).sum::<f64>() + noise * stream.normal()
    };
    let shape = (side, side);
    [Array2::from_shape_fn(shape, |(y, x)| level(y + 1, x + 1)), Array2::from_shape_fn(shape, seen)]
        .map(|pixels| raster(&pixels))
}

#[test]
fn priors_that_suit_sharp_edges_restore_them_better() -> Fallible {
    let [truth, noisy] = scene(48, 15.0);
    let restore =
        |settings: Restoration| settings.blur(Blur::square(3).unwrap()).restore(&noisy).unwrap();
    let [smooth, sharp, concave] =
        [Gaussian, Huber, GemanReynolds].map(|prior| restore(Restoration::new(prior)));
    let classes = restore(Restoration::new(Potts).classes(3));
    let error = |restored: &RestoredImage| restored.compare(&truth).unwrap().after();
    assert!(error(&smooth) < 0.8 * smooth.compare(&truth)?.before());
    for restored in [&sharp, &concave, &classes] {
        assert!(
            error(restored) < 0.7 * error(&smooth) && kinds(restored).is_empty(),
            "{restored}\n{}",
            error(restored)
        );
    }
    assert!((sharp.noise() / 15.0 - 1.0).abs() < 0.1, "{sharp}");
    // The rarest class has 450 pixels, so its level's error is about 0.7.
    assert!(
        classes.levels().iter().zip([40.0, 110.0, 200.0]).all(|(a, b)| (a - b).abs() < 2.5),
        "{classes}"
    );
    assert!(classes.compare(&truth)?.misclassified().unwrap() < 0.01);
    for factor in [0.125, 8.0] {
        assert!(
            error(&sharp)
                < error(&restore(Restoration::new(Huber).weight(factor * sharp.weight())))
        );
    }
    Ok(())
}

#[test]
fn split_noise_measures_the_error_and_finds_a_weight_near_the_best() -> Fallible {
    let (truth, mut stream) = (&scene(48, 0.0)[0], Seed::new(3).stream(0));
    let mut noisy = truth.values().mapv(|value| value + 5.0 * stream.normal());
    noisy[[7, 7]] = f64::NAN;
    let settings = Restoration::new(Huber).noise(5.0);
    let error =
        |variant: Restoration| variant.restore(&raster(&noisy)).unwrap().compare(truth).unwrap();
    let best = (-4..5).map(|k| error(settings.clone().weight(1.5f64.powi(k))).after());
    let chosen = error(settings.clone());
    assert!(
        chosen.after() < 1.1 * best.fold(f64::INFINITY, f64::min) && chosen.filled().unwrap() < 5.0
    );
    // Predicting fresh data adds the noise's variance to the squared error.
    let curve = settings.restore(&raster(&noisy))?.cross_validation().to_vec();
    let least = curve.iter().fold(f64::INFINITY, |least, trial| trial[1].min(least));
    assert!((least / chosen.after().hypot(5.0) - 1.0).abs() < 0.05, "{curve:?}");
    Ok(())
}

#[test]
fn annealing_leaves_the_mode_where_conditional_modes_stop() -> Fallible {
    let settings =
        Restoration::new(Potts).levels([40.0, 110.0, 200.0]).blur(Blur::square(3)?).weight(1.0);
    let noisy = &scene(32, 50.0)[1];
    let [local, cooled] =
        [Icm, Annealing].map(|method| settings.clone().method(method).restore(noisy).unwrap());
    assert!(cooled.energy().unwrap() < local.energy().unwrap() - 1.0, "{local}\n{cooled}");
    Ok(())
}

#[test]
fn threads_and_units_change_nothing() -> Fallible {
    let noisy = &scene(136, 15.0)[1];
    let sampler = Restoration::new(Huber)
        .blur(Blur::square(3)?)
        .weight(1.0)
        .method(Gibbs)
        .chains(2)
        .burn_in(0)
        .draws(8);
    let small = &scene(20, 15.0)[1];
    for (settings, image) in [(sampler, noisy), (Restoration::default(), small)] {
        let [one, three] = [1, 3]
            .map(|threads| with_threads(threads, || settings.restore(image).unwrap()).unwrap());
        assert_eq!(
            (one.image(), one.sd(), one.cross_validation()),
            (three.image(), three.sd(), three.cross_validation())
        );
    }
    let [plain, shifted] = [small, &raster(&(&small.values() * 1e-3 + 5e4))]
        .map(|input| Restoration::default().restore(input).unwrap());
    let gaps = (&shifted.image().values() - 5e4) * 1e3 - plain.image().values();
    assert!(plain.weight() == shifted.weight() && gaps.iter().all(|gap| gap.abs() < 1e-6));
    Ok(())
}

#[test]
fn doubtful_results_carry_warnings() -> Fallible {
    let [truth, noisy] = scene(24, 15.0);
    let all = [
        (Restoration::new(Huber).weight(1.0).sweeps(1), &noisy, WarningKind::NotConverged),
        (
            Restoration::new(Gaussian).weight(50.0).method(Gibbs).draws(40),
            &noisy,
            WarningKind::PoorMixing,
        ),
        (Restoration::new(Potts).levels([0.0, 1.0]).weight(1.0), &noisy, WarningKind::PoorFit),
        (Restoration::new(Huber).weight(1.0), &truth, WarningKind::Assumption),
    ];
    for (settings, image, kind) in all {
        assert!(kinds(&settings.restore(image)?).contains(&kind), "{kind:?}");
    }
    // A posterior with all its mass on one image has mixed.
    let certain = Restoration::new(Potts).levels([40.0, 110.0, 200.0]).noise(1.0).weight(1.0);
    let result = certain.method(Gibbs).burn_in(5).draws(20).restore(&truth)?;
    assert!(kinds(&result).is_empty() && result.sd().unwrap().values().sum() == 0.0);
    Ok(())
}

#[test]
fn bad_input_is_refused() {
    let (noisy, plain) = (&scene(12, 15.0)[1], Restoration::default);
    let stopped = Monitor::new();
    stopped.cancel();
    let settings = [
        (plain().noise(f64::NAN), "`noise` must be between"),
        (plain().weight(0.0), "`weight` must be between"),
        (plain().classes(3), "`classes` must be left out"),
        (plain().draws(100), "`draws` must be left out"),
        (plain().method(Gibbs).draws(2), "at least 8"),
        (plain().method(Gibbs).trace([144]), "cells below 144"),
        (plain().method(Gibbs).chains(usize::MAX), "memory limit"),
        (plain().method(Annealing).temperatures(1.0, 2.0), "at most the first"),
        (plain().monitor(&stopped), "cancelled"),
        (Restoration::new(Potts), "or else its levels"),
        (Restoration::new(Potts).levels([2.0, 1.0]), "in rising order"),
        (Restoration::new(Potts).classes(33), "from 2 to 32"),
        (Restoration::new(GemanReynolds).range(0.0, f64::NAN), "`range` must be"),
    ];
    for (settings, expected) in settings {
        assert_error(settings.restore(noisy), expected);
    }
    let flat = Array2::from_elem((9, 9), 3.0);
    let images = [
        (plain(), array![[1.0, f64::INFINITY]], "`pixel` must be"),
        (plain(), array![[1.0, f64::NAN]], "`known pixels` must be at least 2"),
        (plain(), array![[1.0, 2.0]], "`noise` must be given"),
        (plain().noise(1.0), array![[1.0, 2.0]], "`weight` must be given"),
        (plain(), flat.clone(), "an image that shows none"),
        (Restoration::new(Potts).classes(2).noise(1.0), flat, "at most the 1 that"),
    ];
    for (settings, image, expected) in images {
        assert_error(settings.restore(&raster(&image)), expected);
    }
    assert_error(Blur::new(array![[1.0, 1.0]].view()), "an odd number");
    assert_error(Blur::new(array![[1.0, -1.0, 1.0]].view()), "not negative");
    assert_error(plain().restore(noisy).unwrap().compare(&scene(9, 1.0)[0]), "12 by 12 pixels");
}
