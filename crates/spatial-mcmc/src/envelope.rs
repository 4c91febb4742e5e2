use std::fmt;

use ndarray::{Array2, ArrayView1, ArrayView2, s};
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::{Seed, Warning, WarningKind};

use crate::deviation::{self, Deviations};
use crate::{Alternative, Error, Replicates, extreme_rank};

/// How simulated curves are made into a band.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EnvelopeKind {
    /// The global rank envelope, ordered by extreme rank length. Under the null hypothesis the curve
    /// leaves the band anywhere with probability at most the level, and the test has a p-value.
    #[default]
    #[doc(alias("rank_envelope", "erl"))]
    Rank,
    /// Order statistics at each argument. The level holds for one argument chosen in advance; the
    /// whole curve leaves the band far more often, so there is no p-value.
    Pointwise,
    /// The maximum absolute deviation from a reference curve. Its band, the simultaneous envelope, has
    /// a constant width, so it is powerful only where the curves vary about equally.
    #[serde(rename = "mad")]
    #[doc(alias = "mad.test")]
    MaximumDeviation,
    /// The integrated squared deviation from a reference curve: the test of Diggle, Cressie, Loosmore and
    /// Ford. The band only shows the range of the curves that it does not reject.
    #[serde(rename = "dclf")]
    #[doc(alias = "dclf.test")]
    IntegratedDeviation,
}

/// Compares an observed curve with simulated ones.
///
/// Arguments at which any curve is NaN are left out of the test, which stays exact, and have no
/// band. Time grows as `m s log s` for `s` curves of `m` values.
///
/// ```
/// use spatial_mcmc::ndarray::Array1;
/// use spatial_mcmc::{EnvelopeRule, Error, MonteCarlo};
///
/// let noise = MonteCarlo::new(199).run(10, |stream, curve| {
///     Ok::<_, Error>(curve.fill_with(|| stream.normal()))
/// })?;
/// let envelope = EnvelopeRule::default().apply(Array1::from_elem(10, 5.0).view(), &noise)?;
/// assert_eq!(envelope.p_value(), Some(1.0 / 200.0));
/// # Ok::<(), Error>(())
/// ```
///
/// # References
/// Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn (2017), Global envelope tests for spatial
/// processes, *JRSS B* 79, 381–404.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias = "global_envelope_test")]
pub struct EnvelopeRule {
    kind: EnvelopeKind,
    significance: f64,
    alternative: Alternative,
    reference: Option<Vec<f64>>,
    arguments: Option<Vec<f64>>,
}

impl Default for EnvelopeRule {
    fn default() -> Self {
        Self::new(EnvelopeKind::default())
    }
}

impl EnvelopeRule {
    /// Prepares a two-sided envelope at level 0.05.
    pub fn new(kind: EnvelopeKind) -> Self {
        Self {
            kind,
            significance: 0.05,
            alternative: Alternative::TwoSided,
            reference: None,
            arguments: None,
        }
    }

    /// Sets the significance level.
    pub fn significance(self, significance: f64) -> Self {
        Self { significance, ..self }
    }

    /// Sets the side. A one-sided band is infinite on its other side.
    pub fn alternative(self, alternative: Alternative) -> Self {
        Self { alternative, ..self }
    }

    /// Sets the curve from which deviations are measured. The default is the mean of all the curves, the
    /// data's included, which keeps the test exact.
    pub fn reference(self, curve: impl IntoIterator<Item = f64>) -> Self {
        Self { reference: Some(curve.into_iter().collect()), ..self }
    }

    /// Sets the increasing arguments over which deviations are integrated. The default is 0, 1, 2 and so on.
    pub fn arguments(self, arguments: impl IntoIterator<Item = f64>) -> Self {
        Self { arguments: Some(arguments.into_iter().collect()), ..self }
    }

    /// Checks the settings, which saves simulating in vain.
    ///
    /// # Errors
    /// Fails unless the level is between 0 and 1.
    pub fn check(&self) -> Result<(), Error> {
        let valid = self.significance > 0.0 && self.significance < 1.0;
        Ok(check::that(valid, "significance", "between 0 and 1, such as 0.05", self.significance)?)
    }

    /// Computes the band and the test.
    ///
    /// # Errors
    /// Fails if the level is invalid, the curves differ in length, or no argument has a value in all.
    pub fn apply(
        &self,
        observed: ArrayView1<'_, f64>,
        replicates: &Replicates,
    ) -> Result<Envelope, Error> {
        self.check()?;
        let simulated = replicates.values();
        let (simulations, width) = simulated.dim();
        check::length("observed", observed.len(), width)?;
        for (name, given) in [("reference", &self.reference), ("arguments", &self.arguments)] {
            check::length(name, given.as_ref().map_or(width, Vec::len), width)?;
            check::that(
                given.iter().flatten().all(|value| value.is_finite()),
                name,
                "finite",
                "not",
            )?;
        }
        let increasing = self.arguments.iter().all(|all| all.is_sorted_by(|a, b| a < b));
        check::that(increasing, "arguments", "increasing", "not")?;
        let mut curves = Array2::zeros((simulations + 1, width));
        curves.row_mut(0).assign(&observed);
        curves.slice_mut(s![1.., ..]).assign(&simulated);
        let defined: Vec<usize> =
            (0..width).filter(|&k| !curves.column(k).iter().any(|value| value.is_nan())).collect();
        if defined.is_empty() {
            return Err(Error::UndefinedStatistic {});
        }

        // Each step of the level is worth one curve, or one on each side of a pointwise band.
        let two_tails =
            (self.kind, self.alternative) == (EnvelopeKind::Pointwise, Alternative::TwoSided);
        let step = if two_tails { 2.0 } else { 1.0 };
        let affordable = (self.significance * (simulations + 1) as f64 / step + 1e-9) as usize;
        let excluded = affordable.clamp(1, simulations);
        let mut envelope = Envelope {
            test: self.kind,
            alternative: self.alternative,
            significance: (step * excluded as f64 / (simulations + 1) as f64).min(1.0),
            simulations,
            seed: replicates.seed(),
            lower: vec![f64::NAN; width],
            upper: vec![f64::NAN; width],
            mean: vec![f64::NAN; width],
            statistic: None,
            p_value: None,
            warnings: Vec::new(),
        };
        match self.kind {
            EnvelopeKind::Rank => {
                let as_extreme =
                    extreme_rank::as_extreme(curves.view(), &defined, self.alternative);
                envelope.fill_with_hull(curves.view(), &defined, as_extreme, excluded);
            }
            EnvelopeKind::MaximumDeviation | EnvelopeKind::IntegratedDeviation => {
                let mean = |k| curves.column(k).iter().sum::<f64>() / curves.nrows() as f64;
                let reference =
                    self.reference.clone().unwrap_or_else(|| (0..width).map(mean).collect());
                let deviations = Deviations {
                    curves: curves.view(),
                    defined: &defined,
                    reference,
                    alternative: self.alternative,
                };
                envelope.fill_by_deviation(&deviations, self.arguments.as_deref(), excluded);
            }
            EnvelopeKind::Pointwise => envelope.fill_pointwise(simulated, &defined, excluded),
        }
        for &k in &defined {
            envelope.mean[k] = simulated.column(k).iter().sum::<f64>() / simulations as f64;
            match self.alternative {
                Alternative::Greater => envelope.lower[k] = f64::NEG_INFINITY,
                Alternative::Less => envelope.upper[k] = f64::INFINITY,
                Alternative::TwoSided => {}
            }
        }
        if affordable == 0 {
            let message = format!(
                "level {} needs at least {} simulations; with {simulations} the band has level {}",
                self.significance,
                (step / self.significance - 1e-9).ceil() - 1.0,
                number(envelope.significance),
            );
            envelope.warnings.push(Warning::new(WarningKind::FewSimulations, message));
        }
        if defined.iter().all(|&k| curves.column(k).iter().all(|&value| value == observed[k])) {
            let message = "every simulated curve equals the data's, so the test can find nothing; \
                           evaluate the curve elsewhere";
            envelope.warnings.push(Warning::new(WarningKind::BeyondValidRange, message));
        }
        if defined.len() < width {
            let message = format!(
                "the envelope leaves out {} of {width} values, where the data or a simulation has none",
                width - defined.len()
            );
            envelope.warnings.push(Warning::new(WarningKind::UndefinedValues, message));
        }
        Ok(envelope)
    }
}

/// A band of simulated curves, made by an [`EnvelopeRule`].
#[derive(Clone, Debug, Serialize)]
pub struct Envelope {
    test: EnvelopeKind,
    alternative: Alternative,
    significance: f64,
    simulations: usize,
    seed: Seed,
    lower: Vec<f64>,
    upper: Vec<f64>,
    mean: Vec<f64>,
    statistic: Option<f64>,
    p_value: Option<f64>,
    warnings: Vec<Warning>,
}

impl Envelope {
    /// Sets the p-value, and the band, which is the hull of the curves that the test would not reject.
    fn fill_with_hull(
        &mut self,
        curves: ArrayView2<'_, f64>,
        defined: &[usize],
        as_extreme: Vec<usize>,
        excluded: usize,
    ) {
        self.p_value = Some(as_extreme[0] as f64 / curves.nrows() as f64);
        for (curve, _) in curves.rows().into_iter().zip(as_extreme).filter(|(_, n)| *n > excluded) {
            for &k in defined {
                self.lower[k] = self.lower[k].min(curve[k]);
                self.upper[k] = self.upper[k].max(curve[k]);
            }
        }
    }

    fn fill_by_deviation(
        &mut self,
        deviations: &Deviations<'_>,
        arguments: Option<&[f64]>,
        excluded: usize,
    ) {
        let is_maximum = self.test == EnvelopeKind::MaximumDeviation;
        let statistics =
            if is_maximum { deviations.greatest() } else { deviations.integrated(arguments) };
        let as_extreme = deviation::as_extreme(&statistics);
        let kept = statistics.iter().zip(&as_extreme).filter(|(_, count)| **count > excluded);
        let critical =
            kept.fold(f64::NEG_INFINITY, |widest, (&statistic, _)| widest.max(statistic));
        self.statistic = Some(statistics[0]);
        self.fill_with_hull(deviations.curves, deviations.defined, as_extreme, excluded);
        for &k in deviations.defined.iter().filter(|_| is_maximum) {
            // Rounding must not put a curve that was kept outside the band.
            self.lower[k] = self.lower[k].min(deviations.reference[k] - critical);
            self.upper[k] = self.upper[k].max(deviations.reference[k] + critical);
        }
    }

    fn fill_pointwise(&mut self, simulated: ArrayView2<'_, f64>, defined: &[usize], rank: usize) {
        for &k in defined {
            let mut values = simulated.column(k).to_vec();
            values.sort_unstable_by(f64::total_cmp);
            (self.lower[k], self.upper[k]) = (values[rank - 1], values[values.len() - rank]);
        }
    }

    /// How the band was made.
    pub fn kind(&self) -> EnvelopeKind {
        self.test
    }

    /// The side tested.
    pub fn alternative(&self) -> Alternative {
        self.alternative
    }

    /// The level that the band really has, which is a whole number of curves out of all.
    pub fn significance(&self) -> f64 {
        self.significance
    }

    /// The number of simulated curves.
    pub fn simulations(&self) -> usize {
        self.simulations
    }

    /// The seed of the simulations.
    pub fn seed(&self) -> Seed {
        self.seed
    }

    /// The band's lower edge.
    pub fn lower(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.lower)
    }

    /// The band's upper edge.
    pub fn upper(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.upper)
    }

    /// The mean of the simulated curves.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.mean)
    }

    /// The data's deviation, in a deviation test.
    pub fn statistic(&self) -> Option<f64> {
        self.statistic
    }

    /// The p-value of a global test; none for a pointwise envelope.
    pub fn p_value(&self) -> Option<f64> {
        self.p_value
    }

    /// Warnings of too few simulations for the level, and of arguments that were left out.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Envelope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.test {
            EnvelopeKind::Rank => "Global rank envelope (extreme rank length)",
            EnvelopeKind::Pointwise => "Pointwise envelope",
            EnvelopeKind::MaximumDeviation => "Maximum deviation test",
            EnvelopeKind::IntegratedDeviation => "Integrated deviation test",
        };
        let (runs, level) = (count(self.simulations, "simulation"), number(self.significance));
        write!(f, "{name} of {runs}, seed {}, level {level}, {}", self.seed, self.alternative)?;
        self.p_value.map_or(Ok(()), |p| write!(f, ": p = {}", number(p)))
    }
}
