//! The built-in font, DejaVu Sans.

use std::sync::LazyLock;

use ttf_parser::{Face, OutlineBuilder};

static FACE: LazyLock<Option<Face<'static>>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// The width of `text` in pixels.
pub(crate) fn width(text: &str, size: f64) -> f64 {
    let Some(face) = &*FACE else { return 0.0 };
    let advance = |c| face.glyph_hor_advance(face.glyph_index(c).unwrap_or_default()).unwrap_or(0);
    text.chars().map(|c| f64::from(advance(c))).sum::<f64>() * size / f64::from(face.units_per_em())
}

/// The outline of `text`, starting at the origin with y downwards.
pub(crate) fn outline(text: &str, size: f64) -> Option<tiny_skia::Path> {
    let face = FACE.as_ref()?;
    let scale = size as f32 / f32::from(face.units_per_em());
    let mut tracer = Tracer { path: tiny_skia::PathBuilder::new(), advance: 0.0 };
    for glyph in text.chars().map(|c| face.glyph_index(c).unwrap_or_default()) {
        face.outline_glyph(glyph, &mut tracer);
        tracer.advance += f32::from(face.glyph_hor_advance(glyph).unwrap_or(0));
    }
    tracer.path.finish()?.transform(tiny_skia::Transform::from_scale(scale, -scale))
}

struct Tracer {
    path: tiny_skia::PathBuilder,
    advance: f32,
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(x + self.advance, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(x + self.advance, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(x1 + self.advance, y1, x + self.advance, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(x1 + self.advance, y1, x2 + self.advance, y2, x + self.advance, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
