//! What holds of every method: invariance, no panic on awkward input, and prompt cancellation.

use spatial_datasets::trials::*;
use spatial_pp::*;

use crate::{Outcome, estimate_of, notched, stream, uniform};

const POINTS: usize = 80;

fn moved(seed: u64, map: &Similarity) -> Result<PointPattern, Error> {
    let plain = uniform(POINTS, &notched()?, seed)?;
    let mut polygons = plain.window().to_polygons();
    let image = |ring: &geo_types::LineString| {
        Vec::from_iter(ring.coords().map(|vertex| map.at([vertex.x, vertex.y])))
    };
    let polygon = polygons.0.remove(0);
    let window = Window::polygon(image(polygon.exterior()), polygon.interiors().iter().map(image))?;
    let places = Vec::from_iter(plain.sites().iter().map(|[x, y, _]| map.at([x, y])));
    PointPattern::from_sites(Sites::from_points(map.shuffled(&places))?, window)?
        .with_types(map.order.iter().map(|row| ["a", "b"][row % 2]))?
        .with_marks(map.order.iter().map(|&row| 2.0 + (row as f64).sin()))
}

/// A summary's values, in the units of the unmoved pattern. They scale as a length to the power `dimension`.
fn curve(
    summary: impl Summary,
    pattern: &PointPattern,
    scale: f64,
    dimension: i32,
) -> Result<Vec<f64>, Error> {
    let found =
        summary.evaluate(pattern, &[0.04, 0.07, 0.1].map(|r| r * scale), &Monitor::new())?;
    Ok(found.values().iter().map(|value| value / scale.powi(dimension)).collect())
}

#[test]
fn summaries_ignore_place_direction_scale_and_order() {
    assert_invariant(POINTS, true, 1e-8, |seed, map| {
        let (pattern, scale) = (&moved(seed, map)?, map.scale);
        let k = |correction| curve(KFunction::default().correction(correction), pattern, scale, 2);
        let g = |censoring| curve(GFunction::default().correction(censoring), pattern, scale, 0);
        let smoother = KernelIntensity::new(Bandwidth::Fixed(0.1 * scale))
            .correction(IntensityCorrection::Uncorrected);
        let intensities = smoother.fit(pattern)?.leave_one_out()? * scale * scale;
        let sector = KFunction::default().sector(map.angle, (map.angle + 70.0) % 360.0);
        Ok::<_, Error>(vec![
            ("isotropic K", k(Correction::Isotropic)?),
            ("translation K", k(Correction::Translation)?),
            ("border K", k(Correction::Border)?),
            ("sector K", curve(sector, pattern, scale, 2)?),
            ("cross L", curve(KFunction::default().cross("a", "b").into_l(), pattern, scale, 1)?),
            (
                "inhomogeneous K",
                curve(
                    KFunction::default().intensity(Intensity::leave_one_out(smoother)),
                    pattern,
                    scale,
                    2,
                )?,
            ),
            ("pair correlation", curve(PairCorrelation::default(), pattern, scale, 0)?),
            ("mark correlation", curve(MarkCorrelation::default(), pattern, scale, 0)?),
            ("Kaplan–Meier G", g(Censoring::KaplanMeier)?),
            ("border G", g(Censoring::Border)?),
            ("intensity", map.restored(intensities)),
            ("Clark–Evans", vec![ClarkEvans::new().index(pattern)?]),
            ("neighbours' marks", vec![NeighbourMarks::new().estimate(pattern)?.normalised()]),
        ])
    });
}

#[test]
fn methods_on_a_grid_ignore_place_scale_and_order() {
    assert_invariant(POINTS, false, 1e-6, |seed, map| {
        let (marked, scale) = (moved(seed, map)?, map.scale);
        let pattern = &PointPattern::from_sites(marked.sites().clone(), marked.window().clone())?;
        let geyer =
            GibbsFitter::new(Interaction::geyer(0.05 * scale, 2.0)).quadrature(37).fit(pattern)?;
        Ok::<_, Error>(vec![
            ("F", curve(FFunction::default().resolution(37), pattern, scale, 0)?),
            ("quadrats", vec![QuadratTest::new(3, 3).run(pattern)?.statistic()]),
            ("gamma", vec![estimate_of(&geyer, "gamma")]),
            ("beta", vec![estimate_of(&geyer, "beta") * scale * scale]),
        ])
    });
}

fn plain(input: &Awkward) -> Result<PointPattern, Error> {
    crate::in_unit_square(input.places.clone())
}

fn marked(input: &Awkward) -> Result<PointPattern, Error> {
    plain(input)?.with_marks(input.values.clone())
}

fn typed(input: &Awkward) -> Result<PointPattern, Error> {
    plain(input)?.with_types(input.values.iter().map(|&value| if value > 4.0 { "a" } else { "b" }))
}

fn summarised(summary: impl Summary, pattern: PointPattern) -> Answer {
    let found = summary.evaluate(&pattern, &summary.radii(&pattern)?, &Monitor::new())?;
    answer(found.values(), found.warnings())
}

fn fitted(fit: PatternFit) -> Answer {
    answer(
        fit.coefficients().iter().chain(fit.parameters()).map(Coefficient::estimate),
        fit.warnings(),
    )
}

fn tested(test: PatternTest) -> Answer {
    answer([test.statistic(), test.p_value()], test.warnings())
}

#[test]
fn awkward_input_is_refused_or_answered() {
    let smoother = || KernelIntensity::new(Bandwidth::Likelihood);
    let on_hull = |input: &Awkward| {
        let sites = Sites::from_points(input.places.clone())?;
        let window = Window::convex_hull(&sites)?;
        PointPattern::from_sites(sites, window)
    };
    assert_robust(&[
        ("K", &|input| summarised(KFunction::default(), plain(input)?)),
        ("K in the hull", &|input| {
            summarised(KFunction::default().correction(Correction::Translation), on_hull(input)?)
        }),
        ("cross K", &|input| summarised(KFunction::default().cross("a", "b"), typed(input)?)),
        ("inhomogeneous K", &|input| {
            summarised(
                KFunction::default()
                    .intensity(Intensity::values(&plain(input)?, input.values.clone())),
                plain(input)?,
            )
        }),
        ("pair correlation", &|input| {
            summarised(PairCorrelation::new([0.1, 0.2]).divisor(Divisor::Distance), plain(input)?)
        }),
        ("J", &|input| summarised(JFunction::default().resolution(8), plain(input)?)),
        ("mark correlation", &|input| {
            summarised(MarkCorrelation::new([0.2]).bandwidth(0.2), marked(input)?)
        }),
        ("mark variance", &|input| {
            summarised(MarkCorrelation::variance([0.2]).bandwidth(0.2), marked(input)?)
        }),
        ("intensity", &|input| {
            let found = smoother().fit(&plain(input)?)?;
            answer(found.leave_one_out()?, found.warnings())
        }),
        ("risk", &|input| {
            let found = RelativeRisk::new(smoother()).fit(&typed(input)?)?;
            let shares = found.leave_one_out()?;
            answer(&shares, found.point_gap_warning(shares.column(0).to_vec()).as_slice())
        }),
        ("quadrats", &|input| tested(QuadratTest::new(2, 2).run(&plain(input)?)?)),
        ("Clark–Evans", &|input| tested(ClarkEvans::new().simulations(0).run(&plain(input)?)?)),
        ("neighbours' marks", &|input| {
            tested(
                NeighbourMarks::new().simulations(19).run(&marked(input)?, &RandomLabels::new())?,
            )
        }),
        ("envelope", &|input| {
            let found = EnvelopeTest::new(19).run(
                &plain(input)?,
                &LFunction::new([0.1, 0.2]),
                &Csr::new(),
            )?;
            answer(found.p_value(), found.warnings())
        }),
        ("trend", &|input| {
            fitted(
                GibbsFitter::poisson()
                    .trend(crate::terms("x + y")?)
                    .quadrature(8)
                    .fit(&plain(input)?)?,
            )
        }),
        ("Strauss", &|input| {
            fitted(GibbsFitter::new(Interaction::strauss(0.1)).quadrature(16).fit(&plain(input)?)?)
        }),
        ("Thomas", &|input| fitted(ClusterFitter::thomas().quadrature(8).fit(&plain(input)?)?)),
    ]);
}

#[test]
fn long_work_stops_when_cancelled() -> Outcome {
    let square = Window::unit_square();
    let (few, many) = (uniform(200, &square, 0)?, uniform(200_000, &square, 1)?);
    let strauss = GibbsProcess::strauss(200.0, 0.5, 0.04).steps(1 << 40);
    let model = GibbsFitter::poisson().quadrature(16).fit(&few)?.model().clone();
    assert_cancellable::<Error>(&[
        ("K", &|monitor| KFunction::new([0.4]).monitor(monitor).estimate(&many).map(drop)),
        ("envelope", &|monitor| {
            EnvelopeTest::new(1_000_000)
                .monitor(monitor)
                .run(&few, &LFunction::new([0.1]), &Csr::new())
                .map(drop)
        }),
        ("Clark–Evans", &|monitor| {
            ClarkEvans::new().simulations(10_000_000).monitor(monitor).run(&few).map(drop)
        }),
        ("bandwidth", &|monitor| {
            KernelIntensity::new(Bandwidth::Likelihood).monitor(monitor).fit(&many).map(drop)
        }),
        ("chain", &|monitor| {
            strauss.clone().monitor(monitor).simulate(&square, &mut stream(0)).map(drop)
        }),
        ("Monte Carlo likelihood", &|monitor| {
            let settings =
                GibbsFitter::new(Interaction::strauss(0.04)).method(GibbsMethod::MonteCarlo);
            settings.draws(1_000_000).monitor(monitor).fit(&few).map(drop)
        }),
        ("thinned Strauss", &|monitor| {
            let radii = (0..1000).map(|k| 0.03 + 1e-5 * f64::from(k));
            ThinnedStraussFitter::new(radii).draws(1000).monitor(monitor).fit(&few).map(drop)
        }),
        ("residuals", &|monitor| {
            Diagnosis::new(Residual::Raw)
                .simulations(1000)
                .monitor(monitor)
                .run(&model, &few)
                .map(drop)
        }),
    ]);
    Ok(())
}
