//! Taking longitude and latitude to the plane of an analysis.

use spatial_core::internal::text::significant;
use spatial_core::{Warning, WarningKind};
use spatial_geom::{Raster, Sites, Window};
use spatial_io::{Crs, Projection};

use super::context::Context;
use crate::data::Data;
use crate::error::Error;

/// The error in distances beyond which no projection is chosen unasked.
const MOST_DISTORTION: f64 = 0.1;

impl Context {
    /// Chooses the plane for `degrees`, unless an earlier file has, and says which it is.
    pub(crate) fn choose_plane(
        &mut self,
        degrees: &Sites,
        wanted: Option<&Crs>,
    ) -> Result<(), Error> {
        let from = self.system.given().cloned().unwrap_or_else(Crs::wgs84);
        let projection = match (&self.system.projection, wanted) {
            (Some(earlier), wanted) => {
                wanted.map_or(Ok(()), |wanted| earlier.target().expect_same(wanted))?;
                earlier.clone()
            }
            (None, Some(to)) => Projection::near(&from, to, Projection::centre(degrees)?)
                .map_err(|error| Error::from(error).see("⟦project⟧"))?,
            (None, None) => Projection::local(&from, degrees)?,
        };
        let distortion = projection.distortion(degrees)?;
        let error = format!(
            "distances are out by up to {}%",
            significant((100.0 * distortion).max(0.001), 2)
        );
        if distortion > MOST_DISTORTION && wanted.is_none() {
            let message = format!(
                "the longitudes and latitudes span so much of the Earth that on a plane {error}; analyse a smaller region, or choose a projection"
            );
            return Err(Error::data(message).see("⟦project CRS⟧"));
        }
        let target = projection.target().to_string();
        self.warn(&projection.warning());
        self.system.projection = Some(projection);
        let unit =
            self.system.unit().map_or("its unit", |unit| if unit == "m" { "metres" } else { unit });
        let message = format!(
            "longitude and latitude are projected to {target}, so lengths such as r are in {unit}; {error}"
        );
        self.warn([&Warning::new(WarningKind::Assumption, message)]);
        Ok(())
    }

    /// Puts a raster on the plane of the analysis.
    pub(crate) fn placed(
        &mut self,
        raster: &Raster,
        crs: Option<&Crs>,
        data: &Data,
    ) -> Result<Raster, Error> {
        self.admit(crs, data)?;
        let Some(projection) = self.system.projection_from(crs) else { return Ok(raster.clone()) };
        let bounds = raster.grid().bounds();
        let warp = || -> Result<Raster, Error> {
            let whole = || {
                Ok::<_, Error>(
                    projection
                        .window(
                            &Window::rectangle(bounds.x(), bounds.y())?,
                            &Sites::from_points([[0.0; 2]; 0])?,
                        )?
                        .bounds(),
                )
            };
            Ok(projection.raster(raster, self.system.extent.map_or_else(whole, Ok)?)?)
        };
        let warped = warp().map_err(|error| error.within(data))?;
        let message =
            format!("{data} is projected too, onto cells that take the value at their centres");
        self.warn([&Warning::new(WarningKind::Assumption, message)]);
        Ok(warped)
    }
}
