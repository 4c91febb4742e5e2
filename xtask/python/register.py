"""Rewrites spatial-io's extract of the EPSG dataset from the copy that pyproj carries.

`crates/spatial-io/src/crs/register.rs` describes the rows.
"""

import math
import re
import sqlite3
import warnings
from collections.abc import Iterator
from pathlib import Path

import pyproj

TARGET = Path("crates/spatial-io/src/crs/register.tsv")
# The methods of `crs/method.rs`. Any other system is kept as its well-known text.
METHODS = {
    *(1024, 1028, 1041, 1078, 1125, 9801, 9802, 9804, 9805, 9806, 9807, 9808),
    *(9809, 9810, 9812, 9815, 9818, 9819, 9820, 9822, 9829, 9835),
}
# On a sphere these are the ordinary methods.
SPHERICAL = {1027: 9820, 1029: 1028, 9834: 9835, 9841: 9804}
WGS84 = 6326
ARC_SECOND = math.radians(1 / 3600)

database = sqlite3.connect(Path(pyproj.datadir.get_data_dir()) / "proj.db")
database.row_factory = sqlite3.Row


def select(query: str, *values: object) -> list[sqlite3.Row]:
    return database.execute(query, values).fetchall()


def short(*numbers: float) -> str:
    return " ".join(f"{number + 0.0:.15g}" for number in numbers)


def simplified(name: str) -> str:
    spelt = name.removeprefix("D_").replace("+", "plus").lower()
    return re.sub("[^a-z0-9]", "", spelt).replace("datum", "")


def plain_name(name: str) -> str:
    return name.removesuffix(" ensemble")


FACTORS = {
    row["code"]: row["conv_factor"]
    for row in select("SELECT * FROM unit_of_measure WHERE auth_name = 'EPSG'")
}
DATUMS = {
    row["code"]: row
    for row in select("SELECT * FROM geodetic_datum WHERE auth_name = 'EPSG' ORDER BY deprecated")
}
GEODETIC = {
    row["code"]: row for row in select("SELECT * FROM geodetic_crs WHERE auth_name = 'EPSG'")
}


def on_greenwich(code: int) -> int:
    """The datum that differs from this one only in counting longitude from Greenwich."""
    bare = DATUMS[code]["name"].split(" (")[0]
    twins = (other for other, row in DATUMS.items() if row["name"] == bare)
    return code if DATUMS[code]["prime_meridian_code"] == 8901 else next(twins, code)


def aliases(code: int) -> Iterator[tuple[int, str]]:
    """Each name of a datum, after the rank of its claim to that name."""
    query = "SELECT * FROM alias_name WHERE table_name = 'geodetic_datum' AND code = ?"
    yield 0, DATUMS[code]["name"]
    yield from ((2, row["name"]) for row in GEODETIC.values() if row["datum_code"] == code)
    yield from (
        (1 if row["source"] == "ESRI" else 3, row["alt_name"]) for row in select(query, code)
    )


def datum_rows() -> Iterator[list[object]]:
    figures, claims = {}, []
    for code, row in DATUMS.items():
        ellipsoid = pyproj.crs.Ellipsoid.from_epsg(row["ellipsoid_code"])
        meridian = pyproj.crs.PrimeMeridian.from_epsg(row["prime_meridian_code"])
        longitude = math.degrees(meridian.longitude * meridian.unit_conversion_factor)
        shape = short(ellipsoid.semi_major_metre, ellipsoid.inverse_flattening, round(longitude, 9))
        figures[code] = ellipsoid.name, shape
        for rank, name in [*aliases(code), *aliases(on_greenwich(code))]:
            claims.append(
                (row["deprecated"], rank, code < 6000, code, simplified(plain_name(name)))
            )
    # Datums share names, such as NAD83 with its later realisations, and the best claim takes each.
    owners = {(name, figures[code][1]): code for *_, code, name in sorted(claims, reverse=True)}
    for code, row in DATUMS.items():
        names = sorted(name for (name, _), owner in owners.items() if owner == code and name)
        yield [f"D{code}", plain_name(row["name"]), *figures[code], " ".join(names)]


def position_vector(row: sqlite3.Row) -> list[float]:
    """The seven parameters in metres, arc seconds and parts per million, about the origin."""
    shift = [row[key] * FACTORS[row["translation_uom_code"]] for key in ("tx", "ty", "tz")]
    if row["rx"] is None:
        return [*shift, 0, 0, 0, 0]
    sign = -1 if re.search("Coordinate Frame|CF", row["method_name"]) else 1
    rx, ry, rz = (sign * row[key] * FACTORS[row["rotation_uom_code"]] for key in ("rx", "ry", "rz"))
    scale = row["scale_difference"] * FACTORS[row["scale_difference_uom_code"]]
    if row["px"] is not None:
        x, y, z = (row[key] * FACTORS[row["pivot_uom_code"]] for key in ("px", "py", "pz"))
        turned = [x - rz * y + ry * z, rz * x + y - rx * z, -ry * x + rx * y + z]
        parts = zip(shift, (x, y, z), turned, strict=True)
        shift = [step + pivot - (1 + scale) * moved for step, pivot, moved in parts]
    return [*shift, *(angle / ARC_SECOND for angle in (rx, ry, rz)), scale * 1e6]


def transformations() -> Iterator[tuple[int, int, sqlite3.Row, list[float]]]:
    """Each current Helmert transformation that is fixed in time, in both directions."""
    query = """
        SELECT h.*, e.name AS place, west_lon, south_lat, east_lon, north_lat
        FROM helmert_transformation h
        JOIN usage u ON u.object_table_name = 'helmert_transformation' AND u.object_code = h.code
        JOIN extent e ON e.auth_name = u.extent_auth_name AND e.code = u.extent_code
        WHERE h.auth_name = 'EPSG' AND NOT h.deprecated AND h.epoch IS NULL
        AND h.accuracy < 999 AND h.code NOT IN (SELECT superseded_code FROM supersession
            WHERE replacement_table_name = 'helmert_transformation' AND same_source_target_crs)
        GROUP BY h.code ORDER BY h.code DESC"""
    for row in select(query):
        source, target = (
            GEODETIC[row[f"{end}_crs_code"]]["datum_code"] for end in ("source", "target")
        )
        parameters = position_vector(row)
        yield source, target, row, parameters
        yield target, source, row, [-value for value in parameters]


def shift_rows() -> Iterator[list[object]]:
    known = list(transformations())
    null = [row for row in known if row[1] == WGS84 and not any(row[3])]
    # These stand in for WGS 84 where a datum has no transformation to it, at this cost in metres.
    hubs = {source: row["accuracy"] for source, _, row, _ in null}
    for member in select("SELECT * FROM geodetic_datum_ensemble_member"):
        if member["ensemble_code"] in (WGS84, *hubs):
            hubs[member["member_code"]] = hubs.get(member["ensemble_code"], 2.0)
    for code in DATUMS.keys() - {WGS84}:
        own = [entry for entry in known if entry[0] == on_greenwich(code)]
        chosen = [entry for entry in own if entry[1] == WGS84]
        if not chosen and code in hubs:
            yield [f"S{code}", short(hubs[code], -180, -90, 180, 90, 0), short(*[0] * 7)]
            continue
        for _, target, row, parameters in chosen or [entry for entry in own if entry[1] in hubs]:
            accuracy = row["accuracy"] + (0 if target == WGS84 else hubs[target])
            box = (row[key] for key in ("west_lon", "south_lat", "east_lon", "north_lat"))
            is_offshore = "offshore" in row["place"] and "onshore" not in row["place"]
            rounded = (round(value, 7) for value in parameters)
            yield [f"S{code}", short(round(accuracy, 2), *box, is_offshore), short(*rounded)]


def projected_row(crs: pyproj.CRS) -> list[object]:
    assert crs.coordinate_operation and crs.ellipsoid and crs.geodetic_crs
    method = int(crs.coordinate_operation.method_code)
    if crs.ellipsoid.inverse_flattening == 0:
        method = SPHERICAL.get(method, method)
    if method not in METHODS:
        try:
            return ["W", crs.name, crs.to_wkt("WKT1_ESRI")]
        except pyproj.exceptions.CRSError:
            return ["W", crs.name, re.sub(r",USAGE\[.*", "]", crs.to_wkt())]
    values = (
        round(math.degrees(value) if parameter.unit_category == "angular" else value, 11)
        for parameter in crs.coordinate_operation.params
        for value in [parameter.value * parameter.unit_conversion_factor]
    )
    axes = "".join(axis.direction[0] for axis in crs.axis_info)
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (0, 0, 0, 0)
    middle = (west + (east - west) % 360 / 2 + 180) % 360 - 180
    return [
        *("P", crs.name, crs.geodetic_crs.to_json_dict()["id"]["code"], method, short(*values)),
        short(crs.axis_info[0].unit_conversion_factor),
        axes if axes in ("ws", "sw") else "en",
        short(round(middle, 1), round((south + north) / 2, 1)),
    ]


def preference(row: sqlite3.Row) -> tuple[bool, bool, bool, int]:
    """Later codes repeat some systems with their axes swapped, and some early ones repeat UTM."""
    code = row["code"]
    is_classic = code in range(4000, 5000) if code in GEODETIC else code in range(20000, 32767)
    return (code not in (4326, 3857), row["deprecated"], not is_classic, code)


def system_rows() -> Iterator[list[object]]:
    flat = sorted(
        (row for row in GEODETIC.values() if row["type"] == "geographic 2D"), key=preference
    )
    for row in GEODETIC.values():
        twins = [twin["code"] for twin in flat if twin["datum_code"] == row["datum_code"]]
        if row["type"] == "geographic 3D" and twins:
            yield [row["code"], "H", row["name"], twins[0]]
        elif row["type"] == "geographic 3D":
            flat.append(row)
    for row in flat:
        unit = pyproj.CRS.from_epsg(row["code"]).axis_info[0].unit_conversion_factor
        yield [row["code"], "G", row["name"], row["datum_code"], f"{math.degrees(unit):.9g}"]
    for row in sorted(
        select("SELECT * FROM projected_crs WHERE auth_name = 'EPSG'"), key=preference
    ):
        yield [row["code"], *projected_row(pyproj.CRS.from_epsg(row["code"]))]
    for row in select("SELECT * FROM compound_crs WHERE auth_name = 'EPSG'"):
        yield [row["code"], "H", row["name"], row["horiz_crs_code"]]


def main() -> None:
    warnings.simplefilter("ignore")
    version = select("SELECT value FROM metadata WHERE key = 'EPSG.VERSION'")[0][0]
    credit = (
        f"# Derived from the EPSG Geodetic Parameter Dataset {version}, which is owned by the IOGP"
        " and comes without warranty: https://epsg.org/terms-of-use.html\n"
    )
    rows = [*datum_rows(), *sorted(shift_rows(), key=lambda row: str(row[0])), *system_rows()]
    lines = ("\t".join(map(str, row)) + "\n" for row in rows)
    TARGET.write_text(credit + "".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
