//! Regressions whose response or errors depend on the neighbours'.

mod covariance;
mod dependence;
mod estimate;
mod fit;
mod hypotheses;
mod impacts;
mod inference;
mod information;
mod model;
mod process;
mod profile;
mod search;
mod traces;

pub use estimate::Regression;
pub use fit::RegressionFit;
pub use hypotheses::ChiSquareTest;
pub use impacts::Impact;
pub use information::Information;
pub use model::RegressionModel;
pub use process::{Autoregression, Prediction};

fn column(x: &ndarray::Array1<f64>) -> ndarray::ArrayView2<'_, f64> {
    x.view().insert_axis(ndarray::Axis(1))
}

fn vector(x: ndarray::Array2<f64>) -> ndarray::Array1<f64> {
    x.remove_axis(ndarray::Axis(1))
}
