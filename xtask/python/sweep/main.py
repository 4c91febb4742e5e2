"""Sweeps GDAL's output against the command whose path is given, and prints the counts."""

import sys
import tempfile
from pathlib import Path

import rasters
import systems
from command import Tally
from osgeo import gdal, osr

gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
tally = Tally()
with tempfile.TemporaryDirectory() as folder:
    summary = systems.sweep(Path(folder), tally)
    rasters.sweep(Path(folder), tally)
proj = f"{osr.GetPROJVersionMajor()}.{osr.GetPROJVersionMinor()}"
print(f"\n{tally.table()}\n{summary} The peer is GDAL {gdal.__version__} with PROJ {proj}.")
sys.exit(any(counts["differ"] for counts in tally.counts.values()))
