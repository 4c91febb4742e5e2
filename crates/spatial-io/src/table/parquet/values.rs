//! Decodes one column of a Parquet file, and gives its values their meaning.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::ColumnReader;
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use crate::options::ReadOptions;
use crate::table::column::Column;

/// The rows that are decoded at a time, so that no claim of the file sets aside much memory.
const BATCH: usize = 1 << 14;
const NANOSECONDS_IN_DAY: i128 = 86_400_000_000_000;
/// The Julian day of the first of January 1970.
const EPOCH: i128 = 2_440_588;

/// A column as it is stored, with nothing for a null.
#[derive(Default)]
pub(super) struct Stored {
    wholes: Vec<Option<i128>>,
    floats: Vec<f64>,
    pub(super) bytes: Vec<Option<ByteArray>>,
}

fn each<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    full_level: i16,
    rows: usize,
    mut push: impl FnMut(Option<&T::T>),
) -> Result<()> {
    let (mut left, mut levels, mut values) = (rows, Vec::new(), Vec::new());
    while left > 0 {
        levels.clear();
        values.clear();
        let count = reader.read_records(left.min(BATCH), Some(&mut levels), None, &mut values)?.0;
        if count == 0 {
            return Err(ParquetError::EOF("a column has too few values".into()));
        }
        let mut present = values.iter();
        (0..count).for_each(|row| {
            push(
                levels
                    .get(row)
                    .is_none_or(|&level| level == full_level)
                    .then(|| present.next())
                    .flatten(),
            )
        });
        left = left.saturating_sub(count);
    }
    Ok(())
}

/// A single float as the decimal that it was written from, so that 0.1 does not become 0.10000000149.
fn widened(single: f32) -> f64 {
    single.to_string().parse().unwrap_or(single.into())
}

impl Stored {
    /// Adds the rows of one group.
    pub(super) fn extend(
        &mut self,
        reader: ColumnReader,
        column: &ColumnDescriptor,
        rows: usize,
    ) -> Result<()> {
        use ConvertedType::{UINT_32, UINT_64};
        let (level, is_unsigned) =
            (column.max_def_level(), matches!(column.converted_type(), UINT_32 | UINT_64));
        let Self { wholes, floats, bytes } = self;
        match reader {
            ColumnReader::BoolColumnReader(reader) => {
                each(reader, level, rows, |value| wholes.push(value.map(|&is| is.into())))
            }
            ColumnReader::Int32ColumnReader(reader) => each(reader, level, rows, |value| {
                wholes.push(value.map(|&whole| {
                    if is_unsigned { whole.cast_unsigned().into() } else { whole.into() }
                }))
            }),
            ColumnReader::Int64ColumnReader(reader) => each(reader, level, rows, |value| {
                wholes.push(value.map(|&whole| {
                    if is_unsigned { whole.cast_unsigned().into() } else { whole.into() }
                }))
            }),
            ColumnReader::Int96ColumnReader(reader) => each(reader, level, rows, |value| {
                let words = value.map(|time| [0, 1, 2].map(|index| i128::from(time.data()[index])));
                wholes.push(words.map(|[low, high, day]| {
                    (day - EPOCH) * NANOSECONDS_IN_DAY + (high << 32) + low
                }))
            }),
            ColumnReader::FloatColumnReader(reader) => each(reader, level, rows, |value| {
                floats.push(value.map_or(f64::NAN, |&single| widened(single)))
            }),
            ColumnReader::DoubleColumnReader(reader) => each(reader, level, rows, |value| {
                floats.push(value.map_or(f64::NAN, |&double| double))
            }),
            ColumnReader::ByteArrayColumnReader(reader) => {
                each(reader, level, rows, |value| bytes.push(value.cloned()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                each(reader, level, rows, |value| bytes.push(value.map(|fixed| (**fixed).clone())))
            }
        }
    }

    /// The column, unless it is binary data of no known meaning.
    pub(super) fn into_column(
        self,
        column: &ColumnDescriptor,
        options: &ReadOptions,
    ) -> Option<Column> {
        let Self { mut wholes, floats, bytes } = self;
        let blobs = || bytes.iter().map(|cell| cell.as_ref().map(ByteArray::data));
        let spelt = |wholes: &[Option<i128>], spell: &dyn Fn(i128) -> String| {
            Column::Text(wholes.iter().map(|whole| whole.map(spell)).collect())
        };
        Some(match (column.physical_type(), column.converted_type(), column.logical_type_ref()) {
            (Type::FLOAT | Type::DOUBLE, ..) => Column::Numbers(floats),
            (Type::BOOLEAN, ..) => {
                spelt(&wholes, &|is| if is == 1 { "TRUE" } else { "FALSE" }.into())
            }
            (_, ConvertedType::DATE, _) => spelt(&wholes, &|days| time(days * NANOSECONDS_IN_DAY)),
            _ if let Some(unit) = nanoseconds_in_unit(column) => {
                spelt(&wholes, &|count| time(count * unit))
            }
            (_, ConvertedType::DECIMAL, _) => {
                let signed = |bytes: &[u8]| {
                    let sign = -i128::from(bytes.first().is_some_and(|&first| first > 127));
                    bytes.iter().fold(sign, |whole, &byte| whole << 8 | i128::from(byte))
                };
                wholes.extend(blobs().map(|cell| cell.map(signed)));
                let value = |whole: i128| format!("{whole}e{}", -column.type_scale()).parse().ok();
                Column::Numbers(
                    wholes.iter().map(|whole| whole.and_then(value).unwrap_or(f64::NAN)).collect(),
                )
            }
            // A double would alter a long id.
            (Type::INT32 | Type::INT64, ..)
                if wholes.iter().flatten().any(|whole| whole.abs() >= 10i128.pow(15)) =>
            {
                spelt(&wholes, &|whole| whole.to_string())
            }
            (Type::INT32 | Type::INT64, ..) => Column::Numbers(
                wholes.iter().map(|whole| whole.map_or(f64::NAN, |whole| whole as f64)).collect(),
            ),
            (.., Some(LogicalType::Float16)) => Column::Numbers(
                blobs().map(|cell| cell.and_then(half).unwrap_or(f64::NAN)).collect(),
            ),
            (.., Some(LogicalType::Uuid)) => {
                Column::Text(blobs().map(|cell| cell.map(uuid)).collect())
            }
            _ => {
                let text = |cell: Option<&[u8]>| {
                    str::from_utf8(cell.unwrap_or_default())
                        .ok()
                        .filter(|text| !text.contains('\0'))
                        .map(String::from)
                };
                Column::from_text(&blobs().map(text).collect::<Option<Vec<_>>>()?, &options.missing)
            }
        })
    }
}

fn nanoseconds_in_unit(column: &ColumnDescriptor) -> Option<i128> {
    match (column.converted_type(), column.logical_type_ref()) {
        (ConvertedType::TIMESTAMP_MILLIS, _) => Some(1_000_000),
        (ConvertedType::TIMESTAMP_MICROS, _) => Some(1000),
        (_, Some(LogicalType::Timestamp(stamp))) => Some(match stamp.unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        }),
        _ => (column.physical_type() == Type::INT96).then_some(1),
    }
}

/// Spells a time since 1970 as a date, with the time of day unless that is midnight.
fn time(nanoseconds: i128) -> String {
    let (days, within) =
        (nanoseconds.div_euclid(NANOSECONDS_IN_DAY), nanoseconds.rem_euclid(NANOSECONDS_IN_DAY));
    // The calendar repeats after 400 years, which have 146,097 days.
    let (mut year, mut day) = (1970 + 400 * days.div_euclid(146_097), days.rem_euclid(146_097));
    let leap_day = |year: i128| i128::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
    while day >= 365 + leap_day(year) {
        (day, year) = (day - 365 - leap_day(year), year + 1);
    }
    let (lengths, mut month) =
        ([31, 28 + leap_day(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 0);
    while day >= lengths[month] {
        (day, month) = (day - lengths[month], month + 1);
    }
    let (date, seconds) =
        (format!("{year:04}-{:02}-{:02}", month + 1, day + 1), within / 1_000_000_000);
    let fraction = format!(".{:09}", within % 1_000_000_000);
    let clock = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if within == 0 {
        date
    } else {
        format!("{date} {clock}{}", fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}

fn half(bytes: &[u8]) -> Option<f64> {
    let bits = u16::from_le_bytes(bytes.try_into().ok()?);
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023) / 1024.0);
    let size = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 => {
            if fraction == 0.0 {
                f64::INFINITY
            } else {
                f64::NAN
            }
        }
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    Some(if bits >> 15 == 1 { -size } else { size })
}

fn uuid(bytes: &[u8]) -> String {
    let spell = |(index, byte): (usize, &u8)| {
        format!("{}{byte:02x}", if [4, 6, 8, 10].contains(&index) { "-" } else { "" })
    };
    bytes.iter().enumerate().map(spell).collect()
}
