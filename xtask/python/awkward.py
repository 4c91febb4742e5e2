"""Writes the awkward binary files that the tests read, with GDAL and GeoPandas."""

import datetime
import decimal
import gzip
import shutil
import subprocess
import zipfile
from pathlib import Path

import geopandas
import pyarrow
import pyarrow.parquet

FOLDER = Path("crates/spatial-cli/tests/awkward")
GRID = "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 5\n0 0 0\n4 8 20\n"
SITES = "lon,lat,v,unit\n23.7,38,1,2.1\n23.8,38.1,5,2.10\n23.9,38.02,2,2.2\n23.75,38.2,7,2.1\n"
SQUARE = "(({0} 0,{1} 0,{1} 1,{0} 1,{0} 0))"


def run(line: str) -> None:
    subprocess.run(line, shell=True, check=True, cwd=FOLDER, stdout=subprocess.DEVNULL)


def rasters() -> None:
    (FOLDER / "source.asc").write_text(GRID)
    scale, sparse = "-a_scale 0.5 -a_offset 100", "-co SPARSE_OK=YES -co BLOCKYSIZE=1"
    mercator = "+proj=merc +lat_ts=50 +lon_0=10 +ellps=intl"
    for name, options in {
        "heights": f"-a_srs EPSG:32631+5773 {scale}",
        "beside": f"-co PROFILE=BASELINE -a_nodata 0 {scale}",
        "mask-file": "-mask 1",
        "alpha": "-ot Byte -b 1 -b 1 -co ALPHA=YES",
        "sparse": sparse,
        "sparse-code": f"{sparse} -a_nodata 0",
        "jpeg": "-ot Byte -co COMPRESS=JPEG",
        "degrees": "-a_srs EPSG:9755 -a_ullr 5 52 5.3 51.8",
        "mercator": f"-a_srs '{mercator}'",
        "accents": f"{scale} -mo PLACE=Z_rich",
    }.items():
        run(f"gdal_translate {options} source.asc {name}.tif")
    tiles = "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co COMPRESS=DEFLATE"
    run(
        f"gdal_translate {tiles} --config GDAL_TIFF_INTERNAL_MASK YES mask-file.tif mask-inside.tif"
    )
    accents = FOLDER / "accents.tif"
    accents.write_bytes(accents.read_bytes().replace(b"Z_rich", b"Z\xfcrich"))
    run("gdal_translate -of netCDF -co WRITE_GDAL_HISTORY=NO source.asc grid.nc")


def features() -> None:
    (FOLDER / "source.csv").write_text(SITES)
    (FOLDER / "source.csvt").write_text("CoordX,CoordY,Real,String")
    for name, options in {
        "sites.gpkg": "-a_srs EPSG:4326",
        "heights.gpkg": "-a_srs EPSG:4979 -dim XYZ",
        "greek.shp": "-a_srs EPSG:4121",
        "web.shp": "-s_srs EPSG:4326 -t_srs EPSG:3857",
        "twin.shp": "-a_srs EPSG:31467",
        "twin.gpkg": "-a_srs EPSG:5677",
    }.items():
        run(f"ogr2ogr {options} {name} source.csv")
    surfaces = [f"MULTISURFACE({SQUARE.format(0, 1)})", f"CURVEPOLYGON{SQUARE.format(1, 2)}"]
    for name, shapes in {
        "surfaces": surfaces,
        "curves": [*surfaces, "CURVEPOLYGON(CIRCULARSTRING(5 0,7 0,5 0))"],
        "gap": ["POINT(0 0)", "", "POINT(1 3)", "POINT(4 1)", "POINT(5 5)"],
    }.items():
        rows = "".join(f'{row**2},"{shape}"\n' for row, shape in enumerate(shapes))
        (FOLDER / "source.shapes.csv").write_text("v,WKT\n" + rows)
        opening = "-oo KEEP_GEOM_COLUMNS=NO -oo AUTODETECT_TYPE=YES"
        run(f"ogr2ogr {opening} {name}.gpkg source.shapes.csv")
    for page, text in {437: "Málaga", 850: "São João", 852: "Łódź"}.items():
        (FOLDER / "source.names.csv").write_text(f"x,y,name\n0,0,{text}\n1,0,b\n")
        run(f"ogr2ogr -lco ENCODING=CP{page} dos-{page}.dbf source.names.csv")
    # Without the second file, only the header's byte tells the code page.
    (FOLDER / "dos-852.cpg").unlink()
    table = bytearray((FOLDER / "dos-852.dbf").read_bytes())
    table[29] = 0x64
    (FOLDER / "dos-852.dbf").write_bytes(table)


def parquet() -> None:
    sites = geopandas.read_file(FOLDER / "sites.gpkg")
    sites.to_crs(2100).to_parquet(FOLDER / "sites.parquet", compression="zstd")
    sites.to_parquet(FOLDER / "arrow.parquet", geometry_encoding="geoarrow")
    columns = {
        "x": pyarrow.array([0.1, 2.5, 4], pyarrow.float32()),
        "y": pyarrow.array([3, 4_000_000_000, 7], pyarrow.uint32()),
        "id": [2**60 + 1, 5, None],
        "type": pyarrow.array(["T", None, "T"]).dictionary_encode(),
        "price": [decimal.Decimal("-1.25"), None, decimal.Decimal("3.10")],
        "day": [datetime.date(2024, 2, 29), datetime.date(1969, 12, 31), None],
        "time": [datetime.datetime(2000, 3, 1, 12, 30, 5), None, None],
        "ok": [True, False, None],
        "cell": [{"area": 1.5}, None, {"area": None}],
        "genes": [[1, 2], [], None],
    }
    table = pyarrow.table(columns)
    pyarrow.parquet.write_table(
        table, FOLDER / "types.parquet", row_group_size=2, store_schema=False
    )


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir()
rasters()
features()
parquet()
with zipfile.ZipFile(FOLDER / "table.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("README.txt", "Sites near Athens.")
    archive.writestr("data/sites.csv", SITES)
(FOLDER / "table.csv.gz").write_bytes(gzip.compress(SITES.encode(), mtime=0))
# An empty GeoPackage takes 100 kB.
for path in FOLDER.glob("*.gpkg"):
    Path(f"{path}.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
for path in [*FOLDER.glob("source.*"), *FOLDER.glob("*.gpkg")]:
    path.unlink()
