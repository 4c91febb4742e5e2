//! The settings that choose a summary function, which summaries, envelopes and tests share.

use spatial_core::internal::text::list;
use spatial_pp::{
    Censoring, Correction, Divisor, IntensityCorrection, Kernel, KernelIntensity, Radii,
    TestFunction,
};

use super::bandwidth::KernelBandwidth;
use super::function_choices::{EdgeCorrection, Function, MarkFunction};
use super::input::Marks;
use super::intensity::IntensitySource;
use super::points::Points;
use super::smoothing::smoother;
use crate::error::Error;
use crate::settings::choice::Choice;
use crate::settings::{check, settings};

settings! {
    /// Which summary function to estimate, and how. A setting that does not apply to the function is refused.
    pub struct FunctionSettings {
        /// Sets the summary function. The default is K.
        fun: Option<Function>,
        /// Sets the edge correction. The default is Kaplan and Meier's for G, F and J, and otherwise isotropic.
        correction: Option<EdgeCorrection>,
        /// Sets the greatest of 513 distances. By default it is chosen from the window and the intensity.
        rmax: Option<f64>,
        /// Sets the distances, in increasing order.
        r: Vec<f64>,
        /// Looks only from the points of this type.
        from: Option<String>,
        /// Looks only to the points of this type. The default is any type.
        to: Option<String>,
        /// Makes K and L count only the neighbours between two bearings, in degrees clockwise from north.
        sector: Option<[f64; 2]>,
        /// Sets the standard deviation of the kernel, for the pair correlation, the moment and mark correlations. By
        /// default it is chosen from the intensity.
        bandwidth: Option<f64>,
        /// Sets what the pair correlation divides by. The default is its argument.
        #[serde(with = "crate::settings::choice::optional")]
        divisor: Option<Divisor>,
        /// Sets the cells along a side of the grid, for F, J and the moment. The default is 128, or more for many
        /// points.
        resolution: Option<usize>,
        /// Sets the function of two numeric marks. The default is their product.
        mark_function: Option<MarkFunction>,
        /// Keeps the mark correlation from being divided by its value for independent marks.
        unnormalised: bool,
        /// Takes out a varying intensity, by its leave-one-out kernel estimate.
        inhom: bool,
        /// Takes out a varying intensity that is known, from a column or a raster.
        intensity: Option<IntensitySource>,
        /// Sets the bandwidth of the kernel estimate. The default is an eighth of the window's shorter side.
        sigma: Option<KernelBandwidth>,
        /// Sets the kernel of that estimate. The default is Gaussian.
        #[serde(with = "crate::settings::choice::optional")]
        kernel: Option<Kernel>,
        /// Scales the intensities so that their reciprocals sum to the window's area.
        renormalise: bool,
        /// Sets the intensity that an inhomogeneous G, F or J thins to. The default is the least at a point.
        lower_bound: Option<f64>,
    }
}

/// Gives an analysis with a field `function` the commonest of those setters.
macro_rules! function_shortcuts {
    ($analysis:ident) => {
        impl $analysis {
            /// Sets the summary function, as [`FunctionSettings::fun`] does.
            pub fn fun(self, fun: $crate::pp::Function) -> Self {
                Self { function: self.function.fun(fun), ..self }
            }

            /// Sets the greatest distance, as [`FunctionSettings::rmax`] does.
            pub fn rmax(self, rmax: f64) -> Self {
                Self { function: self.function.rmax(rmax), ..self }
            }

            /// Sets the distances, as [`FunctionSettings::r`] does.
            pub fn r(self, r: impl IntoIterator<Item = f64>) -> Self {
                Self { function: self.function.r(r), ..self }
            }
        }
    };
}

pub(super) use function_shortcuts;

impl FunctionSettings {
    pub(super) fn function(&self) -> Function {
        self.fun.unwrap_or(Function::K)
    }

    fn is_rescaled(&self) -> bool {
        matches!(self.function(), Function::RescaledG | Function::RescaledF)
    }

    pub(super) fn has_type_pairs(&self) -> bool {
        matches!(
            self.function(),
            Function::K | Function::L | Function::Pcf | Function::G | Function::J
        )
    }

    pub(super) fn marks(&self) -> Marks {
        use Function::{E, Kmark, Lmark, Markcorr, Markvario, Rmark, V};
        match self.function() {
            Markcorr | Rmark | Markvario | E | V | Kmark | Lmark => Marks::Numbers,
            _ if self.from.is_some() => Marks::Types,
            _ => Marks::Unused,
        }
    }

    /// The kernel estimate that is asked for. Diggle's correction is the one that simulates exactly.
    pub(super) fn smoother(&self) -> Option<KernelIntensity> {
        let is_wanted = self.inhom || self.is_rescaled() && self.intensity.is_none();
        is_wanted.then(|| smoother(self.sigma, self.kernel, Some(IntensityCorrection::Diggle)))
    }

    pub(super) fn radii(&self) -> Radii {
        match self.rmax {
            Some(greatest) => Radii::up_to(greatest),
            None if self.r.is_empty() => Radii::default(),
            None => self.r.clone().into(),
        }
    }

    pub(super) fn test_function(&self) -> TestFunction {
        match self.mark_function {
            None | Some(MarkFunction::Product) => TestFunction::product(),
            Some(MarkFunction::First) => TestFunction::first(),
            Some(MarkFunction::Second) => TestFunction::second(),
            Some(MarkFunction::Difference) => TestFunction::half_squared_difference(),
            Some(MarkFunction::Equal) => TestFunction::new(|a, b| f64::from(a == b)),
        }
    }

    /// The correction of a sum over pairs, if one was given.
    pub(super) fn weights(&self) -> Option<Correction> {
        Some(match self.correction? {
            EdgeCorrection::Isotropic => Correction::Isotropic,
            EdgeCorrection::Translation => Correction::Translation,
            EdgeCorrection::Ohser => Correction::Ohser,
            EdgeCorrection::Border => Correction::Border,
            EdgeCorrection::None => Correction::Uncorrected,
            _ => return None,
        })
    }

    /// The correction of a distance to the nearest point, if one was given.
    pub(super) fn censoring(&self) -> Option<Censoring> {
        Some(match self.correction? {
            EdgeCorrection::Km => Censoring::KaplanMeier,
            EdgeCorrection::Border => Censoring::Border,
            EdgeCorrection::Hanisch => Censoring::Hanisch,
            EdgeCorrection::None => Censoring::Uncorrected,
            _ => return None,
        })
    }

    /// Refuses values that are out of range, and settings that go together under no function.
    pub(super) fn check_values(&self, points: &Points) -> Result<(), Error> {
        check::positive("rmax", self.rmax)?;
        check::non_negative("r", self.r.iter().copied())?;
        check::finite("sector", self.sector.into_iter().flatten())?;
        check::positive("bandwidth", self.bandwidth)?;
        check::count("resolution", self.resolution)?;
        KernelBandwidth::check("sigma", self.sigma)?;
        check::positive("lower_bound", self.lower_bound)?;
        let (from, intensity) =
            (("from", self.from.is_some()), ("intensity", self.intensity.is_some()));
        check::excludes(("r", !self.r.is_empty()), &[("rmax", self.rmax.is_some())])?;
        check::needs(from, ("marks", points.marks.is_some()))?;
        check::needs(("to", self.to.is_some()), from)?;
        check::excludes(
            intensity,
            &[
                ("inhom", self.inhom),
                ("sigma", self.sigma.is_some()),
                ("kernel", self.kernel.is_some()),
            ],
        )?;
        check::needs(
            ("lower_bound", self.lower_bound.is_some()),
            ("inhom", self.inhom || intensity.1),
        )
    }

    /// Refuses the settings of a function that is to be tested, unless it is a single curve.
    pub(super) fn check_curve(&self) -> Result<(), Error> {
        if matches!(self.function(), Function::All | Function::Moment) {
            return Err(Error::usage(
                "a test needs a single curve, so ⟦fun all⟧ and moment go only with `pp summary`",
            ));
        }
        self.check()
    }

    /// Refuses settings that do not go with the function, before any file is read.
    pub(super) fn check(&self) -> Result<(), Error> {
        let is_varying = self.inhom || self.intensity.is_some();
        let distances = if is_varying { "border none" } else { "km border hanisch none" };
        let (settings, corrections) = match self.function() {
            Function::K | Function::L => ("r from sector inhom", CUMULATIVE),
            Function::Pcf => ("r from bandwidth divisor inhom", SMOOTHED),
            Function::G => ("r from inhom lower_bound", distances),
            Function::F => ("r resolution inhom lower_bound", distances),
            Function::J => ("r from resolution inhom lower_bound", distances),
            Function::All => ("r", "isotropic translation ohser border km hanisch none"),
            Function::Moment => ("from bandwidth resolution inhom", "translation"),
            Function::RescaledG => ("r inhom", "km"),
            Function::RescaledF => ("r resolution inhom", "km"),
            Function::Markcorr => ("r bandwidth mark_function unnormalised", SMOOTHED),
            Function::Rmark | Function::Markvario | Function::E | Function::V => {
                ("r bandwidth", SMOOTHED)
            }
            Function::Kmark | Function::Lmark => ("r mark_function sector inhom", CUMULATIVE),
        };
        let tunes_kernel = self.sigma.is_some() || self.kernel.is_some() || self.renormalise;
        if tunes_kernel && !is_varying && !self.is_rescaled() {
            return Err(Error::usage(
                "⟦sigma⟧, ⟦kernel⟧ and ⟦renormalise⟧ need a varying intensity; add ⟦inhom⟧",
            ));
        }
        let subject = format!(
            "{}⟦fun {}⟧",
            if is_varying { "an inhomogeneous " } else { "" },
            self.function().to_name()
        );
        self.allow(&subject, &format!("fun rmax {settings}"), corrections)
    }

    /// Refuses any setting or correction that is not among some words.
    pub(super) fn allow(
        &self,
        subject: &str,
        settings: &str,
        corrections: &str,
    ) -> Result<(), Error> {
        let given = [
            ("fun", self.fun.is_some()),
            ("rmax", self.rmax.is_some()),
            ("r", !self.r.is_empty()),
            ("from", self.from.is_some()),
            ("sector", self.sector.is_some()),
            ("bandwidth", self.bandwidth.is_some()),
            ("divisor", self.divisor.is_some()),
            ("resolution", self.resolution.is_some()),
            ("mark_function", self.mark_function.is_some()),
            ("unnormalised", self.unnormalised),
            ("lower_bound", self.lower_bound.is_some()),
            ("correction", self.correction.is_some() && corrections.is_empty()),
        ];
        let varying = [
            ("inhom", self.inhom),
            ("intensity", self.intensity.is_some()),
            ("sigma", self.sigma.is_some()),
            ("kernel", self.kernel.is_some()),
            ("renormalise", self.renormalise),
        ];
        let has = |words: &str, word: &str| words.split(' ').any(|listed| listed == word);
        let mut all =
            given.into_iter().chain(varying.into_iter().filter(|_| !has(settings, "inhom")));
        let fault = if let Some((name, _)) =
            all.find(|&(name, is_given)| is_given && !has(settings, name))
        {
            format!("⟦{name}⟧ does not apply to {subject}; leave it out")
        } else if self.correction.is_some_and(|edge| !has(corrections, edge.to_name())) {
            let choices =
                list(&Vec::from_iter(corrections.split(' ')), usize::MAX).replace(" and ", " or ");
            format!("{subject} takes ⟦correction {choices}⟧")
        } else if !self.r.is_sorted_by(|a, b| a < b) {
            "the distances in ⟦r⟧ must increase; sort them, and remove repeats".into()
        } else {
            return Ok(());
        };
        Err(Error::usage(fault))
    }
}

pub(super) const CUMULATIVE: &str = "isotropic translation ohser border none";
pub(super) const SMOOTHED: &str = "isotropic translation ohser none";
