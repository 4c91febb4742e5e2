//! What a report needs to know of the areas before its first step.

use spatial_plot::Figure;

use super::area_settings::AreaSettings;
use super::variable::Variable;
use crate::data::Data;
use crate::error::Error;
use crate::run::Context;

/// The data, as the analyses of areas read them.
pub(crate) struct Region {
    pub(crate) values: Vec<f64>,
    pub(crate) are_links_equal: bool,
    /// There is no map if the areas have no places.
    pub(crate) map: Option<Figure>,
}

impl Region {
    /// Reads the column or expression `name`, in the rows that also have any `exposure`.
    pub(crate) fn read(
        settings: &AreaSettings<'_>,
        data: &Data,
        name: &str,
        covariates: &[&str],
        exposure: Option<&str>,
        context: &mut Context,
    ) -> Result<Self, Error> {
        let source = settings.read(data, context)?;
        let variable = Variable::new(name, None, &source);
        // Each step leaves out the rows that it cannot use, but a misspelt column stops them all here.
        source.table().drop_incomplete(covariates).map_err(|error| source.blame(error))?;
        let needed = [variable.columns(), Vec::from_iter(exposure)].concat();
        let areas = settings.load(&source, &needed, context)?;
        let values = variable.values(&source, &areas)?;
        let shown = areas.spread(&source, f64::NAN, values.iter().copied());
        let map = source.has_places().then(|| source.map(name, &shown, context)).transpose()?;
        Ok(Self {
            values,
            are_links_equal: areas.are_links_equal,
            map: map.map(|map| map.legend(name).into()),
        })
    }
}
