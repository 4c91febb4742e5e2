//! Pictures checked by their pixels and their text.

use spatial_geom::{Bounds, Grid, Raster, Sites, Window};
use spatial_plot::{Chart, Figure, Map};
use tiny_skia::Pixmap;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The places of the pixels of exactly one colour.
fn pixels(figure: &Figure, colour: [u8; 3]) -> Result<Vec<[f64; 2]>, Box<dyn std::error::Error>> {
    let picture = Pixmap::decode_png(&figure.to_png()?)?;
    let width = picture.width() as usize;
    let matching = picture
        .pixels()
        .iter()
        .enumerate()
        .filter(|(_, p)| [p.red(), p.green(), p.blue()] == colour);
    Ok(matching.map(|(index, _)| [(index % width) as f64, (index / width) as f64]).collect())
}

#[test]
fn a_raster_has_north_up_and_square_cells() -> Outcome {
    let grid = Grid::new(Bounds::new([0.0, 2.0], [0.0, 2.0])?, 2, 2)?;
    let figure = Figure::from(Map::new("").raster(&Raster::new(grid, [0.0, f64::NAN, 0.5, 1.0])?));
    let centre = |share: f64| -> Result<[f64; 2], Box<dyn std::error::Error>> {
        let mut found = pixels(&figure, colorous::VIRIDIS.eval_continuous(share).into_array())?;
        Ok([0, 1].map(|axis| {
            found.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
            found[found.len() / 2][axis]
        }))
    };
    let (south_west, north_east) = (centre(0.0)?, centre(1.0)?);
    let (across, up) = (north_east[0] - south_west[0], south_west[1] - north_east[1]);
    assert!(across > 300.0 && (across - up).abs() < 3.0, "{across} by {up}");
    Ok(())
}

#[test]
fn a_hole_is_left_unpainted() -> Outcome {
    let square = |low, high| [[low, low], [high, low], [high, high], [low, high]];
    let ground = |window| {
        pixels(&Map::new("").window(&window).into(), [246, 246, 244]).map(|found| found.len())
    };
    let whole = ground(Window::simple_polygon(square(0.0, 4.0))?)?;
    let holed = ground(Window::polygon(square(0.0, 4.0), [square(1.0, 3.0)])?)?;
    assert!((holed as f64 / whole as f64 - 0.75).abs() < 0.01);
    Ok(())
}

#[test]
fn text_is_escaped_and_gaps_split_a_line() -> Outcome {
    let chart = Chart::new("<b> & \u{1}", "", "").line(
        "",
        [0.0, 1.0, 2.0, 3.0, 4.0],
        [1.0, 2.0, f64::NAN, 1.0, 2.0],
    );
    let svg = Figure::from(chart).to_svg()?;
    assert!(svg.contains(">&lt;b&gt; &amp;  </text>"));
    let curve = svg.lines().find(|line| line.contains("#0072b2")).unwrap();
    assert_eq!(curve.matches('M').count(), 2);
    Ok(())
}

#[test]
fn degenerate_data_are_drawn_without_nan() -> Outcome {
    let odd = [f64::NAN, f64::INFINITY, f64::MAX, f64::MIN, 5e-324];
    for value in odd.into_iter().chain([0.0, 1e9]) {
        let chart = Chart::new("", "", "")
            .band("a", [value; 2], [value; 2], [1.0; 2])
            .points("b", odd, odd);
        let map = Map::new("").valued_points(&Sites::from_points([[1.0, 1.0]])?, [value]);
        let figure =
            Figure::from(chart).beside(map).beside(Map::new("")).beside(Chart::new("", "", ""));
        let svg = figure.to_svg()?;
        let mut drawn = svg.lines().filter(|line| !line.starts_with("<image"));
        assert_eq!(drawn.find(|line| line.contains("NaN") || line.contains("inf")), None);
        assert!(figure.to_png()?.starts_with(b"\x89PNG"));
    }
    Ok(())
}

#[test]
fn unequal_lengths_are_an_error() {
    assert!(Figure::from(Chart::new("", "", "").line("", [0.0, 1.0], [1.0])).to_svg().is_err());
    assert!(Figure::from(Map::new("").choropleth(&[], [1.0])).to_png().is_err());
}

#[test]
fn categories_have_their_colours_and_a_key() -> Outcome {
    let raster = Raster::new(
        Grid::new(Bounds::new([0.0, 4.0], [0.0, 1.0])?, 4, 1)?,
        [1.0, 1.0, 0.0, f64::NAN],
    )?;
    let figure = Figure::from(
        Map::new("")
            .coloured_category("wet", [1, 2, 200])
            .coloured_category("dry", [200, 2, 1])
            .raster(&raster),
    );
    let (wet, dry) = (pixels(&figure, [1, 2, 200])?.len(), pixels(&figure, [200, 2, 1])?.len());
    assert!(
        (dry as f64 / wet as f64 - 2.0).abs() < 0.03 && figure.to_svg()?.contains(">dry</text>")
    );
    Ok(())
}

#[test]
fn a_histogram_has_bars_in_proportion_to_its_counts() -> Outcome {
    // Four values make four bins, of which the ends hold three and one.
    let chart = Chart::new("", "", "").histogram([0.0, 0.1, 0.2, f64::NAN, 4.0]);
    let bars = pixels(&chart.into(), [0, 114, 178])?;
    let left = bars.iter().filter(|pixel| pixel[0] < 600.0).count();
    assert!((left as f64 / (bars.len() - left) as f64 - 3.0).abs() < 0.05);
    Ok(())
}

#[test]
fn html_has_a_captioned_figure_for_each_part() -> Outcome {
    let figure =
        Figure::from(Chart::new("\"><i>", "", "").subtitle("a & b")).above(Map::new("map"));
    let html = figure.to_html()?;
    assert!(html.contains("<b>&quot;&gt;&lt;i&gt;</b> <span>a &amp; b</span>"));
    assert!(!html.contains("<i>") && html.matches("<figure>").count() == 2);
    let parts: Result<Vec<_>, _> = figure.split().iter().map(Figure::to_html).collect();
    assert_eq!(parts?.concat(), html);
    Ok(())
}

#[test]
fn a_crowded_map_is_small_in_html_and_keeps_its_text() -> Outcome {
    let sites = Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 500, 500)?.centres();
    let map = Map::new("").legend("depth").valued_points(&sites, sites.x().to_vec());
    let figure = Figure::from(map);
    let html = figure.to_html()?;
    assert!(html.contains(">depth</text>") && html.contains("<image"));
    assert!(5 * html.len() < figure.to_svg()?.len(), "{}", html.len());
    Ok(())
}
