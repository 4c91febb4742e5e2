//! The settings that every analysis of areas has: where they lie, which are linked, and with what weights.

use spatial_lattice::{Boundary, Decay, Kernel, Style};

use super::neighbours::{Neighbours, Rule};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::settings::choice::choice;
use crate::settings::{check, settings};

choice! {
    /// How one-way links are made mutual.
    pub enum Symmetry {
        /// Add the reverse of each one-way link.
        Union = "union",
        /// Remove the one-way links.
        Intersection = "intersection",
    }
}

choice! {
    /// What becomes of areas without neighbours.
    pub enum Islands {
        /// They stay, without links.
        Keep = "keep",
        /// They are left out.
        Drop = "drop",
        /// They are linked both ways to the nearest area.
        Nearest = "nearest",
    }
}

choice! {
    impl Style {
        /// Each area's weights sum to 1.
        Row = "row" | "W",
        /// Each link has weight 1.
        Binary = "binary" | "B",
        /// All weights sum to the number of areas.
        Global = "global" | "C",
        /// The weights of `decay` or a GWT file stay as they are.
        Raw = "raw",
    }
}

choice! {
    /// How weights fall with distance: not at all, by an inverse power, or by a kernel.
    pub enum DistanceDecay {
        None = "none",
        Inverse = "inverse",
        Uniform = "uniform",
        Triangular = "triangular",
        Epanechnikov = "epanechnikov",
        Quartic = "quartic",
        Gaussian = "gaussian",
    }
}

settings! {
    /// How the rule for [`Neighbours`] is applied, and what is then done to its graph.
    pub struct Linking {
        /// Matches a file of neighbours to the rows by position, and not by id.
        by_position: bool,
        /// Sets the widest gap between polygons that counts as touching. The default is 1e-9 of the map's diagonal.
        tolerance: Option<f64>,
        /// Joins the opposite edges of a grid.
        periodic: bool,
        /// Keeps every site that ties for the last place among the nearest.
        keep_ties: bool,
        /// Makes every link mutual. By default one-way links stay.
        symmetrise: Option<Symmetry>,
        /// Links areas that are up to this many steps apart. The default is 1.
        order: usize = 1,
        /// Links only the areas that are exactly `order` steps apart.
        only_order: bool,
        /// Sets what becomes of areas without neighbours. By default they are kept.
        islands: Islands = Islands::Keep,
    }
}

settings! {
    /// How the links between neighbours are weighted.
    pub struct Weighting {
        /// Sets how weights are scaled. The default is by row, but binary for join counts and Markov fields.
        #[serde(with = "crate::settings::choice::optional")]
        style: Option<Style>,
        /// Sets how weights fall with distance. By default links are equal, unless they came with weights.
        decay: Option<DistanceDecay>,
        /// Sets the power of inverse distance. The default is 1.
        power: Option<f64>,
        /// Sets a kernel's bandwidth. The default is the longest link.
        bandwidth: Option<f64>,
        /// Gives each area the bandwidth of its own longest link.
        adaptive: bool,
    }
}

settings! {
    /// A table whose columns are added to the areas, by matching ids.
    pub struct Joining {
        /// Sets the table to add. By default there is none.
        join: Option<Data>,
        /// Sets the column of ids in both, or `AREAS=TABLE` if it has two names. The default is the one column that
        /// they share.
        join_on: Option<String>,
        /// Matches ids whatever their leading zeros, also those of a file of neighbours.
        pad_ids: bool,
    }
}

/// Declares an analysis as `analysis` does, and adds the settings of its areas.
macro_rules! area_analysis {
    ($(#[$attribute:meta])* pub struct $name:ident {$($fields:tt)*} $($functions:tt)*) => {
        impl $name {
            pub(crate) fn area_settings(&self) -> Result<$crate::lattice::AreaSettings<'_>, $crate::error::Error> {
                let Self { neighbours, id, linking, weighting, coordinates, joining, .. } = self;
                let (neighbours, id) = (neighbours.as_ref(), id.as_deref());
                $crate::lattice::AreaSettings::new(neighbours, id, linking, weighting, coordinates, joining)
            }
        }

        $crate::run::analysis! {
            $(#[$attribute])*
            pub struct $name {
                $($fields)*
                /// Sets which areas are neighbours: a rule such as `rook` or `knn:6`, a `.gal` or `.gwt` file, or a
                /// graph or weights in memory. The default is queen contiguity.
                neighbours: Option<Neighbours>,
                /// Sets the column that names the areas, in summaries and in files of neighbours. The default is the
                /// one that such a file names.
                id: Option<String>,
                /// Sets how the rule for neighbours is applied.
                linking: Linking,
                /// Sets how the links are weighted.
                weighting: Weighting,
                /// Sets which columns are the coordinates.
                coordinates: Coordinates,
                /// Sets a table whose columns are added to the areas.
                joining: Joining,
            }
            $($functions)*
        }
    };
}

pub(crate) use area_analysis;

/// The settings of one analysis's areas, once they have been checked.
pub(crate) struct AreaSettings<'a> {
    pub(super) rule: Rule,
    pub(super) is_rule_given: bool,
    pub(super) id: Option<&'a str>,
    pub(super) linking: &'a Linking,
    pub(super) weighting: &'a Weighting,
    pub(super) coordinates: &'a Coordinates,
    pub(super) joining: &'a Joining,
}

impl<'a> AreaSettings<'a> {
    pub(crate) fn new(
        neighbours: Option<&Neighbours>,
        id: Option<&'a str>,
        linking: &'a Linking,
        weighting: &'a Weighting,
        coordinates: &'a Coordinates,
        joining: &'a Joining,
    ) -> Result<Self, Error> {
        let rule = neighbours.map_or(Ok(Rule::Queen), Neighbours::rule)?;
        check::non_negative("tolerance", linking.tolerance)?;
        check::count("order", [linking.order])?;
        check::positive("power", weighting.power)?;
        check::positive("bandwidth", weighting.bandwidth)?;
        check::excludes(
            ("adaptive", weighting.adaptive),
            &[("bandwidth", weighting.bandwidth.is_some())],
        )?;
        check::needs(("join_on", joining.join_on.is_some()), ("join", joining.join.is_some()))?;
        Ok(Self {
            rule,
            is_rule_given: neighbours.is_some(),
            id,
            linking,
            weighting,
            coordinates,
            joining,
        })
    }

    /// Whether the neighbours are listed, so that they cannot be found for other rows.
    pub(super) fn are_listed(&self) -> bool {
        matches!(self.rule, Rule::File(_) | Rule::Graph(_) | Rule::Weights(_))
    }

    pub(super) fn boundary(&self) -> Boundary {
        if self.linking.periodic { Boundary::Periodic } else { Boundary::Free }
    }

    /// Whether nothing is asked for but, at most, binary rook weights.
    pub(super) fn allows_plain_grid(&self) -> bool {
        (!self.is_rule_given || self.rule == Rule::Rook)
            && self.linking.order == 1
            && matches!(self.weighting.style, None | Some(Style::Binary | Style::Raw))
            && matches!(self.weighting.decay, None | Some(DistanceDecay::None))
    }

    pub(super) fn decay(&self) -> Result<Option<Decay>, Error> {
        let Weighting { decay, power, bandwidth, adaptive, .. } = *self.weighting;
        let kernel = match decay {
            None | Some(DistanceDecay::None | DistanceDecay::Inverse) => None,
            Some(DistanceDecay::Uniform) => Some(Kernel::Uniform),
            Some(DistanceDecay::Triangular) => Some(Kernel::Triangular),
            Some(DistanceDecay::Epanechnikov) => Some(Kernel::Epanechnikov),
            Some(DistanceDecay::Quartic) => Some(Kernel::Quartic),
            Some(DistanceDecay::Gaussian) => Some(Kernel::Gaussian),
        };
        let is_inverse = decay == Some(DistanceDecay::Inverse);
        match kernel {
            _ if power.is_some() && !is_inverse => {
                Err(Error::usage("⟦power⟧ needs ⟦decay inverse⟧"))
            }
            _ if decay.is_some_and(|decay| decay != DistanceDecay::None)
                && self.linking.periodic =>
            {
                Err(Error::usage("⟦decay⟧ does not measure round a torus; leave out ⟦periodic⟧"))
            }
            Some(kernel) if adaptive => Ok(Some(Decay::adaptive_kernel(kernel))),
            Some(kernel) => Ok(Some(Decay::kernel(kernel, bandwidth))),
            None if adaptive || bandwidth.is_some() => {
                Err(Error::usage("a bandwidth needs a kernel, such as ⟦decay gaussian⟧"))
            }
            None => Ok(is_inverse.then(|| Decay::inverse_distance(power.unwrap_or(1.0)))),
        }
    }
}
