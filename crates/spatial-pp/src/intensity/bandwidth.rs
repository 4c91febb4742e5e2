/// The standard deviation of a smoothing kernel, or a rule for choosing it.
///
/// The selectors count coincident points once, since copies would drive them to zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Bandwidth {
    /// An eighth of the shorter side of the window's bounding rectangle, as in spatstat.
    #[default]
    WindowRule,
    /// This value.
    Fixed(f64),
    /// Diggle's: least mean squared error for a Cox process. It is small, and brings out clusters.
    #[doc(alias = "bw.diggle")]
    Diggle,
    /// Leave-one-out cross-validation of the Poisson likelihood.
    #[doc(alias = "bw.ppl")]
    Likelihood,
    /// Cronie and van Lieshout's: the reciprocal intensities at the points sum to the window's area.
    #[doc(alias = "bw.CvL")]
    CronieVanLieshout,
    /// Scott's: the geometric mean of the coordinates' standard deviations, over the sixth root of n. It
    /// is large, and brings out trends.
    #[doc(alias = "bw.scott")]
    Scott,
}
