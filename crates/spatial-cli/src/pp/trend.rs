//! The options that describe models, which `fit`, `diagnose`, `simulate` and `modify` share.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use spatial_core::{Formula, Warning, WarningKind};
use spatial_geom::Raster;
use spatial_pp::{Dispersal, Edges, Trend, TrendFormula};

use crate::context::Context;
use crate::failure::Failure;
use crate::options;

#[derive(Args)]
pub(super) struct Covariates {
    /// A covariate and its raster; repeat for more
    #[arg(long, value_name = "NAME=RASTER", value_parser = options::named_file)]
    covariate: Vec<(String, PathBuf)>,
    /// Give each gap in a covariate the value of the nearest cell
    #[arg(long, requires = "covariate")]
    fill_covariates: bool,
}

impl Covariates {
    pub(super) fn read(&self, context: &mut Context) -> Result<Vec<(String, Raster)>, Failure> {
        let read = |(name, path): &(String, PathBuf)| {
            let raster = context.read_raster(path)?;
            let gaps = raster.values().iter().filter(|value| value.is_nan()).count();
            if !self.fill_covariates || gaps == 0 {
                return Ok((name.clone(), raster));
            }
            let message = format!(
                "`{name}` lacks {gaps} of its {} cells, which take the nearest value",
                raster.grid().cells()
            );
            context.warn([&Warning::new(WarningKind::Assumption, message)]);
            Ok((name.clone(), raster.filled()))
        };
        self.covariate.iter().map(read).collect()
    }
}

#[derive(Args)]
pub(super) struct TrendOptions {
    /// The terms of the log trend, in x, y, type and covariates, as in "x + I(x^2) + elevation"
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    trend: Option<Formula>,
    #[command(flatten)]
    covariates: Covariates,
}

impl TrendOptions {
    pub(super) fn is_given(&self) -> bool {
        self.trend.is_some() || !self.covariates.covariate.is_empty()
    }

    pub(super) fn uses_types(&self) -> bool {
        self.trend.clone().is_some_and(|formula| TrendFormula::new(formula).uses_types())
    }

    pub(super) fn read(&self, context: &mut Context) -> Result<Option<TrendFormula>, Failure> {
        let used = self.trend.as_ref().map(Formula::covariates).unwrap_or_default();
        let given = Vec::from_iter(self.covariates.covariate.iter().map(|(name, _)| name.as_str()));
        if let Some(name) = used
            .iter()
            .find(|name| !["x", "y", "type", "marks"].contains(name) && !given.contains(name))
        {
            return Err(Failure::usage(format!(
                "the trend uses `{name}`, which is not x, y or type; give --covariate {name}=RASTER"
            )));
        }
        for name in given.iter().filter(|name| !used.contains(name)) {
            let message = format!("the covariate `{name}` is not used; name it in --trend");
            context.warn([&Warning::new(WarningKind::InputIgnored, message)]);
        }
        let Some(formula) = self.trend.clone() else { return Ok(None) };
        let trend = TrendFormula::new(formula).fill_missing(self.covariates.fill_covariates);
        Ok(Some(
            self.covariates
                .read(context)?
                .into_iter()
                .fold(trend, |trend, (name, raster)| trend.covariate(name, raster)),
        ))
    }
}

#[derive(Clone)]
pub(super) enum Retention {
    Constant(f64),
    File(PathBuf),
}

impl Retention {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        match text.trim().parse() {
            Ok(chance) if (0.0..=1.0).contains(&chance) => Ok(Self::Constant(chance)),
            Ok(_) => Err("expected a number from 0 to 1, or a raster".into()),
            Err(_) => Ok(Self::File(text.into())),
        }
    }

    pub(super) fn read(&self, context: &mut Context) -> Result<Trend, Failure> {
        Ok(match self {
            Self::Constant(chance) => Trend::from(*chance),
            Self::File(path) => Trend::raster(context.read_raster(path)?),
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Scatter {
    Gaussian,
    Disc,
    Cauchy,
    Exponential,
}

impl From<Scatter> for Dispersal {
    fn from(scatter: Scatter) -> Self {
        match scatter {
            Scatter::Gaussian => Self::gaussian(),
            Scatter::Disc => Self::disc(),
            Scatter::Cauchy => Self::cauchy(),
            Scatter::Exponential => Self::exponential(),
        }
    }
}

#[derive(Args)]
pub(super) struct EdgeOptions {
    /// For a Gibbs model, join the opposite sides of a rectangular window
    #[arg(long)]
    periodic: bool,
    /// For a Gibbs model, take it that no points lie beyond the window
    #[arg(long, conflicts_with = "periodic")]
    closed: bool,
}

impl EdgeOptions {
    pub(super) fn chosen(&self) -> Option<Edges> {
        self.periodic.then_some(Edges::Periodic).or(self.closed.then_some(Edges::Closed))
    }

    pub(super) fn name(&self) -> &'static str {
        if self.closed { "closed" } else { "periodic" }
    }
}
