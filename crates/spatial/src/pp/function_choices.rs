//! The summary functions, and the named ways to estimate them.

use spatial_pp::Divisor;

use crate::settings::choice::choice;

choice! {
    /// A summary function of a pattern or of its marks.
    pub enum Function {
        /// Ripley's K.
        K = "K" | "k",
        /// Besag's L, the root of K / π.
        L = "L" | "l",
        /// The pair correlation.
        Pcf = "pcf",
        /// The distribution of the distance from a point to its nearest neighbour.
        G = "G",
        /// The distribution of the distance from any place to the nearest point.
        F = "F",
        /// (1 - G) / (1 - F).
        J = "J",
        /// F, G, J and K together.
        All = "all",
        /// A map of the reduced second-moment measure: the pair correlation in each direction.
        Moment = "moment" | "Kmeasure",
        /// G, with each distance rescaled to the number of points expected within it.
        RescaledG = "rescaled-G" | "rescaled-g",
        /// F, rescaled likewise.
        RescaledF = "rescaled-F" | "rescaled-f",
        /// The mark correlation, Stoyan's unless `mark_function` is given.
        Markcorr = "markcorr",
        /// The r-mark function: E over the mean mark.
        Rmark = "rmark",
        /// The mark variogram.
        Markvario = "markvario",
        /// The mean mark of a point that has another r away.
        E = "E" | "Emark",
        /// The variance of such a mark.
        V = "V" | "Vmark",
        /// The mark-weighted K.
        Kmark = "Kmark" | "kmark",
        /// Its L.
        Lmark = "Lmark" | "lmark",
    }
}

choice! {
    /// How a summary function or a test allows for the points that lie unseen beyond the window.
    pub enum EdgeCorrection {
        Isotropic = "isotropic" | "ripley",
        Translation = "translation" | "translate",
        Ohser = "ohser",
        Border = "border" | "rs",
        Km = "km" | "kaplan-meier" | "cdf",
        Hanisch = "hanisch" | "chiu-stoyan" | "cs" | "han",
        Donnelly = "donnelly",
        None = "none" | "raw",
    }
}

choice! {
    impl Divisor {
        /// By the argument.
        Radius = "r",
        /// By each pair's distance, which is less biased at short range.
        Distance = "d",
    }
}

choice! {
    /// What a pair of numeric marks adds to a statistic.
    pub enum MarkFunction {
        /// The product of the two marks.
        Product = "product",
        /// The first point's mark.
        First = "first",
        /// The neighbour's mark.
        Second = "second",
        /// Half their squared difference.
        Difference = "difference",
        /// 1 if they are equal, and otherwise 0.
        Equal = "equal",
    }
}
