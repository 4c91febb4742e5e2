/// How to allow for the neighbours that lie outside the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Correction {
    /// Ripley's: a pair is divided by the share inside the window of the circle, or sphere, round its first
    /// point through its second.
    #[default]
    Isotropic,
    /// Ohser and Stoyan's: a pair is divided by the share of its translates that the window holds.
    /// It does not assume isotropy.
    Translation,
    /// Only points at least r from the boundary serve as centres. It discards data, and is undefined
    /// where there are no such points.
    Border,
    /// Ohser's extension of the isotropic correction to distances at which some circles miss the window: a
    /// pair is also divided by [`Window::reaching_share`](crate::Window::reaching_share).
    Ohser,
    /// No correction, which makes estimates too low. It is quick, and harmless in a Monte Carlo test.
    Uncorrected,
}

impl Correction {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Isotropic => "isotropic",
            Self::Translation => "translation",
            Self::Border => "border",
            Self::Ohser => "Ohser",
            Self::Uncorrected => "no",
        }
    }
}
