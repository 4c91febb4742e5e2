//! Reads the bands of a GeoTIFF as GDAL does: where they lie, which cells are missing, and what their numbers mean.

use spatial_core::{Warning, WarningKind};
use tiff::tags::Tag;

use super::directory::{Directory, GDAL_METADATA};
use super::keys::Keys;
use super::mask::{joint_mask, mask_planes};
use super::pixels::Layout;
use super::placement::{Placement, placement, world_file};
use crate::file::Companions;
use crate::options::ReadOptions;
use crate::raster::mask::{apply_mask, mask_file};
use crate::raster::sidecar::{Coding, Sidecar, elements, has_attribute, unescaped};
use crate::{Bands, Error};

/// The bits of an image's type that mark an overview and a mask.
const OVERVIEW: usize = 1;
const MASK: usize = 4;

/// The items of GDAL's metadata, each as its attributes and its text.
struct Metadata<'a>(Vec<(&'a str, &'a str)>);

impl Metadata<'_> {
    /// GDAL escapes the text twice.
    fn find(&self, test: impl Fn(&str) -> bool) -> Option<String> {
        let text = self.0.iter().find(|item| test(item.0))?.1;
        Some(unescaped(&unescaped(text))).filter(|text| !text.is_empty())
    }

    fn of_band(&self, band: usize, role: &str) -> Option<String> {
        self.find(|item| has_attribute(item, "sample", band) && has_attribute(item, "role", role))
    }

    fn coding(&self, image: &Directory<'_>, band: usize) -> Coding {
        let number = |text: String| text.trim().replace(',', ".").parse().ok();
        let missing = image.text(Tag::GdalNodata);
        Coding {
            name: self.of_band(band, "description"),
            // Microsoft's C library writes infinity so.
            missing: number(missing.replace("1.#INF", "inf")),
            scale: self.of_band(band, "scale").and_then(number),
            offset: self.of_band(band, "offset").and_then(number),
        }
    }
}

/// With a vertical system, GDAL keeps the scale and offset of a lone band in the third axis of the placement.
fn vertical_coding(image: &Directory<'_>) -> Option<Coding> {
    let (scale, ties) =
        (image.numbers(Tag::ModelPixelScaleTag), image.numbers(Tag::ModelTiepointTag));
    let (scale, stored, height) =
        (*scale.get(2).filter(|&&scale| scale != 0.0)?, ties.get(2)?, ties.get(5)?);
    Some(Coding { scale: Some(scale), offset: Some(height - stored * scale), ..Coding::default() })
}

/// The last band, if it says which cells of the others are transparent.
fn alpha_band(image: &Directory<'_>, bands: usize, metadata: &Metadata<'_>) -> Option<usize> {
    let is_tagged =
        image.numbers(Tag::ExtraSamples).last().is_some_and(|kind| [1.0, 2.0].contains(kind));
    let is_named = metadata.of_band(bands - 1, "colorinterp").is_some_and(|role| role == "Alpha");
    (bands > 1 && (is_tagged || is_named)).then_some(bands - 1)
}

pub(crate) fn read(
    contents: &[u8],
    companions: Companions<'_>,
    options: &ReadOptions,
) -> Result<Bands, Error> {
    let (images, sidecar) = (Directory::all(contents)?, Sidecar::read(companions)?);
    let (image, mut warnings) = (&images[0], Vec::new());
    let (layout, keys) = (Layout::new(image)?, Keys::new(image));
    let crs = match sidecar.crs(&mut warnings).or_else(|| keys.crs(&mut warnings)) {
        None if keys.is_empty() && world_file(companions)?.is_some() => {
            crate::crs::of_companion(companions, &mut warnings)?
        }
        stated => stated,
    };
    let mut assume = |message: &str| warnings.push(Warning::new(WarningKind::Assumption, message));
    let placement = placement(image, &keys, &sidecar, companions)?.unwrap_or_else(|| {
        assume("the TIFF does not say where it lies, so its pixels are unit squares from (0, 0)");
        Placement { corner: [0.0, layout.size[1] as f64], steps: [1.0, -1.0] }
    });
    let kind =
        |image: &Directory<'_>| image.whole(Tag::NewSubfileType).unwrap_or(0) & (OVERVIEW | MASK);
    if images[1..].iter().any(|other| kind(other) == 0 && other.size() == layout.size) {
        assume(
            "the TIFF has several pages, and only the first is read; extract another with `gdal_translate GTIFF_DIR:2:FILE out.tif`",
        );
    }
    if companions(".aux")?.or(companions("aux")?).is_some_and(|file| file.starts_with(b"EHFA")) {
        assume(
            "the .aux file beside the raster is not read; if it holds a missing code or the placement, copy the raster with `gdal_translate`",
        );
    }

    let text = image.text(GDAL_METADATA);
    let metadata = Metadata(elements(&text, "Item"));
    let vertical = vertical_coding(image)
        .filter(|_| keys.has_heights() && layout.bands == 1)
        .unwrap_or_default();
    let coding = |band| {
        let (beside, inside) = (sidecar.coding(band)?, metadata.coding(image, band));
        // GDAL lets the side file override all but a scale and an offset.
        let scaled = [&inside, &vertical, &beside]
            .into_iter()
            .find(|coding| coding.scale.or(coding.offset).is_some());
        let (scale, offset) = scaled.map_or((None, None), |coding| (coding.scale, coding.offset));
        Ok(Coding { scale, offset, ..beside.or(inside) })
    };
    let codings: Vec<Coding> = (0..layout.bands).map(coding).collect::<Result<_, Error>>()?;
    let alpha = alpha_band(image, layout.bands, &metadata);
    let data = Vec::from_iter((0..layout.bands).filter(|&band| Some(band) != alpha));
    let unnamed =
        |band: usize| if data == [band] { "value".into() } else { format!("band{}", band + 1) };
    let names = Vec::from_iter(
        (0..layout.bands).map(|band| codings[band].name.clone().unwrap_or_else(|| unnamed(band))),
    );
    let wanted = match options.part.as_deref() {
        Some("band1") if !names.iter().any(|name| name == "band1") => vec![0],
        _ => options.choose(&names, "band")?.map_or_else(|| data.clone(), |band| vec![band]),
    };

    let internal =
        images[1..].iter().find(|other| kind(other) == MASK && other.size() == layout.size);
    let planes = match internal {
        Some(mask) => mask_planes(mask, layout.size)?,
        None => mask_file(companions, layout.size)?.unwrap_or_default(),
    };
    let mut shared = match alpha.filter(|alpha| !wanted.contains(alpha)) {
        Some(alpha) => layout.read(image, &[alpha], 0.0)?,
        None => Vec::new(),
    };
    if let Some(codes) = metadata.find(|item| has_attribute(item, "name", "NODATA_VALUES")) {
        shared.push(joint_mask(&codes, &layout, image)?);
    }
    let omitted = if metadata.coding(image, 0).missing.is_some() { f64::NAN } else { 0.0 };
    let mut bands = Vec::new();
    for (mut values, &band) in layout.read(image, &wanted, omitted)?.into_iter().zip(&wanted) {
        warnings.extend(codings[band].apply(&mut values, &names[band], layout.in_single));
        let masks = planes.get(band).or(planes.first()).into_iter().chain(&shared);
        masks.for_each(|mask| apply_mask(&mut values, mask));
        bands.push((names[band].clone(), placement.raster(layout.size, values)?));
    }
    Bands::read(bands, crs, options, warnings)
}
