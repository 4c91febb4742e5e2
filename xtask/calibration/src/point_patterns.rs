//! Tests of point patterns.

use spatial_pp::EnvelopeKind::{IntegratedDeviation, MaximumDeviation, Pointwise, Rank};
use spatial_pp::*;

use crate::data::{clustered, field_marked, labelled, mask, polygon, sloping, superposed, uniform};
use crate::run::Fallible;
use crate::sizes::{Case, SIMULATIONS};

trait Source: Fn(&mut Stream) -> Fallible<PointPattern> + Clone + Sync + 'static {}
impl<F: Fn(&mut Stream) -> Fallible<PointPattern> + Clone + Sync + 'static> Source for F {}

/// The p-value of a test of a pattern under a seed.
trait Test: Fn(&PointPattern, Seed) -> Result<f64, Error> + Sync + 'static {}
impl<F: Fn(&PointPattern, Seed) -> Result<f64, Error> + Sync + 'static> Test for F {}

fn radii(greatest: f64) -> Radii {
    (1..=16).map(|step| greatest * f64::from(step) / 16.0).collect()
}

fn trial(
    source: &impl Source,
    test: impl Test,
) -> impl Fn(&mut Stream, Seed) -> Fallible<f64> + Sync + 'static {
    let source = source.clone();
    move |stream, seed| Ok(test(&source(stream)?, seed)?)
}

fn envelope(
    kind: EnvelopeKind,
    against_theory: bool,
    summary: impl Summary + 'static,
    null: impl NullModel + Clone + 'static,
) -> impl Test {
    fitted_envelope(kind, against_theory, summary, move |_| Ok(null.clone()))
}

/// A pointwise band counts as rejecting if the curve leaves it at its last distance.
fn fitted_envelope<N: NullModel>(
    kind: EnvelopeKind,
    against_theory: bool,
    summary: impl Summary + 'static,
    fit: impl Fn(&PointPattern) -> Result<N, Error> + Sync + 'static,
) -> impl Test {
    move |pattern: &PointPattern, seed: Seed| {
        let test = EnvelopeTest::new(SIMULATIONS)
            .rule(EnvelopeRule::new(kind))
            .against_theory(against_theory);
        let result = test.seed(seed).run(pattern, &summary, &fit(pattern)?)?;
        let (band, last) = (result.envelope(), result.observed().values().len() - 1);
        let is_inside =
            (band.lower()[last]..=band.upper()[last]).contains(&result.observed().values()[last]);
        Ok(result.p_value().unwrap_or(f64::from(is_inside)))
    }
}

fn quadrats(simulations: usize) -> impl Test {
    move |pattern: &PointPattern, seed: Seed| {
        Ok(QuadratTest::new(3, 3).simulations(simulations).seed(seed).run(pattern)?.p_value())
    }
}

fn clark_evans(correction: ClarkEvansCorrection, simulations: usize) -> impl Test {
    let test = ClarkEvans::new().correction(correction).simulations(simulations);
    move |pattern: &PointPattern, seed: Seed| Ok(test.clone().seed(seed).run(pattern)?.p_value())
}

fn close_marks(pattern: &PointPattern, seed: Seed) -> Result<f64, Error> {
    Ok(CloseMarksTest::new(SIMULATIONS).seed(seed).run(pattern, &RandomLabels::new())?.p_value())
}

pub(crate) fn cases() -> Fallible<Vec<Case>> {
    let mut cases = Vec::from_iter([randomness()?, types()?, marks()].into_iter().flatten());
    cases.sort_by_key(|case| !case.is_exact);
    Ok(cases)
}

fn randomness() -> Fallible<Vec<Case>> {
    let within = |window: Window| move |stream: &mut Stream| uniform(60, &window, stream);
    let [square, polygon, mask, cube] = [
        Window::unit_square(),
        polygon()?,
        mask()?,
        Window::cuboid([0.0, 1.0], [0.0, 1.0], [0.0, 1.0])?,
    ]
    .map(within);
    let [in_square, in_polygon, in_mask, in_cube] =
        ["Uniform, square", "Uniform, polygon with a hole", "Uniform, mask", "Uniform, cube"];
    let l = || LFunction::new(radii(0.2));
    let barnard = |pattern: &PointPattern, seed: Seed| {
        Ok(BarnardTest::new(SIMULATIONS)
            .seed(seed)
            .run_at(pattern, &PairCorrelation::default(), 0.1, &Csr::new())?
            .p_value())
    };
    let smoother =
        KernelIntensity::new(Bandwidth::Fixed(0.2)).correction(IntensityCorrection::Diggle);
    let intensity = Intensity::leave_one_out(smoother.clone());
    let smoothed = move |pattern: &PointPattern| smoother.fit(pattern);
    Ok(vec![
        Case::exact(
            "Rank envelope of L",
            in_square,
            trial(&square, envelope(Rank, false, l(), Csr::new())),
        ),
        Case::exact(
            "Rank envelope of translation K",
            in_mask,
            trial(
                &mask,
                envelope(
                    Rank,
                    false,
                    KFunction::new(radii(0.2)).correction(Correction::Translation),
                    Csr::new(),
                ),
            ),
        ),
        Case::exact(
            "Rank envelope of L",
            in_cube,
            trial(&cube, envelope(Rank, false, LFunction::new(radii(0.3)), Csr::new())),
        ),
        Case::exact(
            "Rank envelope of J",
            in_square,
            trial(
                &square,
                envelope(Rank, false, JFunction::new(radii(0.08)).resolution(16), Csr::new()),
            ),
        ),
        Case::exact(
            "Pointwise envelope of L, at one distance",
            in_square,
            trial(&square, envelope(Pointwise, false, l(), Csr::new())),
        ),
        Case::exact(
            "Maximum deviation of L from theory",
            in_polygon,
            trial(&polygon, envelope(MaximumDeviation, true, l(), Csr::new())),
        ),
        Case::exact(
            "Maximum deviation of G from the mean",
            in_square,
            trial(
                &square,
                envelope(MaximumDeviation, false, GFunction::new(radii(0.12)), Csr::new()),
            ),
        ),
        Case::exact(
            "Integrated deviation of F from theory",
            in_square,
            trial(
                &square,
                envelope(
                    IntegratedDeviation,
                    true,
                    FFunction::new(radii(0.12)).resolution(16),
                    Csr::new(),
                ),
            ),
        ),
        Case::exact(
            "Integrated deviation of L from the mean",
            in_square,
            trial(&square, envelope(IntegratedDeviation, false, l(), Csr::new())),
        ),
        Case::exact("Barnard's test of g at one distance", in_square, trial(&square, barnard)),
        Case::exact("Quadrats, simulated", in_polygon, trial(&polygon, quadrats(SIMULATIONS))),
        Case::exact(
            "Clark–Evans, simulated",
            in_polygon,
            trial(&polygon, clark_evans(ClarkEvansCorrection::KaplanMeier, SIMULATIONS)),
        ),
        Case::approximate("Quadrats, chi-square", in_square, trial(&square, quadrats(0))),
        Case::approximate(
            "Clark–Evans, normal, Donnelly's correction",
            in_square,
            trial(&square, clark_evans(ClarkEvansCorrection::Donnelly, 0)),
        ),
        Case::approximate(
            "Clark–Evans, normal, no correction",
            in_square,
            trial(&square, clark_evans(ClarkEvansCorrection::Uncorrected, 0)),
        ),
        Case::approximate(
            "Rank envelope of L, Poisson number of points",
            in_square,
            trial(
                &square,
                fitted_envelope(Rank, false, l(), |pattern| Ok(Poisson::new(pattern.intensity()))),
            ),
        ),
        Case::approximate(
            "Rank envelope of inhomogeneous L",
            "Independent, with a trend",
            trial(
                &sloping,
                fitted_envelope(
                    Rank,
                    false,
                    KFunction::new(radii(0.15)).intensity(intensity).into_l(),
                    smoothed,
                ),
            ),
        ),
    ])
}

fn types() -> Fallible<Vec<Case>> {
    let uniform =
        |stream: &mut Stream| labelled(uniform(100, &Window::unit_square(), stream)?, stream);
    let labelled =
        |stream: &mut Stream| labelled(clustered(&Window::unit_square(), stream)?, stream);
    let [square, polygon] = [Window::unit_square(), polygon()?]
        .map(|window| move |stream: &mut Stream| superposed(&window, stream));
    let (cross, dot) = (
        || KFunction::new(radii(0.15)).cross("a", "b").into_l(),
        GFunction::new(radii(0.06)).dot("a"),
    );
    let shifts = || envelope(Rank, false, cross(), ToroidalShift::new("b"));
    let data = "Clusters, independent types";
    Ok(vec![
        Case::exact(
            "Cross L, uniform points",
            "Two uniform types",
            trial(&uniform, envelope(Rank, false, cross(), Csr::new())),
        ),
        Case::exact(
            "Cross L, random labelling",
            data,
            trial(&labelled, envelope(Rank, false, cross(), RandomLabels::new())),
        ),
        Case::exact(
            "Dot G, random labelling",
            data,
            trial(&labelled, envelope(IntegratedDeviation, false, dot, RandomLabels::new())),
        ),
        Case::exact("Cross L, toroidal shifts", "Two uniform types", trial(&uniform, shifts())),
        Case::approximate(
            "Cross L, toroidal shifts",
            "Two clustered types, square",
            trial(&square, shifts()),
        ),
        Case::approximate(
            "Cross L, toroidal shifts",
            "Two clustered types, polygon",
            trial(&polygon, shifts()),
        ),
    ])
}

fn marks() -> Vec<Case> {
    let independent =
        |stream: &mut Stream| labelled(clustered(&Window::unit_square(), stream)?, stream);
    let (r, labels) = (|| radii(0.12), RandomLabels::new);
    let neighbours = |pattern: &PointPattern, seed: Seed| {
        Ok(NeighbourMarks::new()
            .simulations(SIMULATIONS)
            .seed(seed)
            .run(pattern, &RandomLabels::new())?
            .p_value())
    };
    let permuted = |deviation: MarkDeviation| envelope(MaximumDeviation, true, deviation, labels());
    let field = |deviation: MarkDeviation| {
        fitted_envelope(MaximumDeviation, true, deviation, |pattern| {
            GeostatisticalMarks::fit(pattern, &Monitor::new())
        })
    };
    let (data, correlated) = ("Clusters, independent marks", "Clusters, marks from a field");
    vec![
        Case::exact(
            "Mark correlation, permuted",
            data,
            trial(&independent, envelope(Rank, false, MarkCorrelation::new(r()), labels())),
        ),
        Case::exact("Nearest-neighbour index, permuted", data, trial(&independent, neighbours)),
        Case::exact(
            "Mark-weighted K, permuted",
            data,
            trial(&independent, permuted(MarkDeviation::new(r()))),
        ),
        Case::exact(
            "E(r), permuted",
            data,
            trial(&independent, permuted(MarkDeviation::mean(r()))),
        ),
        Case::exact(
            "V(r), permuted",
            data,
            trial(&independent, permuted(MarkDeviation::variance(r()))),
        ),
        Case::exact("Close marks, permuted", data, trial(&independent, close_marks)),
        Case::approximate(
            "Mark correlation, resampled",
            data,
            trial(
                &independent,
                envelope(Rank, false, MarkCorrelation::new(r()), labels().resample(true)),
            ),
        ),
        Case::approximate(
            "Mark-weighted K, permuted",
            correlated,
            trial(&field_marked, permuted(MarkDeviation::new(r()))),
        ),
        Case::approximate(
            "Mark-weighted K, fitted field",
            correlated,
            trial(&field_marked, field(MarkDeviation::new(r()))),
        ),
        Case::approximate(
            "E(r), permuted",
            correlated,
            trial(&field_marked, permuted(MarkDeviation::mean(r()))),
        ),
        Case::approximate(
            "E(r), fitted field",
            correlated,
            trial(&field_marked, field(MarkDeviation::mean(r()))),
        ),
        Case::approximate(
            "V(r), fitted field",
            correlated,
            trial(&field_marked, field(MarkDeviation::variance(r()))),
        ),
        Case::approximate("Close marks, permuted", correlated, trial(&field_marked, close_marks)),
    ]
}
