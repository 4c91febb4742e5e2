//! The empirical variogram, its cloud, its map and its test.

use serde_json::{Map, Value};
use spatial_geostat::{
    Direction, EmpiricalVariogram, Envelope, EnvelopeKind, EnvelopeRule, Estimator, VariogramCloud,
    VariogramEnvelope, VariogramMap,
};
use spatial_plot::{Chart, Figure};

use super::bins::{Bins, axes, with_bins};
use super::measurements::{Loader, Measurements};
use super::survey::Survey;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, columns, fields, outcome};
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::settings::check;

analysis! {
    /// Estimates how differences between values grow with distance. Under a trend, it is that of the residuals.
    #[doc(alias = "variog", alias = "vario_estimate")]
    pub struct Variogram {
        /// Gives every pair, and no bins.
        cloud: bool,
        /// Bins by offset east and north, which shows anisotropy.
        map: bool,
        /// Gives the cross-variogram with the variable of this second formula.
        cross: Option<String>,
        /// Tests for spatial dependence, with a rank envelope of this many shuffles.
        permutations: Option<usize>,
        /// Sets the bins of the variogram.
        bins: Bins,
        /// Sets the quantity to analyse and its trend, as in `log(zinc) ~ 1` or `log(zinc) ~ sqrt(dist)`.
        formula: Option<String>,
        /// Sets how the rows become measurements.
        measurements: Measurements,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
    }
    fn new(formula: impl Into<String>);
    fn run(data) -> VariogramResult = "geostat variogram";
}

/// What a [`Variogram`] found. It is written as `.csv` or `.json`, and a map also as a raster.
#[derive(Clone, Debug)]
pub struct VariogramResult {
    survey: Survey,
    title: String,
    /// The name of the second variable of a cross-variogram.
    other: Option<String>,
    estimate: Estimate,
    context: Context,
}

#[derive(Clone, Debug)]
enum Estimate {
    Binned(EmpiricalVariogram, Option<Box<VariogramEnvelope>>),
    Cloud(VariogramCloud),
    Map(VariogramMap),
}

fn kinds(is_map: bool) -> &'static [Kind] {
    if is_map { &[Kind::Table, Kind::Raster] } else { &[Kind::Table] }
}

impl Variogram {
    fn check(&self) -> Result<(), Error> {
        let (cloud, map) = (("cloud", self.cloud), ("map", self.map));
        let permutations = ("permutations", self.permutations.is_some());
        check::at_most_one(&[cloud, map, ("cross", self.cross.is_some()), permutations])?;
        check::excludes(("bandwidth", self.bins.bandwidth.is_some()), &[cloud, map])?;
        check::excludes(("direction", !self.bins.direction.is_empty()), &[map, permutations])?;
        self.bins.check()
    }

    fn analyse(&self, data: &Data, mut context: Context) -> Result<VariogramResult, Error> {
        self.check()?;
        context.expect_output(kinds(self.map))?;
        let loader = Loader::new(&self.measurements, &self.coordinates)?;
        let survey = loader.load(data, self.formula.as_deref(), None, &mut context)?;
        let (settings, observations) = (self.bins.variogram(&context), &survey.observations);
        let cross = self.cross.as_deref();
        let other = cross.map(|formula| loader.load(data, Some(formula), None, &mut context));
        let other = other.transpose()?;
        let estimate = if self.cloud {
            Estimate::Cloud(settings.cloud(observations)?)
        } else if self.map {
            Estimate::Map(settings.map(observations)?)
        } else if let Some(permutations) = self.permutations {
            let rule = EnvelopeRule::new(EnvelopeKind::Rank);
            let test = settings.envelope(observations, permutations, &rule, context.seed())?;
            Estimate::Binned(test.observed().clone(), Some(Box::new(test)))
        } else if let Some(other) = &other {
            Estimate::Binned(settings.cross(observations, &other.observations)?, None)
        } else {
            Estimate::Binned(settings.estimate(observations)?, None)
        };
        context.warn(match &estimate {
            Estimate::Binned(variogram, _) => variogram.warnings(),
            Estimate::Cloud(cloud) => cloud.warnings(),
            Estimate::Map(map) => map.warnings(),
        });
        let other = other.as_ref().map(Survey::response);
        let title =
            other.iter().fold(survey.response(), |title, name| format!("{title} with {name}"));
        Ok(VariogramResult { survey, title, other, estimate, context })
    }
}

impl VariogramResult {
    /// The estimate in each bin, unless a cloud or a map was asked for.
    pub fn variogram(&self) -> Option<&EmpiricalVariogram> {
        if let Estimate::Binned(variogram, _) = &self.estimate { Some(variogram) } else { None }
    }

    /// The envelope of shuffled values and its p-value, if `permutations` were asked for.
    pub fn envelope(&self) -> Option<&Envelope> {
        let Estimate::Binned(_, test) = &self.estimate else { return None };
        test.as_deref().map(VariogramEnvelope::envelope)
    }

    /// Every pair, if they were asked for.
    pub fn cloud(&self) -> Option<&VariogramCloud> {
        if let Estimate::Cloud(cloud) = &self.estimate { Some(cloud) } else { None }
    }

    /// The estimate at each offset, if it was asked for.
    pub fn map(&self) -> Option<&VariogramMap> {
        if let Estimate::Map(map) = &self.estimate { Some(map) } else { None }
    }
}

outcome!(VariogramResult);

impl Forms for VariogramResult {
    fn kinds(&self) -> &[Kind] {
        kinds(self.map().is_some())
    }

    fn text(&self) -> String {
        let estimate = match (&self.estimate, &self.other) {
            (Estimate::Cloud(cloud), _) => cloud.to_string(),
            (Estimate::Map(map), _) => map.to_string(),
            (Estimate::Binned(_, Some(test)), _) => test.to_string(),
            (Estimate::Binned(variogram, _), Some(other)) => {
                format!("Cross-variogram with {other}\n{variogram}")
            }
            (Estimate::Binned(variogram, _), None) => {
                let meaning = match variogram.estimator() {
                    Estimator::Matheron | Estimator::Cressie => "Gamma that rises",
                    _ => "A value that falls",
                };
                format!("{variogram}\n{meaning} with distance means that nearby values are alike.")
            }
        };
        format!("{}\n{estimate}", self.survey.heading())
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        match &self.estimate {
            Estimate::Binned(_, Some(test)) => fields(self.survey.json(), test),
            Estimate::Binned(variogram, None) => fields(self.survey.json(), variogram),
            Estimate::Cloud(cloud) => fields(self.survey.json(), cloud),
            Estimate::Map(map) => fields(self.survey.json(), map),
        }
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        let table = match &self.estimate {
            Estimate::Binned(variogram, test) => {
                let pairs = variogram.pairs().iter().map(|&pairs| pairs as f64).collect();
                let mut all = vec![
                    ("distance", variogram.distances().to_vec()),
                    ("gamma", variogram.values().to_vec()),
                    ("pairs", pairs),
                ];
                all.extend(
                    Some((
                        "direction",
                        Vec::from_iter(variogram.directions().iter().map(Direction::angle)),
                    ))
                    .filter(|(_, angles)| !angles.is_empty()),
                );
                all.extend(test.iter().map(|test| test.envelope()).flat_map(|band| {
                    [("lower", band.lower().to_vec()), ("upper", band.upper().to_vec())]
                }));
                all
            }
            Estimate::Cloud(cloud) => {
                let rows = self.survey.shown.rows(0..self.survey.shown.len());
                let row = |end: usize| {
                    cloud
                        .sites()
                        .iter()
                        .map(|pair| (rows.indices()[pair[end]] + 1) as f64)
                        .collect()
                };
                vec![
                    ("distance", cloud.distances().to_vec()),
                    ("gamma", cloud.values().to_vec()),
                    ("first_row", row(0)),
                    ("second_row", row(1)),
                ]
            }
            Estimate::Map(map) if kind == Kind::Raster => {
                return Ok(Contents::Lags("gamma", map.raster().clone()));
            }
            Estimate::Map(map) => {
                let (centres, pairs) = (
                    map.raster().grid().centres(),
                    map.pairs().iter().map(|&pairs| pairs as f64).collect(),
                );
                vec![
                    ("dx", centres.x().to_vec()),
                    ("dy", centres.y().to_vec()),
                    ("gamma", map.raster().values().iter().copied().collect()),
                    ("pairs", pairs),
                ]
            }
        };
        columns(table).map(Contents::Table)
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let second: Figure = match &self.estimate {
            Estimate::Binned(variogram, _) => {
                let band = |chart: Chart, envelope: &Envelope| {
                    chart.band(
                        "shuffled values",
                        variogram.distances().to_vec(),
                        envelope.lower().to_vec(),
                        envelope.upper().to_vec(),
                    )
                };
                with_bins(
                    self.envelope()
                        .into_iter()
                        .fold(axes(&self.title, &self.survey, variogram, context), band),
                    variogram,
                )
                .into()
            }
            Estimate::Cloud(cloud) => {
                let chart = Chart::new(
                    format!("Variogram cloud of {}", self.title),
                    self.survey.frame.distance_label(context),
                    "each pair's term",
                );
                chart
                    .including([0.0, 0.0])
                    .points("pairs", cloud.distances().to_vec(), cloud.values().to_vec())
                    .into()
            }
            Estimate::Map(map) => {
                let empty = spatial_plot::Map::new(format!("Variogram map of {}", self.title))
                    .axes(
                        context.length_label("offset east"),
                        context.length_label("offset north"),
                    );
                empty.legend("estimate").raster(map.raster()).into()
            }
        };
        Ok(self.survey.values_map(context).beside(second))
    }
}
