//! GSLIB's simplified Geo-EAS format: a title, the number of variables, their names, and then the values.

use spatial_core::Warning;
use spatial_core::internal::check;

use super::cell;
use super::column::{self, Column};
use crate::options::ReadOptions;
use crate::{Error, Layer, limits};

fn malformed(reason: String) -> Error {
    Error::malformed("GSLIB", reason)
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
}

/// The number of variables, and the numbers that follow it on the second line.
fn counts(text: &str) -> Option<(usize, Vec<f64>)> {
    let mut words = text.lines().nth(1)?.split_whitespace();
    let variables = words.next()?.parse().ok().filter(|&count| count > 0)?;
    Some((variables, words.map_while(|word| cell::number(word, '.')).collect()))
}

/// Whether as many lines of names follow as the second line says, and then numbers.
pub(crate) fn is_gslib(text: &str) -> bool {
    let is_numbers = |line: &str| words(line).all(|word| cell::number(word, '.').is_some());
    counts(text).is_some_and(|(variables, _)| {
        let mut lines = text.lines().skip(2);
        let names = lines.by_ref().take(variables).take_while(|line| cell::is_word(line.trim()));
        names.count() == variables
            && lines.find(|line| !line.trim().is_empty()).is_some_and(is_numbers)
    })
}

/// Reads the grid's sizes from the title, which SGeMS ends as in `(100x130x1)`.
fn sizes_in_title(text: &str) -> Option<Vec<f64>> {
    let inside = text.lines().next()?.trim_end().strip_suffix(')')?.rsplit_once('(')?.1;
    let sizes: Option<Vec<f64>> = inside.split('x').map(|size| size.parse().ok()).collect();
    sizes.filter(|sizes| sizes.len() == 3)
}

/// The coordinates of a grid's nodes, with x running fastest from the south-west.
fn nodes(grid: &[f64], rows: usize) -> Result<Vec<(String, Column)>, Error> {
    let [sizes, first, step] = match *grid {
        [nx, ny] => [[nx, ny, 1.0], [0.5; 3], [1.0; 3]],
        [nx, ny, nz] | [nx, ny, nz, _] => [[nx, ny, nz], [0.5; 3], [1.0; 3]],
        [nx, ny, nz, x, y, z, dx, dy, dz, ..] => [[nx, ny, nz], [x, y, z], [dx, dy, dz]],
        _ => [[f64::NAN; 3]; 3],
    };
    check::that(
        sizes.iter().all(|size| *size >= 1.0 && size.fract() == 0.0)
            && step[0] > 0.0
            && step[1] > 0.0,
        "grid",
        "nx ny nz, and then perhaps xmn ymn zmn xsiz ysiz zsiz",
        format_args!("{grid:?}"),
    )?;
    let [nx, ny, nz] = sizes;
    if nx * ny * nz != rows as f64 {
        return Err(malformed(format!(
            "a grid of {nx} by {ny} by {nz} has {} nodes, but the file has values for {rows}; correct the sizes, or keep one realisation",
            nx * ny * nz
        )));
    }
    let axis = |(axis, name): (usize, &str)| {
        let (stride, size) = (sizes[..axis].iter().product::<f64>() as usize, sizes[axis] as usize);
        let place = |node: usize| first[axis] + step[axis] * (node / stride % size) as f64;
        (name.to_owned(), Column::Numbers((0..rows).map(place).collect()))
    };
    Ok(["x", "y", "z"]
        .into_iter()
        .enumerate()
        .take(if nz > 1.0 { 3 } else { 2 })
        .map(axis)
        .collect())
}

pub(crate) fn read(
    text: &str,
    options: &ReadOptions,
    mut warnings: Vec<Warning>,
) -> Result<Layer, Error> {
    let (variables, appended) = counts(text).ok_or_else(|| {
        malformed("the second line must start with the number of variables; correct it".into())
    })?;
    limits::cells(0, variables)?;
    let mut lines = (1..).zip(text.lines()).skip(2);
    let names =
        Vec::from_iter(lines.by_ref().take(variables).map(|line| cell::tidy(line.1).into_owned()));
    if names.len() < variables {
        return Err(malformed(format!(
            "{variables} variables are promised, but {} lines follow; correct the count",
            names.len()
        )));
    }
    let (mut values, mut next, mut starts) = (vec![Vec::new(); variables], 0, Vec::new());
    for (line, text) in lines {
        for (rank, word) in words(text).enumerate() {
            // A record may run over several lines, but only a single variable has several records to a line.
            if next == 0 && rank > 0 && variables > 1 {
                return Err(malformed(format!(
                    "the record that ends on line {line} does not have {variables} values; look for a missing or an extra one"
                )));
            }
            let is_gap =
                cell::is_missing_number(word) || options.missing.iter().any(|mark| mark == word);
            let value = if is_gap { Some(f64::NAN) } else { cell::number(word, '.') };
            values[next].push(value.ok_or_else(|| {
                malformed(format!(
                    "line {line} has \"{word:.40}\" for `{}`; correct it",
                    names[next]
                ))
            })?);
            starts.extend((next == 0).then_some(line));
            next = (next + 1) % variables;
        }
    }
    if next != 0 {
        return Err(malformed(format!(
            "the last record has {next} of {variables} values; the file may be cut short"
        )));
    }
    let mut columns =
        Vec::from_iter(names.into_iter().zip(values.into_iter().map(Column::Numbers)));
    let has_x = columns.iter().any(|column| column.0.eq_ignore_ascii_case("x"));
    let stated = Some(appended).filter(|sizes| sizes.len() > 1).or_else(|| sizes_in_title(text));
    // Programs that list points write their number as the first size.
    let stated = stated.filter(|sizes| !has_x && !sizes[1..].starts_with(&[1.0, 1.0]));
    if let Some(grid) = options.gslib_grid.clone().or(stated) {
        columns.splice(0..0, nodes(&grid, starts.len())?);
    }
    let table = column::table(columns, starts.len(), options, &mut warnings)?.with_lines(starts)?;
    Ok(Layer { warnings, ..Layer::new(table) })
}
