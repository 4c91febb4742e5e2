//! Fields that each have their own draw of the model.

use ndarray::Array2;
use spatial_core::internal::text::count;
use spatial_core::internal::{check, memory};
use spatial_core::{Seed, Warning};

use super::{Fields, Simulation};
use crate::{Error, Kriging, ModelDraws, Observations, Targets};

impl Simulation {
    /// Prepares to draw each field under its own model, picked at random from a posterior. Given the data, the
    /// fields are then joint draws from the posterior predictive distribution. No work is shared between them.
    pub fn from_draws(draws: ModelDraws) -> Self {
        let plain = Self::new(draws.medians.clone());
        Self { kriging: Kriging::under(&draws), posterior: Some(draws), ..plain }
    }

    pub(super) fn under_posterior(
        &self,
        posterior: &ModelDraws,
        data: Option<&Observations>,
        targets: &Targets,
    ) -> Result<Fields, Error> {
        let (fields, m) = (check::at_least("fields", self.count, 1)?, targets.sites.len());
        let name = count(fields, "field");
        memory::room_for(
            3.0 * fields as f64 * m as f64,
            format_args!("{name} at {m} points"),
            "ask for fewer",
        )?;
        let (mut values, mut warnings) = (Array2::zeros((fields, m)), posterior.warnings(data));
        let (task, mut methods) = (self.kriging.monitor.task("fields", fields), Vec::new());
        let quiet = self.kriging.clone().monitor(&self.kriging.monitor.silent());
        for (field, mut row) in values.rows_mut().into_iter().enumerate() {
            let mut stream = self.seed.stream(field as u64);
            let model = posterior.get(stream.up_to(posterior.count() - 1));
            let single = Self {
                kriging: Kriging { model, ..quiet.clone() },
                posterior: None,
                method: self.method,
                count: 1,
                seed: Seed::new(stream.bits()),
            };
            let drawn = match data {
                Some(data) => single.conditional(data, targets)?,
                None => single.unconditional(targets)?,
            };
            row.assign(&drawn.values.row(0));
            // Later fields repeat a warning with other numbers in it.
            let is_new = |warning: &Warning| {
                field == 0 || warnings.iter().all(|known| known.kind() != warning.kind())
            };
            let new = Vec::from_iter(drawn.warnings.into_iter().filter(is_new));
            warnings.extend(new);
            if !methods.contains(&drawn.method) {
                methods.push(drawn.method);
            }
            task.advance(1)?;
        }
        let first = methods.join("; or ").replacen("1 field", &name, 1).replace("1 field ", "");
        let method = format!("{first}, each under its own posterior draw");
        Ok(Fields { method, seed: self.seed, values, warnings })
    }
}
