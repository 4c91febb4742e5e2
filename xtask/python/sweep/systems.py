"""Has GDAL write common systems in three formats, and compares what the command makes of them."""

import math
import re
from functools import partial
from pathlib import Path

from command import Refusal, Result, Tally, spatial, warnings_of
from osgeo import gdal, ogr, osr

GEOGRAPHIC = """
4326 4269 4267 4258 4283 7844 4167 4612 6668 4490 4674 4617 6318 4152 4230 4277 4314 4171 4121 4148
4202 4301 4284 4618 4289 4979 4937 9755 4759 4619"""
PROJECTED = """
3857 3395 4087 6933 8857 3832 3994 3031 3413 3995 3976 3575 6931 6932 5041 3035 3034 5070 6350
2163 3310 3338 3083 3005 3347 3348 3978 3161 3400 2960 32198 6372 3577 3112 7845 7855 7856 7899
28355 28356 20255 2193 27200 27700 29902 29903 2157 28992 31370 3812 31300 2169 2154 27572 27561
3946 2056 21781 31466 31467 31468 5677 25829 25830 25831 25832 25833 4647 5243 31287 31256 3416
5514 5513 2065 23700 2180 2177 3844 31700 3765 3794 2100 3003 3004 6707 7791 23030 23031 23032
23033 3763 20790 3006 3021 3067 2393 3301 3059 3346 3057 5110 28406 5254 2039 22992 26191 22391
2048 2053 22235 21037 32610 32617 32618 32631 32633 32643 32650 32660 32701 32723 32736 32755
26910 26915 26918 26714 6339 2263 2227 2229 2264 2272 2277 2248 2249 2285 3435 6539 26986 26941
26931 3078 32040 31983 31982 5880 29193 29101 22185 5347 3116 9377 24878 30200 6677 2451 30169
5179 5186 3826 2326 4547 4527 3414 3375 3168 29873 24047 3405 3123 23845 7755 24378 7415 7405
5972"""
# What must be said of the codes that cannot be projected as GDAL does it.
UNPROJECTED = {
    27200: "is not supported",
    31300: "is not supported",
    31700: "no published accuracy",
    3168: "shift of datum",
    2163: "no shift of datum",
    22235: "another region",
}
# GDAL's shapefile gives these another datum or method than the register now does.
REDEFINED = {9755, 9377, 2163}
FORMATS = {"shp": "ESRI Shapefile", "gpkg": "GPKG", "tif": "GTiff"}
Points = list[tuple[float, float]]


def system(text: str) -> osr.SpatialReference:
    crs = osr.SpatialReference()
    crs.SetFromUserInput(text)
    return horizontal(crs)


def horizontal(crs: osr.SpatialReference) -> osr.SpatialReference:
    crs = crs.Clone()
    crs.DemoteTo2D(None)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def moved(points: Points, source: osr.SpatialReference, target: osr.SpatialReference) -> Points:
    found = osr.CoordinateTransformation(source, target).TransformPoints(points)
    return [(point[0], point[1]) for point in found]


def gap(first: Points, second: Points, crs: osr.SpatialReference) -> float:
    """The greatest distance between matching points, in metres."""
    unit = 111_000 if crs.IsGeographic() else crs.GetLinearUnits()
    return float(unit * max(math.dist(a, b) for a, b in zip(first, second, strict=True)))


def places_alike(points: Points, crs: osr.SpatialReference, other: osr.SpatialReference) -> bool:
    """Asks for the same datum too, since GDAL makes no shift if it does not know one of them."""
    on_earth = [moved(points, each, system("EPSG:4326")) for each in (crs, other)]
    return gap(on_earth[0], on_earth[1], system("EPSG:4326")) < 0.01


def samples(crs: osr.SpatialReference) -> Points:
    area = crs.GetAreaOfUse()
    west, east = area.west_lon_degree, area.east_lon_degree
    lon = (west + ((east - west) % 360 or 360) / 2 + 180) % 360 - 180
    lat = (area.south_lat_degree + area.north_lat_degree) / 2
    return [(lon + 0.01 * i + 0.003, lat + 0.01 * j) for i, j in [(0, 0), (3, 1), (1, 4), (2, 2)]]


def write(path: Path, code: int, points: Points) -> None:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(code)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    driver = gdal.GetDriverByName(FORMATS[path.suffix[1:]])
    if path.suffix == ".tif":
        (x, y), step = points[0], 0.01 if crs.IsGeographic() else 1000
        raster = driver.Create(str(path), 2, 2, 1, gdal.GDT_Byte)
        raster.SetSpatialRef(crs)
        raster.SetGeoTransform([x + step / 3, step, 0, y, 0, -step])
        raster.GetRasterBand(1).WriteRaster(0, 0, 2, 2, bytes([1, 4, 9, 3]))
        return
    source = driver.Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
    layer = source.CreateLayer(path.stem, crs, ogr.wkbPoint)
    layer.CreateField(ogr.FieldDefn("value", ogr.OFTReal))
    for rank, (x, y) in enumerate(points):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("value", rank**2)
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT ({x!r} {y!r})"))
        layer.CreateFeature(feature)


def stated_system(path: Path) -> osr.SpatialReference:
    source = gdal.OpenEx(str(path))
    crs = source.GetSpatialRef() if path.suffix == ".tif" else source.GetLayer(0).GetSpatialRef()
    return crs and horizontal(crs)


def copy(path: Path, output: Path) -> Result:
    options = ["--value", "value", "--neighbours", "knn:2", "--permutations", 0]
    return spatial("lattice", "local", path, *options, "-o", output)


def is_recognised(path: Path, points: Points, crs: osr.SpatialReference) -> bool:
    """Where GDAL's file says something else than its code, that is what must be read."""
    found, stated = copy(path, path.with_name(f"copy{path.suffix}"))["crs"], stated_system(path)
    needs_code = places_alike(points, crs, stated) and int(path.parent.name) not in REDEFINED
    has_code = bool(found) and (found.startswith("EPSG:") or not needs_code)
    return has_code and places_alike(points, stated, system(found))


def is_written_back(path: Path, output: Path, points: Points, crs: osr.SpatialReference) -> bool:
    copy(path, output)
    found = stated_system(output)
    return bool(found) and places_alike(points, crs, found)


def mixed(first: Path, second: Path) -> str:
    model = ["--formula", "value~1", "--model", "nugget(1)+exponential(1,5)"]
    return warnings_of(spatial("geostat", "krige", first, *model, "--at", second))


def mix_freely(first: Path, second: Path) -> bool:
    warnings = mixed(first, second)
    if "datum" in warnings:
        raise Refusal(warnings)
    return True


def mix_only_if_alike(
    first: Path, second: Path, points: Points, systems: list[osr.SpatialReference]
) -> bool:
    """Systems that differ must be refused, or draw a warning if they are within metres."""
    try:
        warnings = mixed(first, second)
    except Refusal as refusal:
        return "project both to one system" in str(refusal)
    apart = gap(points, moved(points, systems[0], systems[1]), systems[0])
    is_same = apart < 0.01 and bool(horizontal(systems[0]).IsSameGeogCS(systems[1]))
    return is_same or ("datum" in warnings and apart < 5)


def projects_alike(
    folder: Path, code: int, crs: osr.SpatialReference, shifts: list[tuple[float, int]]
) -> bool:
    degrees, table = samples(crs), folder / "degrees.csv"
    table.write_text("lon,lat\n" + "".join(f"{lon!r},{lat!r}\n" for lon, lat in degrees))
    result = spatial("pp", "modify", table, "--thin", 1, "--project", f"EPSG:{code}")
    ours = list(zip(result["x"], result["y"], strict=True))
    apart = gap(ours, moved(degrees, system("EPSG:4326"), crs), crs)
    if apart > 0.001 and re.search("another region|no shift|no published", warnings_of(result)):
        raise Refusal(warnings_of(result))
    stated = re.search(r"good to about ([\d.]+) m", warnings_of(result))
    if stated:
        shifts.append((apart, code))
    return apart < (2 * float(stated[1]) if stated else 0.001)


def sweep(folder: Path, tally: Tally) -> str:
    codes = [int(code) for code in (GEOGRAPHIC + PROJECTED).split()]
    shifts: list[tuple[float, int]] = []
    earlier: list[tuple[Path, osr.SpatialReference]] = []
    for code in codes:
        crs, here = system(f"EPSG:{code}"), folder / str(code)
        here.mkdir()
        points = moved(samples(crs), system("EPSG:4326"), crs)
        shp, gpkg, tif = files = [here / f"given.{ending}" for ending in FORMATS]
        for path in files:
            write(path, code, points)
            tally.add("A system is recognised", path, partial(is_recognised, path, points, crs))
        for pair in [(shp, gpkg), (gpkg, tif), (tif, shp)]:
            cause = "datum" if code in REDEFINED else ""
            tally.add("Its formats mix", pair, partial(mix_freely, *pair), cause)
        for source, target in [(shp, "gpkg"), (shp, "shp"), (gpkg, "shp"), (tif, "tif")]:
            agrees = partial(is_written_back, source, here / f"out.{target}", points, crs)
            tally.add("It is written back", (source, target), agrees)
        for other, theirs in earlier[-3:]:
            agrees = partial(mix_only_if_alike, gpkg, other, points, [crs, theirs])
            tally.add("Another system is kept apart", (gpkg, other), agrees)
        earlier.append((gpkg, crs))
        if crs.IsProjected():
            agrees = partial(projects_alike, here, code, crs, shifts)
            tally.add("Degrees are projected to it", code, agrees, UNPROJECTED.get(code, ""))
    close, (worst, code) = sum(apart < 0.01 for apart, _ in shifts), max(shifts)
    return (
        f"These are {len(codes)} EPSG codes. Of {len(shifts)} projections that shift the datum,"
        f" {close} agree to 1 cm, and the\ngreatest difference is {worst:.1f} m, for EPSG:{code}."
    )
