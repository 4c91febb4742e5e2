//! The room that a chart or a map has, in pixels.

/// The room under the frame, for the x axis.
const FOOT: f64 = 54.0;
/// The least height of a frame that its upright labels and a key need.
const LEAST_DEPTH: f64 = 200.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The limits of the frame.
    pub(crate) top: f64,
    pub(crate) bottom: f64,
    pub(crate) chart_width: f64,
    pub(crate) map_width: f64,
    /// The margin on the right of everything.
    pub(crate) margin: f64,
    pub(crate) least_width: f64,
    /// In a compact layout the headings go elsewhere, and the height follows the contents.
    pub(crate) is_compact: bool,
}

impl Layout {
    pub(crate) const FULL: Self = Self {
        top: 62.0,
        bottom: 426.0,
        chart_width: 520.0,
        map_width: 640.0,
        margin: 28.0,
        least_width: 400.0,
        is_compact: false,
    };

    /// About as wide as a phone, so that its text need hardly shrink there.
    pub(crate) const COMPACT: Self = Self {
        top: 10.0,
        bottom: 290.0,
        chart_width: 320.0,
        map_width: 280.0,
        margin: 20.0,
        least_width: 400.0,
        is_compact: true,
    };

    pub(crate) fn depth(self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom + FOOT
    }

    /// The layout for a frame that is only this deep.
    pub(crate) fn around(self, depth: f64) -> Self {
        let bottom = if self.is_compact { self.top + depth.max(LEAST_DEPTH) } else { self.bottom };
        Self { bottom, ..self }
    }
}
