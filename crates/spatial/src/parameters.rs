//! The values of the setting `param`, matched to a model's names.

use spatial_core::internal::text::list;

use crate::error::Error;
use crate::settings::check;

#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    param: Vec<(String, f64)>,
}

/// Spares the user the brackets and capitals of `(Intercept)`, and the spaces in terms.
fn plain(name: &str) -> String {
    name.replace("(Intercept)", "intercept").replace(' ', "")
}

impl Parameters {
    pub(crate) fn new(param: &[(String, f64)]) -> Result<Self, Error> {
        check::finite("param", param.iter().map(|(_, value)| *value))?;
        Ok(Self { param: param.into() })
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.param.iter().any(|(given, _)| given == name)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.param.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// Reads any of `aliases` as `name`.
    pub(crate) fn rename(&mut self, aliases: &[&str], name: &str) {
        self.param
            .iter_mut()
            .filter(|(given, _)| aliases.contains(&given.as_str()))
            .for_each(|(given, _)| *given = name.into());
    }

    /// The value of each name. One without a default must be given.
    pub(crate) fn values(&self, known: &[(&str, Option<f64>)]) -> Result<Vec<f64>, Error> {
        let names = Vec::from_iter(known.iter().map(|(name, _)| plain(name)));
        let mut values = vec![None; known.len()];
        for (name, value) in &self.param {
            let Some(place) = names.iter().position(|known| *known == plain(name)) else {
                return Err(Error::usage(format!(
                    "this model has no parameter `{name}`; it has {}",
                    list(&names, 30)
                )));
            };
            if values[place].replace(*value).is_some() {
                return Err(Error::usage(format!("`{name}` is given twice; remove one")));
            }
        }
        let lacking =
            |name: &String| Error::usage(format!("this model needs ⟦param {name}=VALUE⟧"));
        values
            .into_iter()
            .zip(known)
            .zip(&names)
            .map(|((given, (_, default)), name)| given.or(*default).ok_or_else(|| lacking(name)))
            .collect()
    }
}

/// Writes the values as in `rho = 0.5, variance = 1`, and as a JSON object.
pub(crate) fn describe(
    known: &[(&str, Option<f64>)],
    values: &[f64],
) -> (String, serde_json::Value) {
    let pairs = || known.iter().map(|(name, _)| *name).zip(values.iter().copied());
    (
        Vec::from_iter(pairs().map(|(name, value)| format!("{name} = {value}"))).join(", "),
        pairs().collect(),
    )
}
