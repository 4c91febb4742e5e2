//! The named ways in which offspring scatter round their parent.

use spatial_pp::Dispersal;

use crate::settings::choice::choice;

choice! {
    /// How the offspring in a cluster scatter round their parent.
    pub enum DispersalKernel {
        Gaussian = "gaussian",
        Disc = "disc",
        Cauchy = "cauchy",
        Exponential = "exponential",
    }
}

impl From<DispersalKernel> for Dispersal {
    fn from(kernel: DispersalKernel) -> Self {
        match kernel {
            DispersalKernel::Gaussian => Self::gaussian(),
            DispersalKernel::Disc => Self::disc(),
            DispersalKernel::Cauchy => Self::cauchy(),
            DispersalKernel::Exponential => Self::exponential(),
        }
    }
}
