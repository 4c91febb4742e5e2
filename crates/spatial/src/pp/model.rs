//! Reading the model that a fit saved.

use spatial_pp::PatternModel;

use super::input::Marks;
use crate::error::Error;
use crate::run::Context;
use crate::saved::{ModelSource, Resolved, SavedModel};

/// Opens a saved model. It comes before the data, which then get its coordinate system.
pub(super) fn open_model(saved: &SavedModel, context: &mut Context) -> Result<PatternModel, Error> {
    let keys = saved.keys();
    if keys.get("by").is_some() {
        return Err(Error::data(
            "a fit with ⟦by⟧ saves only estimates; fit one pattern to save its model",
        )
        .within(saved));
    }
    let model = PatternModel::from_json(saved.as_json())
        .map_err(|error| Error::from(error).within(saved))?;
    context.system.restore(&keys, saved)?;
    Ok(model.monitor(context.monitor()))
}

/// Reads the setting `model` of an analysis that takes no model by name.
pub(super) fn saved_model(
    source: Option<&ModelSource>,
    context: &mut Context,
) -> Result<SavedModel, Error> {
    let needed = || Error::usage("⟦model⟧ must be a fit, or the file that one was saved in");
    match source.ok_or_else(needed)?.resolve(|_| Err::<(), _>(needed()), context)? {
        Resolved::Saved(saved) => Ok(saved),
        Resolved::Text(()) => Err(needed()),
    }
}

/// What a model needs of the marks of the points that it is set against.
pub(super) fn marks_for(model: &PatternModel) -> Marks {
    if model.trend().type_names().is_empty() { Marks::Unused } else { Marks::Types }
}
