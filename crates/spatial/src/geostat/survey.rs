//! The observations of an analysis, with what is needed to name and draw them.

use serde_json::{Value, json};
use spatial_core::internal::text::{count, number};
use spatial_core::{Formula, Table};
use spatial_geostat::{BoxCox, Observations, SavedModel, Sites};
use spatial_io::Longitudes;
use spatial_plot::{Chart, Figure, Map};

use crate::error::Error;
use crate::run::Context;

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub(crate) observations: Observations,
    pub(crate) formula: Formula,
    pub(crate) box_cox: Option<BoxCox>,
    /// The sites as the data give them.
    pub(crate) shown: Sites,
    pub(crate) frame: Frame,
}

/// What the coordinates are called, and whether they are degrees.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(crate) axes: Vec<String>,
    pub(crate) is_geographic: bool,
    /// For degrees, the turn of longitudes in which the data have no jump.
    pub(crate) longitudes: Option<Longitudes>,
}

impl Frame {
    /// The sites with longitudes that run on across the date line as the data's do.
    pub(super) fn unbroken(&self, sites: &Sites) -> Sites {
        self.longitudes.and_then(|turn| turn.sites(sites).ok()).unwrap_or_else(|| sites.clone())
    }

    /// Lets a trend read coordinates that are not columns, and gives it longitudes without a jump.
    pub(super) fn with_axes(&self, mut table: Table, sites: &Sites) -> Result<Table, Error> {
        for (name, values) in self.axes.iter().zip([sites.x(), sites.y(), sites.z()]) {
            if table.find(name).is_none() {
                table = table.with_numbers(name, values.to_vec())?;
            }
        }
        match self.longitudes {
            Some(turn) if let Ok(given) = table.numbers(&self.axes[0]) => {
                let wrapped = Vec::from_iter(given.iter().map(|&longitude| turn.wrap(longitude)));
                Ok(table.replacing_numbers(&self.axes[0], wrapped)?)
            }
            _ => Ok(table),
        }
    }

    pub(super) fn distance_label(&self, context: &Context) -> String {
        if self.is_geographic { "distance (km)".into() } else { context.length_label("distance") }
    }

    /// Draws values along a line as a chart, and otherwise as a map.
    pub(super) fn picture(
        &self,
        [title, legend]: [&str; 2],
        context: &Context,
        sites: &Sites,
        values: Vec<f64>,
        draw: impl FnOnce(Map, &Sites, Vec<f64>) -> Map,
    ) -> Figure {
        let label = |axis: usize| {
            if self.is_geographic {
                format!("{} (degrees)", self.axes[axis])
            } else {
                context.length_label(&self.axes[axis])
            }
        };
        match self.axes.len() {
            1 => Chart::new(title, label(0), legend).points("", sites.x().to_vec(), values).into(),
            _ => draw(
                Map::new(title).axes(label(0), label(1)).legend(legend),
                &self.unbroken(sites),
                values,
            )
            .into(),
        }
    }
}

impl Survey {
    pub(crate) fn response(&self) -> String {
        let name = self.formula.response_name().unwrap_or_default();
        self.box_cox.map_or_else(
            || name.clone(),
            |box_cox| format!("boxcox({name}, {})", number(box_cox.lambda())),
        )
    }

    /// The transformation to undo: that of `lambda`, or the formula's logarithm.
    pub(crate) fn transformation(&self) -> Result<BoxCox, Error> {
        let name = self.formula.response_name().unwrap_or_default();
        let is_log = name
            .strip_prefix("log(")
            .and_then(|rest| rest.strip_suffix(')'))
            .is_some_and(|inside| !inside.contains([')', ',']));
        self.box_cox.or(is_log.then_some(BoxCox::LOG)).ok_or_else(|| {
            Error::usage("⟦back_transform⟧ needs a response such as log(zinc), or ⟦lambda⟧")
        })
    }

    pub(super) fn heading(&self) -> String {
        let (sites, terms) = (count(self.shown.len(), "site"), self.formula.terms());
        let mean = match (terms.is_empty(), self.formula.has_intercept()) {
            (true, true) => "a constant mean".into(),
            (true, false) => "mean 0".into(),
            _ => format!("a trend in {}", terms.join(" + ")),
        };
        format!("{} at {sites} ({}), with {mean}", self.response(), self.frame.axes.join(", "))
    }

    /// Records what a model was fitted to.
    pub(super) fn saved(&self, model: SavedModel) -> SavedModel {
        let model =
            model.with_formula(self.formula.clone()).with_space_of(self.observations.sites());
        self.box_cox.into_iter().fold(model, SavedModel::with_box_cox)
    }

    pub(super) fn json(&self) -> Value {
        json!({"formula": self.formula, "sites": self.shown.len()})
    }

    pub(crate) fn values_map(&self, context: &Context) -> Figure {
        let draw = |map: Map, sites: &Sites, values| {
            map.subtitle(count(self.shown.len(), "site")).valued_points(sites, values)
        };
        self.frame.picture(
            ["Data", &self.response()],
            context,
            &self.shown,
            self.observations.values().to_vec(),
            draw,
        )
    }
}
