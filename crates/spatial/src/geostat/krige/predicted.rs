//! What is kriged, and what kriging gives at some targets.

use spatial_core::{Coefficient, Warning};
use spatial_geostat::{Approximation, BackTransformed, Model, Prediction};

use crate::geostat::places::Columns;
use crate::geostat::survey::Survey;
use crate::output::Kind;

/// What is kriged, and how.
#[derive(Clone, Debug)]
pub(super) struct Description {
    pub(super) survey: Survey,
    pub(super) model: Model,
    pub(super) approximation: Approximation,
    pub(super) coefficients: Vec<Coefficient>,
    /// The first lines of the summary.
    pub(super) heading: String,
    pub(super) quantity: String,
}

/// All that is asked for at some targets.
#[derive(Clone, Debug)]
pub(super) struct Predicted {
    pub(super) prediction: Prediction,
    pub(super) back: Option<BackTransformed>,
    /// The intervals and the probabilities of exceedance.
    pub(super) columns: Columns,
}

impl Predicted {
    pub(super) fn back_warnings(&self) -> impl Iterator<Item = &Warning> {
        self.back.iter().flat_map(BackTransformed::warnings)
    }

    /// A raster starts with the map that is most wanted.
    pub(super) fn all_columns(&self, kind: Kind) -> Columns {
        let mut all = vec![
            ("mean".into(), self.prediction.mean().to_vec()),
            ("variance".into(), self.prediction.variance().to_vec()),
        ];
        all.extend(self.columns.clone());
        if let Some(back) = &self.back {
            let [lower, upper] = back.intervals();
            let original = [
                ("mean", back.mean()),
                ("median", back.median()),
                ("variance", back.variance()),
                ("lower", lower),
                ("upper", upper),
            ];
            let place = if kind == Kind::Raster { 0 } else { all.len() };
            all.splice(
                place..place,
                original.map(|(name, values)| (format!("back_{name}"), values.to_vec())),
            );
        }
        all
    }
}
