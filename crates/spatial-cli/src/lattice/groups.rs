//! The flags that several `lattice` commands share.

use std::path::PathBuf;

use clap::Args;
use spatial::lattice::{
    DistanceDecay, Islands, Joining, Linking, Neighbours, Style, Symmetry, Weighting,
};

use crate::bridge::{checked, choice, default, set};
use crate::groups::CoordinateOptions;
use crate::options;

#[derive(Args)]
#[group(required = true, multiple = false)]
pub(super) struct FileOrGrid {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    pub(super) file: Option<PathBuf>,
    /// A grid of this many unit cells, from the south-west with x running fastest
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    pub(super) grid: Option<[usize; 2]>,
}

#[derive(Args)]
pub(super) struct RateOption {
    /// The values are counts of cases among this many; their rates are tested, standardised by empirical Bayes
    #[arg(long, value_name = "COL")]
    pub(super) population: Option<String>,
}

#[derive(Args)]
pub(super) struct Directions {
    /// Give the links in each of this many directions their own interaction, named by degrees from north
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=12))]
    directions: Option<u8>,
}

#[derive(Args)]
#[command(next_help_heading = "Neighbours")]
pub(super) struct LinkOptions {
    /// queen, rook, knn:K, distance:D, distance:BEYOND,WITHIN, delaunay, or a .gal, .gwt, .kwt or INLA .adj file [default: queen]
    #[arg(long, alias = "neighbors", value_name = "RULE", value_parser = checked::<Neighbours>)]
    pub(super) neighbours: Option<String>,
    /// The column that names the areas in files of neighbours [default: the one that the file names]
    #[arg(long, value_name = "COL")]
    pub(super) id: Option<String>,
    /// Match a file of neighbours to the rows by position
    #[arg(long)]
    by_position: bool,
    /// The widest gap between polygons that counts as touching [default: 1e-9 of the map's diagonal]
    #[arg(long, value_name = "D", allow_negative_numbers = true, value_parser = options::non_negative)]
    tolerance: Option<f64>,
    /// Join the opposite edges of a grid
    #[arg(long)]
    periodic: bool,
    /// Keep every site that ties for the last of the K places
    #[arg(long)]
    keep_ties: bool,
    /// Make every link mutual
    #[arg(long, alias = "symmetrize", value_name = "HOW", value_parser = choice::<Symmetry>())]
    symmetrise: Option<Symmetry>,
    /// Link areas that are up to this many steps apart
    #[arg(long, value_name = "N", default_value = default::<Linking>("order"), value_parser = options::count)]
    order: usize,
    /// Link only those that are exactly --order steps apart
    #[arg(long, requires = "order")]
    only_order: bool,
}

#[derive(Args)]
pub(super) struct PlaceOptions {
    #[command(flatten)]
    pub(super) coordinates: CoordinateOptions,
    /// Add the columns of this table to the areas
    #[arg(long, value_name = "FILE", help_heading = "Joining a table")]
    join: Option<PathBuf>,
    /// The column of ids in both files, or AREAS=TABLE if it has two names [default: the one column that they share]
    #[arg(long, value_name = "COL", requires = "join", help_heading = "Joining a table")]
    join_on: Option<String>,
    /// Match ids whatever their leading zeros, also those of a file of neighbours
    #[arg(long, help_heading = "Joining a table")]
    pad_ids: bool,
}

#[derive(Args)]
pub(super) struct AreaOptions {
    #[command(flatten)]
    pub(super) links: LinkOptions,
    /// What becomes of areas without neighbours
    #[arg(long, default_value = default::<Linking>("islands"), value_parser = choice::<Islands>())]
    islands: Islands,
    /// How weights are scaled [default: row, but binary for join counts]
    #[arg(long, help_heading = "Weights", value_parser = choice::<Style>())]
    style: Option<Style>,
    /// How weights fall with distance [default: none, or a GWT file's weights]
    #[arg(long, help_heading = "Weights", value_parser = choice::<DistanceDecay>())]
    decay: Option<DistanceDecay>,
    /// The power of inverse distance [default: 1]
    #[arg(long, help_heading = "Weights", value_name = "P", value_parser = options::positive)]
    power: Option<f64>,
    /// A kernel's bandwidth [default: the longest link]
    #[arg(long, help_heading = "Weights", value_name = "D", value_parser = options::positive)]
    bandwidth: Option<f64>,
    /// Give each area the bandwidth of its own longest link
    #[arg(long, help_heading = "Weights", conflicts_with = "bandwidth")]
    adaptive: bool,
    #[command(flatten)]
    pub(super) places: PlaceOptions,
}

impl Directions {
    pub(super) fn count(&self) -> Option<usize> {
        self.directions.map(usize::from)
    }
}

impl AreaOptions {
    pub(super) fn linking(&self) -> Linking {
        set!(Linking::new(), self.links;
            by_position, tolerance?, periodic, keep_ties, symmetrise?, order, only_order)
        .islands(self.islands)
    }

    pub(super) fn weighting(&self) -> Weighting {
        set!(Weighting::new(), self; style?, decay?, power?, bandwidth?, adaptive)
    }

    pub(super) fn joining(&self) -> Joining {
        set!(Joining::new(), self.places; join?, join_on?, pad_ids)
    }
}

/// Gives an analysis the settings of `AreaOptions`, and the environment.
macro_rules! in_areas {
    ($analysis:expr, $areas:expr, $terminal:expr) => {
        $crate::bridge::set!($analysis, $areas.links; neighbours?, id?)
            .linking($areas.linking())
            .weighting($areas.weighting())
            .coordinates($areas.places.coordinates.settings())
            .joining($areas.joining())
            .environment($terminal.environment())
    };
}

/// Runs an analysis on whichever of `FileOrGrid` was given.
macro_rules! run_on {
    ($analysis:expr, $input:expr) => {
        match $input.file {
            Some(file) => $analysis.run(file),
            None => $analysis.run_on_grid($input.grid.unwrap_or_default()),
        }
    };
}

pub(super) use {in_areas, run_on};
