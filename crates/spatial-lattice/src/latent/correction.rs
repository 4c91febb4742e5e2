/// What is done to the Gaussian at the mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LaplaceCorrection {
    /// Nothing. It overstates risks where counts are small, and understates σ for binary data.
    None,
    /// Its means and variances are matched to the true likelihood's by expectation propagation, which also corrects
    /// the hyperparameters' posterior. The marginals are then skewed to match third moments.
    #[default]
    Moments,
}
