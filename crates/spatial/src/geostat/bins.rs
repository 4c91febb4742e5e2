//! The bins of a variogram, which the fits share, and the chart of its estimates.

use spatial_geostat::{Direction, EmpiricalVariogram, Estimator, Variogram};
use spatial_plot::Chart;

use super::survey::Survey;
use crate::error::Error;
use crate::run::Context;
use crate::settings::choice::choice;
use crate::settings::{check, settings};

choice! {
    impl Estimator {
        /// Half the mean squared difference.
        Matheron = "matheron",
        /// Cressie and Hawkins's, which resists outliers.
        Cressie = "cressie",
        /// The covariogram.
        Covariance = "covariance",
        /// The correlogram.
        Correlation = "correlation",
    }
}

settings! {
    /// How pairs of sites are gathered into a variogram.
    pub struct Bins {
        /// Sets the greatest distance. The default is a third of the diagonal of the sites' bounding box.
        cutoff: Option<f64>,
        /// Sets the number of bins. The default is 15.
        bins: usize = 15,
        /// Sets the estimator. The default is Matheron's.
        #[serde(with = "crate::settings::choice")]
        estimator: Estimator,
        /// Takes only the pairs along these directions, in degrees clockwise from north.
        direction: Vec<f64>,
        /// Sets how many degrees a pair may turn from its direction. The default is 22.5.
        tolerance: f64 = 22.5,
        /// Sets the rise of the directions in degrees, in three dimensions.
        dip: f64,
        /// Smooths by a kernel with this standard deviation, in place of bins.
        bandwidth: Option<f64>,
    }
}

impl Bins {
    pub(super) fn check(&self) -> Result<(), Error> {
        let direction = ("direction", !self.direction.is_empty());
        check::needs(("tolerance", self.tolerance != Self::new().tolerance), direction)?;
        check::needs(("dip", self.dip != 0.0), direction)
    }

    pub(super) fn variogram(&self, context: &Context) -> Variogram {
        let direction = |&angle: &f64| Direction::new(angle, self.tolerance).with_dip(self.dip);
        let variogram = Variogram::new()
            .bins(self.bins)
            .estimator(self.estimator)
            .directions(self.direction.iter().map(direction))
            .monitor(context.monitor());
        let variogram = self.cutoff.into_iter().fold(variogram, Variogram::cutoff);
        self.bandwidth.into_iter().fold(variogram, Variogram::bandwidth)
    }
}

pub(super) fn axes(
    title: &str,
    survey: &Survey,
    variogram: &EmpiricalVariogram,
    context: &Context,
) -> Chart {
    let (name, label) = match variogram.estimator() {
        Estimator::Covariance => ("Covariogram", "covariance"),
        Estimator::Correlation => ("Correlogram", "correlation"),
        _ => ("Variogram", "semivariance"),
    };
    Chart::new(format!("{name} of {title}"), survey.frame.distance_label(context), label)
        .including([0.0, 0.0])
}

pub(super) fn with_bins(mut chart: Chart, variogram: &EmpiricalVariogram) -> Chart {
    let bins = Vec::from_iter(0..variogram.pairs().len());
    for fan in
        bins.chunk_by(|&a, &b| variogram.directions().get(a) == variogram.directions().get(b))
    {
        let label = variogram
            .directions()
            .get(fan[0])
            .map_or("binned estimate".into(), |direction| format!("{:.0}°", direction.angle()));
        chart = chart.points(
            &label,
            fan.iter().map(|&bin| variogram.distances()[bin]),
            fan.iter().map(|&bin| variogram.values()[bin]),
        );
    }
    chart
}

pub(super) fn chart(survey: &Survey, variogram: &EmpiricalVariogram, context: &Context) -> Chart {
    with_bins(axes(&survey.response(), survey, variogram, context), variogram)
}

/// The distances at which to draw a model. The curve starts just above zero, at the nugget.
pub(super) fn curve_distances(cutoff: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=300).map(move |step| cutoff * (f64::from(step) / 300.0).max(1e-9))
}
