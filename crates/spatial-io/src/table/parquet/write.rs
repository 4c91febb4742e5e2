//! Writes a layer as Parquet, which is GeoParquet if the layer has shapes.

use std::path::Path;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use serde_json::{Value, json};
use spatial_geom::geo_types::Geometry;

use crate::table::csv::{self, Values};
use crate::vector::{bounds, wkb};
use crate::{Crs, Error, Files, Layer};

/// Other programs read a group at a time.
const ROWS_IN_GROUP: usize = 1 << 18;

enum Field<'a> {
    Wholes(&'a [f64]),
    Doubles(&'a [f64]),
    Text(&'a [Option<String>]),
    Shapes(&'a [Option<Geometry>]),
}

fn push<T: DataType>(
    column: &mut SerializedColumnWriter<'_>,
    cells: impl Iterator<Item = Option<T::T>>,
) -> Result<()> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    for cell in cells {
        levels.push(i16::from(cell.is_some()));
        values.extend(cell);
    }
    column.typed::<T>().write_batch(&values, Some(&levels), None).map(drop)
}

impl Field<'_> {
    fn declared(&self, name: &str) -> Result<Arc<Type>> {
        let (physical, logical) = match self {
            Self::Wholes(_) => (Physical::INT64, None),
            Self::Doubles(_) => (Physical::DOUBLE, None),
            Self::Text(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Self::Shapes(_) => (Physical::BYTE_ARRAY, None),
        };
        let builder =
            Type::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL);
        builder.with_logical_type(logical).build().map(Arc::new)
    }

    fn write(
        &self,
        column: &mut SerializedColumnWriter<'_>,
        rows: std::ops::Range<usize>,
    ) -> Result<()> {
        let known = |value: &f64| Some(*value).filter(|value| !value.is_nan());
        let blob = |shape: &Geometry| {
            let mut out = Vec::new();
            wkb::write(shape, false, &mut out);
            ByteArray::from(out)
        };
        match self {
            Self::Wholes(values) => push::<Int64Type>(
                column,
                values[rows].iter().map(|value| known(value).map(|whole| whole as i64)),
            ),
            Self::Doubles(values) => push::<DoubleType>(column, values[rows].iter().map(known)),
            Self::Text(cells) => push::<ByteArrayType>(
                column,
                cells[rows].iter().map(|cell| cell.as_deref().map(ByteArray::from)),
            ),
            Self::Shapes(shapes) => push::<ByteArrayType>(
                column,
                shapes[rows].iter().map(|shape| shape.as_ref().map(blob)),
            ),
        }
    }
}

/// The system as PROJJSON. Readers also take the text of one that has no such form here.
fn system(crs: Crs) -> Value {
    crs.to_projjson().unwrap_or_else(|| crs.identifier().into())
}

fn encode(fields: &[(&str, Field<'_>)], rows: usize, metadata: Option<Value>) -> Result<Vec<u8>> {
    let declared =
        fields.iter().map(|(name, field)| field.declared(name)).collect::<Result<_>>()?;
    let schema = Type::group_type_builder("schema").with_fields(declared).build()?;
    let properties =
        WriterProperties::builder().set_compression(Compression::SNAPPY).set_key_value_metadata(
            metadata.map(|geo| vec![KeyValue::new("geo".into(), geo.to_string())]),
        );
    let mut writer =
        SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into())?;
    for first in (0..rows).step_by(ROWS_IN_GROUP) {
        let mut group = writer.next_row_group()?;
        for (_, field) in fields {
            let Some(mut column) = group.next_column()? else { break };
            field.write(&mut column, first..rows.min(first + ROWS_IN_GROUP))?;
            column.close()?;
        }
        group.close()?;
    }
    writer.into_inner()
}

pub(crate) fn write(layer: &Layer, path: &Path) -> std::result::Result<Files, Error> {
    let columns = csv::columns(&layer.table);
    let is_whole = |value: &f64| value.is_nan() || value.fract() == 0.0 && value.abs() < 1e15;
    let mut fields = Vec::from_iter(columns.iter().map(|(name, values)| match values {
        Values::Numbers(numbers) if numbers.iter().all(is_whole) => (*name, Field::Wholes(numbers)),
        Values::Numbers(numbers) => (*name, Field::Doubles(numbers)),
        Values::Text(cells) => (*name, Field::Text(cells)),
    }));
    let mut name = String::from("geometry");
    while layer.table.find(&name).is_some() {
        name.push('_');
    }
    let metadata = layer.shapes.as_deref().map(|shapes| {
        fields.push((&name, Field::Shapes(shapes)));
        let mut column = json!({"encoding": "WKB", "geometry_types": [], "crs": layer.written_crs().map(system)});
        if let Some(bounds) = bounds(shapes.iter().flatten()) {
            column["bbox"] = json!([bounds.x()[0], bounds.y()[0], bounds.x()[1], bounds.y()[1]]);
        }
        json!({"version": "1.1.0", "primary_column": name, "columns": {&name: column}})
    });
    let failed = |fault| Error::Unsupported {
        reason: format!("the layer cannot be stored as Parquet ({fault}); write CSV"),
    };
    Ok(Files::new().with(path, encode(&fields, layer.table.len(), metadata).map_err(failed)?))
}
