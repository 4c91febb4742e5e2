use ndarray::{Array1, Array2};
use serde::Serialize;
use spatial_core::Coefficient;

use crate::observations::INTERCEPT;

/// The average effects of raising a covariate by 1 in one area. Standard errors are by the delta method.
///
/// # References
/// LeSage and Pace (2009), *Introduction to Spatial Econometrics*, CRC Press, section 2.7.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[doc(alias = "impacts")]
pub struct Impact {
    name: String,
    direct: Coefficient,
    indirect: Coefficient,
    total: Coefficient,
}

impl Impact {
    /// The covariate.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The effect on that area, including what comes back from its neighbours.
    pub fn direct(&self) -> &Coefficient {
        &self.direct
    }

    /// The effect on all the other areas together.
    pub fn indirect(&self) -> &Coefficient {
        &self.indirect
    }

    /// The sum of the direct and the indirect effect.
    pub fn total(&self) -> &Coefficient {
        &self.total
    }
}

/// The means of the diagonals, and of the rows' sums, of `G(ρ)` and its square.
pub(super) struct Multipliers {
    pub(super) rho: Option<f64>,
    pub(super) direct: [f64; 2],
    pub(super) total: [f64; 2],
}

impl Multipliers {
    /// The impacts of the first `unlagged` terms, which are not lags. In `covariance`, `ρ` follows the terms.
    pub(super) fn impacts(
        &self,
        names: &[String],
        unlagged: usize,
        estimates: &Array1<f64>,
        covariance: &Array2<f64>,
    ) -> Vec<Impact> {
        let impact = |term: usize| {
            let lag_name = format!("lag.{}", names[term]);
            let lag = (unlagged..names.len()).find(|&other| names[other] == lag_name);
            let (beta, rho) = (estimates[term], self.rho.unwrap_or(0.0));
            let spread = rho * beta + lag.map_or(0.0, |lag| estimates[lag]);
            // An effect is β I + (ρβ + θ) G, and the derivative of G is G².
            let effect = |name: &str, identity: f64, [first, second]: [f64; 2]| {
                let mut derivatives = vec![(term, identity + rho * first)];
                derivatives.extend(lag.map(|lag| (lag, first)));
                derivatives.extend(self.rho.map(|_| (names.len(), beta * first + spread * second)));
                let pairs = derivatives.iter().flat_map(|a| {
                    derivatives.iter().map(move |b| a.1 * b.1 * covariance[(a.0, b.0)])
                });
                Coefficient::new(
                    name,
                    identity * beta + spread * first,
                    Some(pairs.sum::<f64>().sqrt()),
                )
            };
            Impact {
                name: names[term].clone(),
                direct: effect("direct", 1.0, self.direct),
                indirect: effect("indirect", 0.0, [0, 1].map(|k| self.total[k] - self.direct[k])),
                total: effect("total", 1.0, self.total),
            }
        };
        (0..unlagged).filter(|&term| names[term] != INTERCEPT).map(impact).collect()
    }
}
