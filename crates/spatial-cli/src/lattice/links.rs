//! Which rows are neighbours.

use std::fmt;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use spatial_core::{Warning, WarningKind};
use spatial_io::{Joined, gal, gwt};
use spatial_lattice::{Boundary, Contiguity, Graph, GridNeighbours, Proximity};

use super::source::Source;
use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::input::in_file;
use crate::options;

#[derive(Clone, PartialEq)]
enum Rule {
    Queen,
    Rook,
    Nearest(usize),
    Distance(Option<f64>, f64),
    Delaunay,
    File(PathBuf),
}

impl Rule {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(match text.split_once(':').unwrap_or((text, "")) {
            ("queen", "") => Self::Queen,
            ("rook", "") => Self::Rook,
            ("delaunay", "") => Self::Delaunay,
            ("knn", count) => {
                Self::Nearest(options::count(count).map_err(|why| why + ", as in knn:4")?)
            }
            ("distance", reach) => match reach.split_once(',') {
                Some((beyond, within)) => {
                    Self::Distance(Some(options::non_negative(beyond)?), options::positive(within)?)
                }
                None => Self::Distance(
                    None,
                    options::non_negative(reach).map_err(|why| why + ", as in distance:2.5")?,
                ),
            },
            _ if ["gal", "gwt"].contains(&extension(Path::new(text)).as_str()) => {
                Self::File(text.into())
            }
            _ => {
                return Err(
                    "expected queen, rook, knn:K, distance:D, delaunay, or a .gal or .gwt file"
                        .into(),
                );
            }
        })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Queen => f.write_str("queen"),
            Self::Rook => f.write_str("rook"),
            Self::Nearest(count) => write!(f, "knn:{count}"),
            Self::Distance(None, within) => write!(f, "distance:{within}"),
            Self::Distance(Some(beyond), within) => write!(f, "distance:{beyond},{within}"),
            Self::Delaunay => f.write_str("delaunay"),
            Self::File(path) => write!(f, "{}", path.display()),
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Symmetry {
    /// Add the reverse of each one-way link
    Union,
    /// Remove the one-way links
    Intersection,
}

#[derive(Args)]
#[command(next_help_heading = "Neighbours")]
pub(super) struct LinkOptions {
    /// queen, rook, knn:K, distance:D, distance:BEYOND,WITHIN, delaunay, or a .gal or .gwt file [default: queen]
    #[arg(long, alias = "neighbors", value_name = "RULE", value_parser = Rule::parse)]
    neighbours: Option<Rule>,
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
    pub(super) periodic: bool,
    /// Keep every site that ties for the last of the K places
    #[arg(long)]
    keep_ties: bool,
    /// Make every link mutual
    #[arg(long, alias = "symmetrize", value_name = "HOW")]
    symmetrise: Option<Symmetry>,
    /// Link areas that are up to this many steps apart
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = options::count)]
    order: usize,
    /// Link only those that are exactly --order steps apart
    #[arg(long, requires = "order")]
    only_order: bool,
}

/// A graph on all the rows.
pub(super) struct Links {
    pub(super) graph: Graph,
    pub(super) file: Option<Joined>,
    pub(super) rule: String,
    /// The rule in words, with all that was done to its graph.
    pub(super) account: String,
}

impl LinkOptions {
    fn rule(&self) -> &Rule {
        self.neighbours.as_ref().unwrap_or(&Rule::Queen)
    }

    /// Whether nothing is asked for but, at most, rook neighbours.
    pub(super) fn allows_rook(&self) -> bool {
        matches!(self.neighbours, None | Some(Rule::Rook)) && self.order == 1
    }

    pub(super) fn is_from_file(&self) -> bool {
        matches!(self.rule(), Rule::File(_))
    }

    pub(super) fn boundary(&self) -> Boundary {
        if self.periodic { Boundary::Periodic } else { Boundary::Free }
    }

    pub(super) fn find(&self, source: &Source, context: &mut Context) -> Result<Links, Failure> {
        self.check(source)?;
        let (mut file, monitor) = (None, context.monitor.clone());
        let mut near = |rule: Proximity| -> Result<Graph, Failure> {
            Ok(rule.keep_ties(self.keep_ties).monitor(&monitor).graph(&source.sites(context)?)?)
        };
        let (mut graph, mut account) = match *self.rule() {
            Rule::Queen | Rule::Rook => {
                (self.touching(source, context)?, format!("by {} contiguity", self.rule()))
            }
            Rule::Nearest(count) => {
                (near(Proximity::nearest(count))?, format!("as the {count} nearest"))
            }
            Rule::Distance(None, within) => {
                (near(Proximity::within(within))?, format!("within {within}"))
            }
            Rule::Distance(Some(beyond), within) => (
                near(Proximity::band(beyond, within))?,
                format!("beyond {beyond} and within {within}"),
            ),
            Rule::Delaunay => (near(Proximity::delaunay())?, "by Delaunay triangulation".into()),
            Rule::File(ref path) => {
                let joined = file.insert(self.join(path, source, context)?);
                (joined.graph().clone(), format!("from {}, {}", path.display(), joined.matching()))
            }
        };
        match self.symmetrise {
            Some(Symmetry::Union) => {
                (graph, account) = (graph.symmetric_union(), account + ", either way")
            }
            Some(Symmetry::Intersection) => {
                (graph, account) = (graph.symmetric_intersection(), account + ", both ways")
            }
            None => {}
        }
        account += if self.periodic { ", on a torus" } else { "" };
        if self.order > 1 {
            graph = if self.only_order {
                graph.of_order(self.order)?
            } else {
                graph.up_to_order(self.order)?
            };
            account +=
                &format!(", {} order {}", if self.only_order { "of" } else { "up to" }, self.order);
        }
        Ok(Links { graph, file, rule: self.rule().to_string(), account })
    }

    fn check(&self, source: &Source) -> Result<(), Failure> {
        let (touches, has_polygons) =
            (matches!(self.rule(), Rule::Queen | Rule::Rook), source.polygons.is_some());
        let demands = [
            (
                self.tolerance.is_some(),
                touches && has_polygons,
                "--tolerance needs queen or rook neighbours among polygons",
            ),
            (
                self.periodic,
                touches && !has_polygons,
                "--periodic needs queen or rook neighbours on a grid of points or cells",
            ),
            (
                self.keep_ties,
                matches!(self.rule(), Rule::Nearest(_)),
                "--keep-ties needs --neighbours knn:K",
            ),
            (self.by_position, self.is_from_file(), "--by-position needs a file of neighbours"),
        ];
        if let Some((.., demand)) =
            demands.into_iter().find(|&(is_given, applies, _)| is_given && !applies)
        {
            return Err(Failure::usage(demand));
        }
        self.id.iter().try_for_each(|id| {
            spatial_io::ids(source.table(), id).map(drop).map_err(|error| source.blame(error))
        })
    }

    fn touching(&self, source: &Source, context: &Context) -> Result<Graph, Failure> {
        let (of_polygons, of_cells) = match *self.rule() {
            Rule::Rook => (Contiguity::rook(), GridNeighbours::rook()),
            _ => (Contiguity::queen(), GridNeighbours::queen()),
        };
        if let Some(polygons) = &source.polygons {
            let rule = self.tolerance.into_iter().fold(of_polygons, Contiguity::tolerance);
            return Ok(rule.monitor(&context.monitor).graph(polygons)?);
        }
        let Some((grid, cells)) = &source.cells else {
            let message = format!(
                "{} neighbours need polygons, or one row for each cell of a regular grid; choose another rule",
                self.rule()
            );
            return Err(source.blame(
                Failure::data(message)
                    .see("--neighbours knn:K, distance:D, delaunay, or a .gal file"),
            ));
        };
        let whole = of_cells.boundary(self.boundary()).graph(grid.columns(), grid.rows())?;
        let mut rows = vec![None; grid.cells()];
        cells.iter().enumerate().for_each(|(row, &cell)| rows[cell] = Some(row));
        Ok(Graph::from_neighbours(
            cells
                .iter()
                .map(|&cell| whole.neighbours(cell).iter().filter_map(|&other| rows[other])),
        )?)
    }

    fn join(&self, path: &Path, source: &Source, context: &mut Context) -> Result<Joined, Failure> {
        let read = if extension(path) == "gwt" { gwt::read } else { gal::read };
        let file = read(&context.read_bytes(path)?)
            .map_err(|error| in_file(error, path))?
            .pad_ids(source.pads_ids);
        let named = file.id_column().and_then(|column| source.table().find(column));
        let joined = match self.id.as_deref().or(named) {
            _ if self.by_position => file.by_position(source.table().len()),
            Some(column) => file.join(source.table(), column),
            None => {
                return Err(Failure::usage("its areas must be matched to the rows; name the column of ids, or match by position").see("--id COL or --by-position").within(path));
            }
        };
        let joined = joined.map_err(|error| in_file(error, path))?;
        context.warn(joined.warnings());
        Ok(joined)
    }
}

impl Links {
    /// The weights that a GWT file gives the links of `graph`, whose areas are `rows`. A reverse link's will do.
    pub(super) fn given_weights(
        &self,
        graph: &Graph,
        rows: &[usize],
        context: &mut Context,
    ) -> Result<Option<Vec<f64>>, Failure> {
        let Some((file, given)) =
            self.file.as_ref().and_then(|file| Some((file.graph(), file.weights()?)))
        else {
            return Ok(None);
        };
        if given.iter().all(|&weight| weight == 1.0) {
            return Ok(None);
        }
        let message = "the third column of the GWT file is taken as weights; if it holds distances, as GeoDa writes, choose a --decay";
        context.warn([&Warning::new(WarningKind::Assumption, message)]);
        let weight = |link: [usize; 2]| {
            let [from, to] = link.map(|area| rows[area]);
            Some(given[file.position([from, to]).or_else(|| file.position([to, from]))?])
        };
        let lacking = || {
            Failure::usage(
                "the GWT file has no weights for the added links; choose a --decay, such as none",
            )
        };
        graph.iter().map(weight).collect::<Option<_>>().map(Some).ok_or_else(lacking)
    }
}
