//! `spatial geostat variogram`, and the bins that the fits share.

use clap::{ArgGroup, Args, ValueEnum};
use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_geostat::{
    Direction, EmpiricalVariogram, Envelope, EnvelopeKind, EnvelopeRule, Variogram, VariogramCloud,
    VariogramMap,
};
use spatial_plot::{Chart, Figure};

use super::data::{Data, DataOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, columns, fields};

#[derive(Clone, Copy, ValueEnum)]
enum Estimator {
    /// Half the mean squared difference
    Matheron,
    /// Cressie and Hawkins's, which resists outliers
    Cressie,
    /// The covariogram
    Covariance,
    /// The correlogram
    Correlation,
}

#[derive(Args)]
pub(super) struct BinOptions {
    /// The greatest distance [default: a third of the diagonal of the sites' bounding box]
    #[arg(long, value_name = "D", allow_negative_numbers = true, value_parser = options::positive)]
    cutoff: Option<f64>,
    /// The number of bins
    #[arg(long, value_name = "N", default_value_t = 15, value_parser = options::count)]
    bins: usize,
    /// The estimator
    #[arg(long, default_value = "matheron")]
    estimator: Estimator,
    /// Only the pairs along these directions, in degrees clockwise from north
    #[arg(long, value_name = "DEG", value_delimiter = ',', allow_hyphen_values = true)]
    pub(super) direction: Vec<f64>,
    /// How far a pair may turn from its direction
    #[arg(long, value_name = "DEG", default_value_t = 22.5, requires = "direction")]
    tolerance: f64,
    /// The rise of the directions, in three dimensions
    #[arg(long, value_name = "DEG", default_value_t = 0.0, requires_all = ["direction", "z"], allow_negative_numbers = true)]
    dip: f64,
    /// Smooth by a kernel with this standard deviation, in place of bins
    #[arg(long, value_name = "B", value_parser = options::positive)]
    bandwidth: Option<f64>,
}

impl BinOptions {
    pub(super) fn variogram(&self, context: &Context) -> Variogram {
        let estimator = match self.estimator {
            Estimator::Matheron => spatial_geostat::Estimator::Matheron,
            Estimator::Cressie => spatial_geostat::Estimator::Cressie,
            Estimator::Covariance => spatial_geostat::Estimator::Covariance,
            Estimator::Correlation => spatial_geostat::Estimator::Correlation,
        };
        let directions = self
            .direction
            .iter()
            .map(|&angle| Direction::new(angle, self.tolerance).with_dip(self.dip));
        let variogram = Variogram::new()
            .bins(self.bins)
            .estimator(estimator)
            .directions(directions)
            .monitor(&context.monitor);
        self.bandwidth
            .into_iter()
            .fold(self.cutoff.into_iter().fold(variogram, Variogram::cutoff), Variogram::bandwidth)
    }
}

/// Estimate how differences between values grow with distance
///
/// With a trend in the formula, it is the variogram of the residuals. -o writes .csv or .json, or a map as a raster.
#[derive(Args)]
#[command(group = ArgGroup::new("kind"), after_help = "Example:
  spatial geostat variogram datasets/meuse.csv --formula \"log(zinc) ~ 1\" --cutoff 1500")]
pub(crate) struct Options {
    /// Give every pair, and no bins
    #[arg(long, group = "kind", conflicts_with = "bandwidth")]
    cloud: bool,
    /// Bin by offset east and north, which shows anisotropy
    #[arg(long, group = "kind", conflicts_with_all = ["bandwidth", "direction"])]
    map: bool,
    /// Give the cross-variogram with this second variable
    #[arg(long, value_name = "FORMULA", group = "kind")]
    cross: Option<Formula>,
    /// Test for spatial dependence with a rank envelope of this many shuffles
    #[arg(long, value_name = "N", group = "kind", conflicts_with = "direction", value_parser = options::count)]
    permutations: Option<usize>,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    data: DataOptions,
}

enum Estimate {
    Binned(EmpiricalVariogram, Option<Box<Envelope>>),
    Cloud(VariogramCloud),
    Map(VariogramMap),
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(if self.map {
            &[Kind::Table, Kind::Raster]
        } else {
            &[Kind::Table]
        })?;
        let data = self.data.load(None, context)?;
        let (settings, own) = (self.bins.variogram(context), &data.observations);
        let (mut title, mut warnings) = (data.response(), Vec::new());
        let (text, json, estimate) = if self.cloud {
            let cloud = settings.cloud(own)?;
            warnings.extend_from_slice(cloud.warnings());
            (cloud.to_string(), json!(cloud), Estimate::Cloud(cloud))
        } else if self.map {
            let map = settings.map(own)?;
            warnings.extend_from_slice(map.warnings());
            (map.to_string(), json!(map), Estimate::Map(map))
        } else if let Some(permutations) = self.permutations {
            let test = settings.envelope(
                own,
                permutations,
                &EnvelopeRule::new(EnvelopeKind::Rank),
                context.seed(),
            )?;
            (
                test.to_string(),
                json!(test),
                Estimate::Binned(test.observed().clone(), Some(Box::new(test.envelope().clone()))),
            )
        } else if let Some(formula) = &self.cross {
            let other = self.data.load_other(formula, context)?;
            let variogram = settings.cross(own, &other.observations)?;
            title += &format!(" with {}", other.response());
            (
                format!("Cross-variogram with {}\n{variogram}", other.response()),
                json!(variogram),
                Estimate::Binned(variogram, None),
            )
        } else {
            let variogram = settings.estimate(own)?;
            let meaning = if let Estimator::Matheron | Estimator::Cressie = self.bins.estimator {
                "Gamma that rises"
            } else {
                "A value that falls"
            };
            (
                format!("{variogram}\n{meaning} with distance means that nearby values are alike."),
                json!(variogram),
                Estimate::Binned(variogram, None),
            )
        };
        context.warn(if let Estimate::Binned(variogram, _) = &estimate {
            variogram.warnings()
        } else {
            &warnings
        });
        context.deliver(&Estimated { data, title, text, json, estimate })
    }
}

struct Estimated {
    data: Data,
    title: String,
    text: String,
    json: Value,
    estimate: Estimate,
}

impl Report for Estimated {
    fn text(&self) -> String {
        format!("{}\n{}", self.data.heading(), self.text)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(self.data.json(), &self.json)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        let table = match &self.estimate {
            Estimate::Binned(variogram, envelope) => {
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
                    .filter(|own| !own.1.is_empty()),
                );
                all.extend(envelope.iter().flat_map(|own| {
                    [("lower", own.lower().to_vec()), ("upper", own.upper().to_vec())]
                }));
                all
            }
            Estimate::Cloud(cloud) => {
                let rows = self.data.shown.rows(0..self.data.shown.len());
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
        let table = columns(table)?;
        Ok(Contents::Table(table))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let second: Figure = match &self.estimate {
            Estimate::Binned(variogram, envelope) => {
                let band = |chart: Chart, own: &Envelope| {
                    chart.band(
                        "shuffled values",
                        variogram.distances().to_vec(),
                        own.lower().to_vec(),
                        own.upper().to_vec(),
                    )
                };
                with_bins(
                    envelope
                        .as_deref()
                        .into_iter()
                        .fold(axes(&self.title, &self.data, variogram, context), band),
                    variogram,
                )
                .into()
            }
            Estimate::Cloud(cloud) => {
                let chart = Chart::new(
                    format!("Variogram cloud of {}", self.title),
                    self.data.frame.distance_label(context),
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
        Ok(self.data.values_map(context).beside(second))
    }
}

fn axes(title: &str, data: &Data, variogram: &EmpiricalVariogram, context: &Context) -> Chart {
    let (name, label) = match variogram.estimator() {
        spatial_geostat::Estimator::Covariance => ("Covariogram", "covariance"),
        spatial_geostat::Estimator::Correlation => ("Correlogram", "correlation"),
        _ => ("Variogram", "semivariance"),
    };
    Chart::new(format!("{name} of {title}"), data.frame.distance_label(context), label)
        .including([0.0, 0.0])
}

fn with_bins(mut chart: Chart, variogram: &EmpiricalVariogram) -> Chart {
    let bins = Vec::from_iter(0..variogram.pairs().len());
    for own in
        bins.chunk_by(|&a, &b| variogram.directions().get(a) == variogram.directions().get(b))
    {
        let label = variogram
            .directions()
            .get(own[0])
            .map_or("binned estimate".into(), |direction| format!("{:.0}°", direction.angle()));
        chart = chart.points(
            &label,
            own.iter().map(|&bin| variogram.distances()[bin]),
            own.iter().map(|&bin| variogram.values()[bin]),
        );
    }
    chart
}

pub(super) fn chart(data: &Data, variogram: &EmpiricalVariogram, context: &Context) -> Chart {
    with_bins(axes(&data.response(), data, variogram, context), variogram)
}

/// Where to draw a model. The curve starts just above zero, at the nugget.
pub(super) fn curve_distances(cutoff: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=300).map(move |step| cutoff * (f64::from(step) / 300.0).max(1e-9))
}
