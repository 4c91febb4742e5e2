//! The options that choose a summary function, which `summary`, `envelope` and `test` share.

use clap::{Args, ValueEnum};
use spatial_core::internal::text::list;
use spatial_pp::{Bandwidth, Censoring, Correction, KernelIntensity, Radii, TestFunction};

use super::pattern::Marks;
use super::smoothing;
use crate::failure::Failure;
use crate::options;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Function {
    /// Ripley's K
    #[value(name = "K", alias = "k")]
    K,
    /// Besag's L, the root of K / π
    #[value(name = "L", alias = "l")]
    L,
    /// The pair correlation
    Pcf,
    /// The distribution of the distance from a point to its nearest neighbour
    #[value(name = "G")]
    G,
    /// The distribution of the distance from any place to the nearest point
    #[value(name = "F")]
    F,
    /// (1 - G) / (1 - F)
    #[value(name = "J")]
    J,
    /// F, G, J and K together
    All,
    /// A map of the reduced second-moment measure: the pair correlation in each direction
    #[value(alias = "Kmeasure")]
    Moment,
    /// G, with each distance rescaled to the number of points expected within it
    #[value(name = "rescaled-G", alias = "rescaled-g")]
    RescaledG,
    /// F, rescaled likewise
    #[value(name = "rescaled-F", alias = "rescaled-f")]
    RescaledF,
    /// The mark correlation, Stoyan's unless --mark-function is given
    Markcorr,
    /// The r-mark function: E over the mean mark
    Rmark,
    /// The mark variogram
    Markvario,
    /// The mean mark of a point that has another r away
    #[value(name = "E", alias = "Emark")]
    E,
    /// The variance of such a mark
    #[value(name = "V", alias = "Vmark")]
    V,
    /// The mark-weighted K
    #[value(name = "Kmark", alias = "kmark")]
    Kmark,
    /// Its L
    #[value(name = "Lmark", alias = "lmark")]
    Lmark,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Edge {
    #[value(alias = "ripley")]
    Isotropic,
    #[value(alias = "translate")]
    Translation,
    Ohser,
    #[value(alias = "rs")]
    Border,
    #[value(aliases = ["kaplan-meier", "cdf"])]
    Km,
    #[value(aliases = ["chiu-stoyan", "cs", "han"])]
    Hanisch,
    Donnelly,
    #[value(alias = "raw")]
    None,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Division {
    /// By the argument
    R,
    /// By each pair's distance, which is less biased at short range
    D,
}

#[derive(Clone, Copy, ValueEnum)]
enum Pairing {
    /// The product of the two marks
    Product,
    /// The first point's mark
    First,
    /// The neighbour's mark
    Second,
    /// Half their squared difference
    Difference,
    /// 1 if they are equal, and otherwise 0
    Equal,
}

#[derive(Args)]
pub(super) struct FunctionOptions {
    /// The summary function [default: K]
    #[arg(long)]
    fun: Option<Function>,
    /// The edge correction [default: km for G, F and J, and otherwise isotropic]
    #[arg(long, ignore_case = true)]
    pub(super) correction: Option<Edge>,
    /// The greatest of 513 distances [default: chosen from the window and the intensity]
    #[arg(long, value_name = "R", allow_negative_numbers = true, value_parser = options::positive)]
    pub(super) rmax: Option<f64>,
    /// The distances, in increasing order
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', conflicts_with = "rmax")]
    #[arg(allow_negative_numbers = true, value_parser = options::non_negative)]
    pub(super) r: Vec<f64>,
    /// Look only from the points of this type, in --marks
    #[arg(long, value_name = "TYPE", requires = "marks")]
    pub(super) from: Option<String>,
    /// Look only to the points of this type [default: any]
    #[arg(long, value_name = "TYPE", requires = "from")]
    pub(super) to: Option<String>,
    /// For K and L, count only neighbours between two bearings, in degrees clockwise from north
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true, value_parser = options::two_numbers)]
    pub(super) sector: Option<[f64; 2]>,
    /// For pcf, moment and mark correlations, the standard deviation of the kernel
    #[arg(long, value_name = "B", value_parser = options::positive)]
    pub(super) bandwidth: Option<f64>,
    /// For pcf, how to divide [default: r]
    #[arg(long)]
    pub(super) divisor: Option<Division>,
    /// For F, J and moment, the cells a side of the grid [default: 128, or more for many points]
    #[arg(long, value_name = "N", value_parser = options::count)]
    pub(super) resolution: Option<usize>,
    /// The function of two numeric marks [default: product]
    #[arg(long, value_name = "NAME")]
    mark_function: Option<Pairing>,
    /// For markcorr, do not divide by the value for independent marks
    #[arg(long, alias = "unnormalized")]
    pub(super) unnormalised: bool,
    /// Take out a varying intensity: its leave-one-out kernel estimate
    #[arg(long, group = "varying")]
    inhom: bool,
    /// The same, with the intensity in this column or raster
    #[arg(long, value_name = "COL", group = "varying")]
    pub(super) intensity: Option<String>,
    /// For the kernel estimate, the bandwidth, as in `pp density`
    #[arg(long, value_name = "B", conflicts_with = "intensity", value_parser = smoothing::bandwidth)]
    sigma: Option<Bandwidth>,
    /// For the kernel estimate, the kernel [default: gaussian]
    #[arg(long, conflicts_with = "intensity")]
    kernel: Option<smoothing::Shape>,
    /// Scale the intensities so that their reciprocals sum to the window's area
    #[arg(long, alias = "renormalize")]
    pub(super) renormalise: bool,
    /// For an inhomogeneous G, F or J, the intensity to thin to [default: the least at a point]
    #[arg(long, value_name = "LAMBDA", requires = "varying", value_parser = options::positive)]
    pub(super) lower_bound: Option<f64>,
}

impl FunctionOptions {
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
        is_wanted
            .then(|| smoothing::smoother(self.sigma, self.kernel, Some(smoothing::Edge::Diggle)))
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
            None | Some(Pairing::Product) => TestFunction::product(),
            Some(Pairing::First) => TestFunction::first(),
            Some(Pairing::Second) => TestFunction::second(),
            Some(Pairing::Difference) => TestFunction::half_squared_difference(),
            Some(Pairing::Equal) => TestFunction::new(|a, b| f64::from(a == b)),
        }
    }

    /// The correction of a sum over pairs, if one was given.
    pub(super) fn weights(&self) -> Option<Correction> {
        Some(match self.correction? {
            Edge::Isotropic => Correction::Isotropic,
            Edge::Translation => Correction::Translation,
            Edge::Ohser => Correction::Ohser,
            Edge::Border => Correction::Border,
            Edge::None => Correction::Uncorrected,
            _ => return None,
        })
    }

    /// The correction of a distance to the nearest point, if one was given.
    pub(super) fn censoring(&self) -> Option<Censoring> {
        Some(match self.correction? {
            Edge::Km => Censoring::KaplanMeier,
            Edge::Border => Censoring::Border,
            Edge::Hanisch => Censoring::Hanisch,
            Edge::None => Censoring::Uncorrected,
            _ => return None,
        })
    }

    /// Refuses options that do not go with the function, before any file is read.
    pub(super) fn check(&self) -> Result<(), Failure> {
        let is_varying = self.inhom || self.intensity.is_some();
        let distances = if is_varying { "border none" } else { "km border hanisch none" };
        let (options, corrections) = match self.function() {
            Function::K | Function::L => ("r from sector inhom", CUMULATIVE),
            Function::Pcf => ("r from bandwidth divisor inhom", SMOOTHED),
            Function::G => ("r from inhom lower-bound", distances),
            Function::F => ("r resolution inhom lower-bound", distances),
            Function::J => ("r from resolution inhom lower-bound", distances),
            Function::All => ("r", "isotropic translation ohser border km hanisch none"),
            Function::Moment => ("from bandwidth resolution inhom", "translation"),
            Function::RescaledG => ("r inhom", "km"),
            Function::RescaledF => ("r resolution inhom", "km"),
            Function::Markcorr => ("r bandwidth mark-function unnormalised", SMOOTHED),
            Function::Rmark | Function::Markvario | Function::E | Function::V => {
                ("r bandwidth", SMOOTHED)
            }
            Function::Kmark | Function::Lmark => ("r mark-function sector inhom", CUMULATIVE),
        };
        let tunes_kernel = self.sigma.is_some() || self.kernel.is_some() || self.renormalise;
        if tunes_kernel && !is_varying && !self.is_rescaled() {
            return Err(Failure::usage(
                "--sigma, --kernel and --renormalise need a varying intensity; add --inhom",
            ));
        }
        let subject = format!(
            "{}--fun {}",
            if is_varying { "an inhomogeneous " } else { "" },
            name_of(&self.function())
        );
        self.allow(&subject, &format!("fun rmax {options}"), corrections)
    }

    /// Refuses any option or correction that is not among some words.
    pub(super) fn allow(
        &self,
        subject: &str,
        options: &str,
        corrections: &str,
    ) -> Result<(), Failure> {
        let given = [
            ("fun", self.fun.is_some()),
            ("rmax", self.rmax.is_some()),
            ("r", !self.r.is_empty()),
            ("from", self.from.is_some()),
            ("sector", self.sector.is_some()),
            ("bandwidth", self.bandwidth.is_some()),
            ("divisor", self.divisor.is_some()),
            ("resolution", self.resolution.is_some()),
            ("mark-function", self.mark_function.is_some()),
            ("unnormalised", self.unnormalised),
            ("lower-bound", self.lower_bound.is_some()),
            ("correction", self.correction.is_some() && corrections.is_empty()),
        ];
        let varying = [
            ("inhom", self.inhom),
            ("intensity", self.intensity.is_some()),
            ("sigma", self.sigma.is_some()),
            ("kernel", self.kernel.is_some()),
            ("renormalise", self.renormalise),
        ];
        let has = |words: &str, word: &str| words.split(' ').any(|own| own == word);
        let mut all =
            given.into_iter().chain(varying.into_iter().filter(|_| !has(options, "inhom")));
        let fault = if let Some((name, _)) =
            all.find(|&(name, is_given)| is_given && !has(options, name))
        {
            format!("--{name} does not apply to {subject}; leave it out")
        } else if self.correction.is_some_and(|edge| !has(corrections, &name_of(&edge))) {
            let choices =
                list(&Vec::from_iter(corrections.split(' ')), usize::MAX).replace(" and ", " or ");
            format!("{subject} takes --correction {choices}")
        } else if !self.r.is_sorted_by(|a, b| a < b) {
            "the distances in --r must increase; sort them, and remove repeats".into()
        } else {
            return Ok(());
        };
        Err(Failure::usage(fault))
    }
}

pub(super) const CUMULATIVE: &str = "isotropic translation ohser border none";
pub(super) const SMOOTHED: &str = "isotropic translation ohser none";

pub(super) fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}
