//! The fields of mean 0 that a model or a precision matrix defines.

use serde_json::{Value, json};
use spatial_core::internal::text::{list, number};
use spatial_lattice::{GaussianField, GridAutoregression, IntrinsicField, SparseMatrix};

use crate::data::Data;
use crate::error::Error;
use crate::lattice::area_settings::AreaSettings;
use crate::lattice::areas::{Areas, explain};
use crate::lattice::source::Source;
use crate::run::Context;

/// Where a field comes from, with what there is to say of it.
#[derive(Clone, Debug)]
pub(super) enum Law {
    Car,
    OnGrid { limits: [f64; 2], eigenvalue_range: [f64; 2], log_determinant: f64 },
    Intrinsic { is_scaled: bool, rank: usize, scaling_factors: Vec<f64> },
    Precision(Data),
}

impl Law {
    /// Whether it has links of its own, and takes none from the settings for neighbours.
    pub(super) fn sets_links(&self) -> bool {
        matches!(self, Self::OnGrid { .. } | Self::Precision(_))
    }

    pub(super) fn text(&self) -> String {
        match self {
            Self::Car => "Conditional autoregression".into(),
            Self::OnGrid { limits: [along_x, along_y], .. } => format!(
                "Conditional autoregression on the four nearest cells, valid for |alpha| / {} + |beta| / {} < 1",
                number(*along_x),
                number(*along_y)
            ),
            Self::Intrinsic { is_scaled, rank, scaling_factors } => format!(
                "{} intrinsic autoregression of rank {rank}. Each component sums to its mean, and an island is \
                 independent\nScaling factors: {}",
                if *is_scaled { "Scaled" } else { "Unscaled" },
                list(&Vec::from_iter(scaling_factors.iter().map(|&factor| number(factor))), 8)
            ),
            Self::Precision(data) => format!("Precision matrix from {data}"),
        }
    }

    pub(super) fn json(&self) -> Value {
        match self {
            Self::Car | Self::Precision(_) => json!({}),
            Self::OnGrid { limits, eigenvalue_range, log_determinant } => {
                json!({"limits": limits, "eigenvalue_range": eigenvalue_range, "log_determinant": log_determinant})
            }
            Self::Intrinsic { rank, scaling_factors, .. } => {
                json!({"rank": rank, "scaling_factors": scaling_factors})
            }
        }
    }
}

pub(super) fn on_grid(
    settings: &AreaSettings<'_>,
    source: &Source,
    [alpha, beta]: [f64; 2],
) -> Result<(Law, GaussianField), Error> {
    if !settings.allows_plain_grid() {
        return Err(Error::usage(
            "alpha and beta weight the four nearest cells; for other neighbours or weights use lambda",
        ));
    }
    let whole =
        source.cells.as_ref().filter(|(grid, cells)| cells.iter().copied().eq(0..grid.cells()));
    let (grid, _) = whole.ok_or_else(|| {
        Error::usage("alpha and beta need ⟦grid⟧ or an .asc file; elsewhere use lambda")
    })?;
    let model = GridAutoregression::new(grid.columns(), grid.rows(), settings.boundary())?;
    let (field, limits, eigenvalues) =
        (model.field(alpha, beta)?, model.limits(), model.eigenvalues(alpha, beta));
    let eigenvalue_range =
        [f64::min, f64::max].map(|pick| eigenvalues.iter().copied().fold(f64::NAN, pick));
    Ok((
        Law::OnGrid {
            limits,
            eigenvalue_range,
            log_determinant: model.log_determinant(alpha, beta)?,
        },
        field,
    ))
}

pub(super) fn intrinsic(areas: &Areas, is_scaled: bool) -> Result<(Law, GaussianField), Error> {
    let intrinsic = IntrinsicField::new(&areas.weights).map_err(explain)?;
    let field = if is_scaled { intrinsic.scaled()? } else { intrinsic.unscaled().clone() };
    let (rank, scaling_factors) = (intrinsic.rank(), intrinsic.scaling_factors().to_vec());
    Ok((Law::Intrinsic { is_scaled, rank, scaling_factors }, field))
}

/// Reads the entries of a precision matrix, of which one triangle is enough.
pub(super) fn of_precision(
    data: &Data,
    areas: usize,
    context: &mut Context,
) -> Result<(Law, GaussianField), Error> {
    let table = context.read(data)?.into_table();
    let read = || -> Result<GaussianField, Error> {
        let [rows, columns, values] =
            ["row", "column", "value"].map(|name| table.finite_numbers(name));
        let (rows, columns, values) = (rows?, columns?, values?);
        let mut entries = std::collections::BTreeMap::new();
        for (line, &value) in values.iter().enumerate() {
            let place = [rows[line], columns[line]];
            if place
                .iter()
                .any(|index| index.fract() != 0.0 || !(1.0..=areas as f64).contains(index))
            {
                return Err(Error::data(format!(
                    "entry {} is outside the matrix; use whole numbers from 1 to {areas}",
                    line + 1
                )));
            } else if entries.insert(place.map(|index| index as usize - 1), value).is_some() {
                return Err(Error::data(format!(
                    "entry {} repeats an earlier place; remove one",
                    line + 1
                )));
            }
        }
        let mirrored = entries
            .iter()
            .map(|(&[i, j], &value)| ([j, i], value))
            .filter(|entry| !entries.contains_key(&entry.0));
        let all =
            Vec::from_iter(entries.iter().map(|(&place, &value)| (place, value)).chain(mirrored));
        let matrix = SparseMatrix::from_entries(areas, all).map_err(Error::caused_by)?;
        Ok(GaussianField::from_precision(matrix)?)
    };
    let field = read().map_err(|error| error.within(data))?;
    Ok((Law::Precision(data.clone()), field))
}
