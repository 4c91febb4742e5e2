"""Has GDAL write rasters in many layouts, and compares each cell with its reading."""

import csv
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from command import Tally, spatial
from numpy.typing import NDArray
from osgeo import gdal, osr

ROWS, COLUMNS = 37, 41
PLACEMENT = [500_000, 10, 0, 4_000_370, 0, -20]
TYPES = "Byte Int16 UInt16 Int32 UInt32 Int64 UInt64 Float32 Float64".split()
Change = Callable[[gdal.Dataset], object]


def numbers() -> NDArray[np.int64]:
    values = np.arange(ROWS * COLUMNS).reshape(ROWS, COLUMNS) * 7 % 101 + 1
    values[:16, :16] = 0
    return values


def valid() -> NDArray[np.int64]:
    return np.where(np.arange(ROWS * COLUMNS).reshape(ROWS, COLUMNS) % 5 == 2, 0, 255)


def create(
    path: Path, options: str = "", kind: str = "Int16", bands: int = 1, change: Change = id
) -> None:
    raster = gdal.GetDriverByName("GTiff").Create(
        str(path), COLUMNS, ROWS, bands, gdal.GetDataTypeByName(kind), options.split()
    )
    raster.SetGeoTransform(PLACEMENT)
    raster.SetProjection("EPSG:32631")
    change(raster)
    for band in range(bands):
        target = raster.GetRasterBand(band + 1)
        is_alpha = target.GetColorInterpretation() == gdal.GCI_AlphaBand
        bits = int(options.partition("NBITS=")[2] or 8)
        target.WriteArray(valid() if is_alpha else numbers() * (band + 1) % 2 ** min(bits, 8))


def missing(code: float) -> Change:
    return lambda raster: raster.GetRasterBand(1).SetNoDataValue(code)


def scaled(raster: gdal.Dataset) -> None:
    raster.GetRasterBand(1).SetScale(0.25)
    raster.GetRasterBand(1).SetOffset(-7)


def masked(raster: gdal.Dataset, is_internal: bool = False, is_shared: bool = True) -> None:
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES" if is_internal else "NO")
    raster.GetRasterBand(1).CreateMaskBand(gdal.GMF_PER_DATASET if is_shared else 0)
    raster.GetRasterBand(1).GetMaskBand().WriteArray(valid())


def placed(*coefficients: float) -> Change:
    return lambda raster: raster.SetGeoTransform(coefficients)


def both(*changes: Change) -> Change:
    return lambda raster: [change(raster) for change in changes]


def with_heights(raster: gdal.Dataset) -> None:
    crs = osr.SpatialReference()
    crs.SetFromUserInput("EPSG:32631+5773")
    raster.SetSpatialRef(crs)


def by_control_points(raster: gdal.Dataset) -> None:
    corners = [(0, 0), (COLUMNS, 0), (0, ROWS)]
    raster.SetGCPs([gdal.GCP(10 * i + j, -20 * j, 0, i, j) for i, j in corners], "")


def beside(change: Change, first: Change = id, options: str = "") -> Callable[[Path], None]:
    """What is changed in a raster that is open only for reading goes to the files beside it."""

    def make(path: Path) -> None:
        create(path, options, change=first)
        change(gdal.Open(str(path)))

    return make


def in_latin1(path: Path) -> None:
    create(path, change=both(scaled, missing(0), lambda r: r.SetMetadataItem("PLACE", "Z#rich")))
    path.write_bytes(path.read_bytes().replace(b"Z#rich", b"Z\xfcrich"))


def world_file(path: Path, ending: str) -> None:
    create(path, "PROFILE=BASELINE TFW=YES")
    path.with_suffix(".tfw").rename(path.with_suffix(ending))
    Path(f"{path}.aux.xml").unlink(missing_ok=True)


def translated(path: Path, options: str, change: Change, kind: str = "Float32") -> None:
    create(path.with_name("source.tif"), kind=kind, change=change)
    gdal.Translate(str(path), str(path.with_name("source.tif")), options=options)


def with_code(path: Path, code: float, driver: str) -> None:
    source = path.with_name("source.tif")
    create(source, kind="Float32", change=missing(0))
    warped = gdal.Warp("", str(source), format="MEM", dstNodata=code)
    gdal.Translate(str(path), warped, format=driver)


def layouts() -> Iterator[tuple[str, Callable[[Path], None], str]]:
    """Each file's name, the way to write it, and the cause that a refusal must give."""
    tiles = "TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16"
    packings = ["NONE", "PACKBITS", "LZW", "DEFLATE PREDICTOR=2", "ZSTD"]
    orders = ["", f"{tiles} INTERLEAVE=BAND", f"{tiles} BIGTIFF=YES ENDIANNESS=BIG"]
    for rank, (kind, packing, order) in enumerate(itertools.product(TYPES, packings, orders)):
        make = partial(create, options=f"COMPRESS={packing} {order}", kind=kind, bands=1 + rank % 4)
        yield f"{kind} {packing} {order}.tif", make, ""
    for bits in (1, 2, 4, 7):
        yield f"{bits} bits.tif", partial(create, options=f"NBITS={bits}", kind="Byte"), "bits"
    for name in ("JPEG", "LERC", "LZMA"):
        yield f"{name}.tif", partial(create, options=f"COMPRESS={name}", kind="Byte"), name
    yield "complex.tif", partial(create, kind="CFloat32"), "complex"
    for options in ("NBITS=16", "COMPRESS=LZW PREDICTOR=3"):
        yield f"floats {options}.tif", partial(create, options=options, kind="Float32"), ""
    for options in ("PIXELTYPE=SIGNEDBYTE", "PHOTOMETRIC=PALETTE", "PHOTOMETRIC=MINISWHITE"):
        yield f"{options}.tif", partial(create, options=options, kind="Byte"), ""
    for bands, kind in itertools.product((2, 4), ("Byte", "UInt16")):
        make = partial(create, options="ALPHA=YES", kind=kind, bands=bands)
        yield f"alpha {bands} {kind}.tif", make, ""
    joint = partial(create, bands=2, change=lambda r: r.SetMetadataItem("NODATA_VALUES", "0 0"))
    yield "joint code.tif", joint, ""
    changes: dict[str, Change] = {
        "code": missing(0),
        "scale": scaled,
        "scale and code": both(scaled, missing(0)),
        "heights": both(with_heights, scaled),
        "mask file": masked,
        "mask for a band": partial(masked, is_shared=False),
        "internal mask": partial(masked, is_internal=True),
        "centres": lambda raster: raster.SetMetadataItem("AREA_OR_POINT", "Point"),
        "south up": placed(0, 10, 0, 0, 0, 20),
        "mirrored": placed(900, -10, 0, 0, 0, -20),
    }
    for (name, change), options in itertools.product(
        changes.items(), ("", f"{tiles} SPARSE_OK=YES")
    ):
        yield f"{name} {options}.tif", partial(create, options=options, change=change), ""
    for name in ("code", "scale and code", "mask file", "south up"):
        yield f"{name} beside.tif", beside(changes[name]), ""
        yield f"{name} beside, sparse.tif", beside(changes[name], id, f"{tiles} SPARSE_OK=YES"), ""
        yield (
            f"{name}, baseline.tif",
            partial(create, options="PROFILE=BASELINE", change=changes[name]),
            "",
        )
    yield "code overridden.tif", beside(missing(8), missing(0)), ""
    yield "scale overridden.tif", beside(lambda r: r.GetRasterBand(1).SetScale(3), scaled), ""
    yield "rotated.tif", partial(create, change=placed(0, 10, 1, 0, 1, -20)), "rotated"
    yield "rotated beside.tif", beside(placed(0, 10, 1, 0, 1, -20)), "rotated"
    yield "control points.tif", partial(create, change=by_control_points), "control points"
    yield "Latin-1.tif", in_latin1, ""
    for ending in (".tfw", ".tifw", ".wld"):
        yield f"world {ending}.tif", partial(world_file, ending=ending), ""
    cloud = "-of COG -co BLOCKSIZE=16 -co OVERVIEWS=IGNORE_EXISTING"
    yield "cloud.tif", partial(translated, options=cloud, change=changes["internal mask"]), ""
    for name in ("code", "scale and code", "mask file"):
        yield f"{name}.asc", partial(translated, options="-of AAIGrid", change=changes[name]), ""
    for code in (1e20, -3.4028234663852886e38, -3.4e38, -9999.9, float("nan")):
        for ending, driver in ((".tif", "GTiff"), (".asc", "AAIGrid")):
            yield f"code {code}{ending}", partial(with_code, code=code, driver=driver), ""
    others = {"netCDF": "NetCDF", "GSAG": "Surfer", "GS7BG": "Surfer", "HFA": "ERDAS", "VRT": "VRT"}
    for driver, cause in others.items():
        yield f"{driver}.grd", partial(translated, options=f"-of {driver}", change=id), cause


def agrees(path: Path) -> bool:
    table = path.with_name("cells.csv")
    named = f"{path}:1" if path.suffix == ".tif" else path
    spatial("lattice", "local", named, "--value", "band1", "--permutations", 0, "-o", table)
    raster = gdal.Open(str(path))
    band, (x, dx, _, y, _, dy) = raster.GetRasterBand(1), raster.GetGeoTransform()
    values = band.ReadAsArray().astype(float) * (band.GetScale() or 1) + (band.GetOffset() or 0)
    values[band.GetMaskBand().ReadAsArray() == 0] = np.nan
    ours = np.full(values.shape, np.inf)
    for value, east, north, *_ in list(csv.reader(table.open()))[1:]:
        row, column = (float(north) - y) / dy - 0.5, (float(east) - x) / dx - 0.5
        is_inside = 0 <= round(row) < values.shape[0] and 0 <= round(column) < values.shape[1]
        if not is_inside or abs(row - round(row)) + abs(column - round(column)) > 1e-6:
            return False
        ours[round(row), round(column)] = np.nan if value == "NA" else float(value)
    return bool(np.array_equal(ours, values, equal_nan=True))


def sweep(folder: Path, tally: Tally) -> None:
    for rank, (name, make, cause) in enumerate(layouts()):
        path = folder / f"raster {rank}" / name
        path.parent.mkdir()
        make(path)
        tally.add("A raster's values and places", name, partial(agrees, path), cause)
