//! The choice of summary function, which `summary` and `envelope` share.

use std::path::Path;

use clap::{Args, ValueEnum};
use spatial_pp::{
    Bandwidth, Censoring, Correction, Divisor, FFunction, GFunction, Intensity, JFunction,
    KFunction, KernelIntensity, PairCorrelation, Radii, Summary,
};

use super::density;
use super::pattern::NamedPattern;
use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::input::in_file;
use crate::options;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Function {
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
}

#[derive(Clone, Copy, ValueEnum)]
enum Edge {
    #[value(alias = "ripley")]
    Isotropic,
    #[value(alias = "translate")]
    Translation,
    #[value(alias = "rs")]
    Border,
    #[value(alias = "kaplan-meier")]
    Km,
    #[value(aliases = ["chiu-stoyan", "cs", "han"])]
    Hanisch,
    #[value(alias = "raw")]
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum Division {
    /// By the argument
    R,
    /// By each pair's distance, which is less biased at short range
    D,
}

#[derive(Args)]
pub(super) struct FunctionOptions {
    /// The summary function
    #[arg(long, default_value = "K")]
    fun: Function,
    /// The edge correction [default: isotropic for K, L and pcf; km for G, F and J]
    #[arg(long, ignore_case = true)]
    correction: Option<Edge>,
    /// The greatest of 513 distances [default: chosen from the window and the intensity]
    #[arg(long, value_name = "R", allow_negative_numbers = true, value_parser = options::positive)]
    rmax: Option<f64>,
    /// The distances, in increasing order
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', conflicts_with = "rmax")]
    #[arg(allow_negative_numbers = true, value_parser = options::non_negative)]
    r: Vec<f64>,
    /// For pcf, the standard deviation of the kernel [default: Stoyan's rule]
    #[arg(long, value_name = "B", value_parser = options::positive)]
    bandwidth: Option<f64>,
    /// For pcf, how to divide [default: r]
    #[arg(long)]
    divisor: Option<Division>,
    /// For F and J, the cells a side of the grid of test places [default: 128, or more for many points]
    #[arg(long, value_name = "N", value_parser = options::count)]
    resolution: Option<usize>,
    /// For K, L and pcf, take out a varying intensity: its leave-one-out kernel estimate
    #[arg(long, group = "varying")]
    inhom: bool,
    /// The same, with the intensity in this column or .asc grid
    #[arg(long, value_name = "COL", group = "varying")]
    intensity: Option<String>,
    /// For --inhom, the bandwidth, as in `pp density`
    #[arg(long, value_name = "B", requires = "inhom", value_parser = density::bandwidth)]
    sigma: Option<Bandwidth>,
    /// For --inhom, the kernel [default: gaussian]
    #[arg(long, requires = "inhom")]
    kernel: Option<density::Shape>,
    /// Scale the intensities so that their reciprocals sum to the window's area
    #[arg(long, requires = "varying")]
    renormalise: bool,
}

impl FunctionOptions {
    /// The kernel estimate that --inhom asks for. Diggle's correction is the one that simulates exactly.
    pub(super) fn smoother(&self) -> Option<KernelIntensity> {
        self.inhom.then(|| density::smoother(self.sigma, self.kernel, Some(density::Edge::Diggle)))
    }

    pub(super) fn has_given_intensity(&self) -> bool {
        self.intensity.is_some()
    }

    fn intensity(
        &self,
        data: &NamedPattern,
        context: &Context,
    ) -> Result<Option<Intensity>, Failure> {
        let intensity = match self.intensity.as_deref().map(|name| (name, Path::new(name))) {
            Some((_, path)) if extension(path) == "asc" => {
                context.protect(path)?;
                let raster = spatial_io::read_file(path)
                    .and_then(|text| spatial_io::ascii_grid::read(&text));
                Some(Intensity::raster(raster.map_err(|error| in_file(error, path))?))
            }
            Some((column, _)) => Some(Intensity::values(&data.pattern, data.column(column)?)),
            None => self.smoother().map(Intensity::leave_one_out),
        };
        Ok(intensity.map(|intensity| intensity.renormalise(self.renormalise)))
    }

    pub(super) fn summary(
        &self,
        data: &NamedPattern,
        context: &Context,
    ) -> Result<Box<dyn Summary>, Failure> {
        let intensity = self.intensity(data, context)?.into_iter();
        let radii = match self.rmax {
            Some(greatest) => Radii::up_to(greatest),
            None if self.r.is_empty() => Radii::default(),
            None => self.r.clone().into(),
        };
        let resolution = self.resolution.into_iter();
        Ok(match self.fun {
            Function::K => Box::new(
                intensity
                    .fold(KFunction::new(radii), KFunction::intensity)
                    .correction(self.weights()?),
            ),
            Function::L => Box::new(
                intensity
                    .fold(KFunction::new(radii), KFunction::intensity)
                    .correction(self.weights()?)
                    .into_l(),
            ),
            Function::Pcf => {
                let divisor = if matches!(self.divisor, Some(Division::D)) {
                    Divisor::Distance
                } else {
                    Divisor::Radius
                };
                let g = intensity
                    .fold(PairCorrelation::new(radii), PairCorrelation::intensity)
                    .correction(self.weights()?)
                    .divisor(divisor);
                Box::new(self.bandwidth.into_iter().fold(g, PairCorrelation::bandwidth))
            }
            Function::G => Box::new(GFunction::new(radii).correction(self.censoring()?)),
            Function::F => {
                Box::new(resolution.fold(
                    FFunction::new(radii).correction(self.censoring()?),
                    FFunction::resolution,
                ))
            }
            Function::J => {
                Box::new(resolution.fold(
                    JFunction::new(radii).correction(self.censoring()?),
                    JFunction::resolution,
                ))
            }
        })
    }

    /// Refuses options that do not go together, before any file is read.
    pub(super) fn check(&self) -> Result<(), Failure> {
        let fault = if !self.r.is_sorted_by(|a, b| a < b) {
            "the distances in --r must increase; sort them, and remove repeats"
        } else if (self.bandwidth.is_some() || self.divisor.is_some()) && self.fun != Function::Pcf
        {
            "--bandwidth and --divisor apply only to --fun pcf; leave them out"
        } else if self.resolution.is_some() && !matches!(self.fun, Function::F | Function::J) {
            "--resolution applies only to --fun F and J; leave it out"
        } else if (self.inhom || self.intensity.is_some())
            && !matches!(self.fun, Function::K | Function::L | Function::Pcf)
        {
            "--inhom and --intensity apply only to --fun K, L and pcf; leave them out"
        } else {
            return Ok(());
        };
        Err(Failure::usage(fault))
    }

    fn weights(&self) -> Result<Correction, Failure> {
        match self.correction {
            None | Some(Edge::Isotropic) => Ok(Correction::Isotropic),
            Some(Edge::Translation) => Ok(Correction::Translation),
            Some(Edge::Border) if self.fun != Function::Pcf => Ok(Correction::Border),
            Some(Edge::None) => Ok(Correction::Uncorrected),
            _ => Err(Failure::usage(
                "K, L and pcf take --correction isotropic, translation or none, and K and L also border",
            )),
        }
    }

    fn censoring(&self) -> Result<Censoring, Failure> {
        match self.correction {
            None | Some(Edge::Km) => Ok(Censoring::KaplanMeier),
            Some(Edge::Border) => Ok(Censoring::Border),
            Some(Edge::Hanisch) => Ok(Censoring::Hanisch),
            Some(Edge::None) => Ok(Censoring::Raw),
            _ => Err(Failure::usage("G, F and J take --correction km, border, hanisch or none")),
        }
    }
}
