//! Reading files.

use std::io::{BufWriter, Write};

use spatial_core::{Seed, Table};
use spatial_io::Layer;

use crate::{Fallible, Workload};

/// Two coordinates and a value with every digit, read from the disc's cache.
pub(crate) fn csv(rows: usize) -> Fallible<Workload> {
    let (file, mut stream) = (tempfile::NamedTempFile::new()?, Seed::default().stream(0));
    let mut out = BufWriter::new(file.reopen()?);
    writeln!(out, "x,y,value")?;
    for _ in 0..rows {
        writeln!(out, "{},{},{}", stream.uniform(), stream.uniform(), stream.normal())?;
    }
    out.flush()?;
    Workload::new(Table::new(), move || {
        Ok(vec![Layer::read(file.path())?.table().numbers("value")?.iter().sum()])
    })
}
