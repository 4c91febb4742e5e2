//! What a system's well-known text says.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

/// Real definitions nest under ten deep.
const MOST_NESTING: usize = 32;
const HORIZONTAL: [&str; 6] = ["PROJCS", "GEOGCS", "PROJCRS", "GEOGCRS", "GEODCRS", "LOCAL_CS"];
const WRAPPERS: [&str; 4] = ["COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "ENGCRS"];

#[derive(Debug)]
pub(super) struct Definition {
    pub(super) wkt: String,
    /// The definition in PROJ's notation, if it can be converted.
    pub(super) proj: Option<String>,
}

/// The first quoted text after `keyword`.
fn quoted_after<'a>(wkt: &'a str, keyword: &str) -> Option<&'a str> {
    wkt.split_once(keyword)?.1.split('"').nth(1)
}

/// A datum's name, spelt alike for Esri and EPSG.
pub(super) fn datum_of(wkt: &str) -> Option<String> {
    let name = quoted_after(wkt, "ENSEMBLE[").or_else(|| quoted_after(wkt, "DATUM["))?;
    let bare = name.strip_prefix("D_").unwrap_or(name).chars().filter(char::is_ascii_alphanumeric);
    let spellings = [
        ("datum", ""),
        ("ensemble", ""),
        ("worldgeodeticsystem", "wgs"),
        ("europeanterrestrialreferencesystem", "etrs"),
        ("ordnancesurveyofgreatbritain", "osgb"),
        ("geocentricofaustralia", "gda"),
    ];
    Some(spellings.iter().fold(String::from_iter(bare).to_lowercase(), |name, (long, short)| {
        name.replace(long, short)
    }))
}

impl Definition {
    pub(super) fn from_wkt(wkt: &str) -> Result<Self, &'static str> {
        let root = wkt.split('[').next().unwrap_or_default().trim();
        if !HORIZONTAL.contains(&root) && !WRAPPERS.contains(&root) {
            return Err("give well-known text that starts with PROJCS, GEOGCS or the like");
        }
        let mut depth = 0usize;
        for byte in wkt.bytes() {
            depth = (depth + usize::from(b"[(".contains(&byte)))
                .saturating_sub(usize::from(b"])".contains(&byte)));
            if depth > MOST_NESTING {
                return Err("its brackets nest too deeply; export it again");
            }
        }
        let definition = Self { wkt: wkt.into(), proj: proj4wkt::wkt_to_projstring(wkt).ok() };
        if definition.is_geographic() && wkt.to_lowercase().contains("unit[\"grad") {
            return Err("its angles are grads; convert them to degrees");
        }
        Ok(definition)
    }

    pub(super) fn name(&self) -> &str {
        quoted_after(&self.wkt, "[").unwrap_or_default()
    }

    pub(super) fn is_geographic(&self) -> bool {
        let has = |keywords: &[&str]| keywords.iter().any(|keyword| self.wkt.contains(keyword));
        has(&["GEOGCS[", "GEOGCRS[", "GEODCRS["]) && !has(&["PROJCS[", "PROJCRS["])
    }

    /// The EPSG code that ends the text, if it belongs to the whole system and not to its last part.
    pub(super) fn stated_code(&self) -> Option<u32> {
        let (before, last) = self.wkt.rsplit_once('[')?;
        let is_whole = (before.ends_with("AUTHORITY") || before.ends_with("ID"))
            && last.matches(']').count() == 2
            && !WRAPPERS.iter().any(|root| self.wkt.starts_with(root));
        let code = last.strip_prefix("\"EPSG\"").filter(|_| is_whole)?;
        code.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok()
    }

    /// Builds the projection. A datum that shifts by a grid is left unshifted, since we ship no grids.
    pub(super) fn projection(&self) -> Option<Proj> {
        let text = self.proj.as_ref()?.replace("+datum=NAD27", "+ellps=clrk66");
        let words = text
            .split_whitespace()
            .filter(|word| !word.contains("grids=") || word.ends_with("@null"));
        Proj::from_proj_string(&Vec::from_iter(words).join(" ")).ok()
    }

    pub(super) fn shifts_to_wgs84(&self) -> bool {
        self.proj.as_ref().is_some_and(|text| {
            ["+towgs84=", "+datum=", "@null"].iter().any(|key| text.contains(key))
                && !text.contains("NAD27")
        })
    }

    /// Whether both definitions put the same places at the same coordinates, however they are spelt.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        self.wkt == other.wkt
            || self.projection().zip(other.projection()).is_some_and(|(a, b)| coincide(&a, &b))
    }
}

/// Longitude and latitude on a projection's own ellipsoid, with no shift of datum.
pub(super) fn geographic_base(projection: &Proj) -> Option<Proj> {
    let (a, b) = projection.ellipse_parameters();
    Proj::from_proj_string(&format!("+proj=longlat +a={a} +b={b}")).ok()
}

fn coincide(ours: &Proj, theirs: &Proj) -> bool {
    let ((a, b), (c, d)) = (ours.ellipse_parameters(), theirs.ellipse_parameters());
    if (a - c).abs().max((b - d).abs()) > 0.01 || ours.is_latlong() != theirs.is_latlong() {
        return false;
    }
    if ours.is_latlong() {
        return (ours.from_greenwich() - theirs.from_greenwich()).abs() < 1e-9;
    }
    let unit = ours.to_meter();
    let agree_at = |[east, north]: [f64; 2]| {
        let (x, y) = ((ours.false_easting() + east) / unit, (ours.false_northing() + north) / unit);
        let (lon, lat) = transform_xy(ours, &geographic_base(ours)?, x, y).ok()?;
        let [first, second] = [ours, theirs]
            .map(|plane| transform_xy(&geographic_base(plane)?, plane, lon, lat).ok());
        let (first, second) = first.zip(second)?;
        Some((first.0 - second.0).hypot(first.1 - second.1) * unit < 0.05)
    };
    [[1e5, 2e5], [-7e4, 4e4]].into_iter().all(|offset| agree_at(offset) == Some(true))
}
