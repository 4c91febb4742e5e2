//! The settings that find the coordinates among a table's columns.

use spatial_core::{Warning, WarningKind};
use spatial_io::Layer;

use crate::settings::settings;

settings! {
    /// Which columns are the coordinates. By default they are the shapes, or columns with names such as `x`,
    /// `easting` or `lon`.
    pub struct Coordinates {
        /// Sets the column of the first coordinate.
        x: Option<String>,
        /// Sets the column of the second coordinate.
        y: Option<String>,
        /// Sets the column of a third coordinate.
        z: Option<String>,
        /// Treats the coordinates as planar, whatever their names.
        planar: bool,
    }
}

impl Coordinates {
    pub(crate) fn applied_to(&self, finder: spatial_io::Coordinates) -> spatial_io::Coordinates {
        let finder = finder.accept_degrees(true).planar(self.planar);
        let finder = self.x.iter().fold(finder, spatial_io::Coordinates::x);
        let finder = self.y.iter().fold(finder, spatial_io::Coordinates::y);
        self.z.iter().fold(finder, spatial_io::Coordinates::z)
    }

    /// These settings for a second file, which may call its x and y something else.
    pub(crate) fn for_other(&self, layer: &Layer) -> Self {
        let has_both =
            [&self.x, &self.y].into_iter().flatten().all(|name| layer.table().find(name).is_some());
        if has_both { self.clone() } else { Self { x: None, y: None, ..self.clone() } }
    }

    /// Warns if the layer has a column `z` that nothing reads.
    pub(crate) fn unused_z(&self, layer: &Layer, used: &[&str]) -> Option<Warning> {
        let name = layer.table().find("z")?;
        let axes = [&self.x, &self.y, &self.z].into_iter().flatten().map(String::as_str);
        let mut readers = axes.chain(used.iter().copied());
        (!readers.any(|reader| reader.eq_ignore_ascii_case(name))).then(|| {
            let message = format!(
                "the column `{name}` is not used as a coordinate, so distances are in the plane"
            );
            Warning::new(WarningKind::InputIgnored, message)
        })
    }
}
