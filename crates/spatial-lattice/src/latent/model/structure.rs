//! The precision matrix of an effect's spatial part, before it is scaled by σ.

use spatial_linalg::internal::Factors;
use spatial_linalg::{SparseMatrix, SymbolicCholesky};

use super::Effect;
use crate::weights::Filter;
use crate::{Error, IntrinsicField, Weights};

pub(in crate::latent) struct Structure {
    /// The precision is a polynomial in the shape, ρ or φ, with these coefficients. All have the same sparsity pattern.
    powers: Vec<SparseMatrix>,
    pub(in crate::latent) analysis: SymbolicCholesky,
    /// The components that sum to zero.
    pub(in crate::latent) groups: Vec<Vec<usize>>,
    pub(super) kind: Kind,
}

pub(super) enum Kind {
    /// An intrinsic field, with the log-determinant of its precision on the support and the trace of its covariance.
    Intrinsic {
        log_determinant: f64,
        trace: f64,
    },
    Leroux,
    Conditional(Filter),
    Simultaneous(Filter),
}

impl Structure {
    pub(super) fn new(effect: Effect, weights: &Weights) -> Result<Option<Self>, Error> {
        if !effect.is_spatial() {
            return Ok(None);
        }
        if weights.graph().links() == 0 {
            return Err(Error::TooFewAreas { needed: 2, found: 0 });
        }
        if effect != Effect::Sar {
            weights.require_symmetry()?;
        }
        let identity = |like: &SparseMatrix| like.map(|[i, j], _| f64::from(i == j));
        let mut groups = Vec::new();
        let (powers, kind) = match effect {
            Effect::Sar => {
                let filter = Filter::new(weights)?;
                // The stored diagonal gives the product the places of `W` and its transpose too.
                let square = filter.transpose.product(&filter.matrix)?;
                let linear =
                    square.map(|place, _| -filter.matrix.get(place) - filter.transpose.get(place));
                (vec![identity(&square), linear, square], Kind::Simultaneous(filter))
            }
            Effect::Car => {
                let filter = Filter::new(weights)?;
                let diagonal =
                    filter.matrix.map(|[i, j], _| f64::from(i == j) * filter.divisors[i]);
                let linear = filter.matrix.map(|[i, _], weight| -filter.divisors[i] * weight);
                (vec![diagonal, linear], Kind::Conditional(filter))
            }
            Effect::Leroux => {
                let linear = weights.laplacian()?.map(|[i, j], value| value - f64::from(i == j));
                (vec![identity(&linear), linear], Kind::Leroux)
            }
            _ => {
                let field = IntrinsicField::new(weights)?;
                groups = field.groups().to_vec();
                let [log_determinant, trace] = field.scaled_log_determinant_and_trace();
                (vec![field.scaled_precision()], Kind::Intrinsic { log_determinant, trace })
            }
        };
        Ok(Some(Self { analysis: SymbolicCholesky::new(&powers[0])?, powers, groups, kind }))
    }

    pub(super) fn range(&self) -> [f64; 2] {
        match &self.kind {
            Kind::Conditional(filter) | Kind::Simultaneous(filter) => filter.range,
            _ => [0.0, 1.0],
        }
    }

    pub(in crate::latent) fn precision(&self, shape: f64) -> SparseMatrix {
        let add = |sum: SparseMatrix, (power, more): (i32, &SparseMatrix)| {
            let mut values = more.iter().map(|(_, value)| shape.powi(power) * value);
            sum.map(|_, value| value + values.next().unwrap_or_default())
        };
        (1..).zip(&self.powers[1..]).fold(self.powers[0].clone(), add)
    }

    /// The log-determinant of `precision`, which must be the precision at `shape`.
    pub(in crate::latent) fn log_determinant(
        &self,
        shape: f64,
        precision: &SparseMatrix,
    ) -> Result<f64, Error> {
        Ok(match &self.kind {
            Kind::Intrinsic { log_determinant, .. } => *log_determinant,
            Kind::Leroux => Factors::new(&self.analysis, precision, true)?.log_determinant(),
            Kind::Conditional(filter) => {
                filter.inverse(shape)?.log_determinant() + filter.divisors.ln().sum()
            }
            Kind::Simultaneous(filter) => 2.0 * filter.inverse(shape)?.log_determinant(),
        })
    }
}
