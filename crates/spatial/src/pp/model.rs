//! Reading the model that a fit saved.

use spatial_pp::PatternModel;

use super::input::Marks;
use crate::error::Error;
use crate::run::Context;
use crate::saved::{ModelSource, Resolved, SavedModel};

/// The Czech and Slovak systems whose axes point south and west, each with its twin whose axes point east and north.
/// Some saved models name the first, but their negative coordinates show that they were projected to the second.
const KROVAK_TWINS: [(&str, &str); 3] =
    [("EPSG:5513", "EPSG:5514"), ("EPSG:2065", "EPSG:5221"), ("EPSG:8352", "EPSG:8353")];

/// Opens a saved model. It comes before the data, which then get its coordinate system.
pub(super) fn open_model(saved: &SavedModel, context: &mut Context) -> Result<PatternModel, Error> {
    let mut keys = saved.keys();
    if keys.get("by").is_some() {
        return Err(Error::data(
            "a fit with ⟦by⟧ saves only estimates; fit one pattern to save its model",
        )
        .within(saved));
    }
    let model = PatternModel::from_json(saved.as_json())
        .map_err(|error| Error::from(error).within(saved))?;
    if let Some((_, twin)) = KROVAK_TWINS.iter().find(|(code, _)| keys["crs"] == *code)
        && keys["projected_from"].is_string()
        && model.window().bounds().x()[1] < 0.0
    {
        keys["crs"] = (*twin).into();
    }
    let doubt = context.system.restore(&keys, saved)?;
    context.warn(&doubt);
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
