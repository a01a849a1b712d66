"""Shapes in and out. The bytes and texts are written here from OGC Simple Features and RFC 7946."""

import struct

import numpy as np
import pytest
from mastline.engine.gis.geometry import parts_from_wkb, point_from_wkb, polygons_of, to_geojson, to_wkb, to_wkt

pytestmark = pytest.mark.filterwarnings("error")

LAND = [[0, 0], [9, 0], [9, 9], [0, 0]]
LAKE = [[5, 1], [8, 4], [8, 1], [5, 1]]
ISLE = [[20, 0], [21, 0], [21, 1], [20, 0]]


def shape(*parts):
    return [np.array(part, float).reshape(-1, 2) for part in parts]


def vertices(line, order="<"):
    return struct.pack(f"{order}I{2 * len(line)}d", len(line), *np.ravel(line))


def counted(code, *members):
    return struct.pack("<BII", 1, code, len(members)) + b"".join(members)


def line(points):
    return struct.pack("<BI", 1, 2) + vertices(points)


def polygon(*rings):
    return counted(3, *map(vertices, rings))


POINT = struct.pack("<BIdd", 1, 1, 8.5, 47.25)


def test_well_known_binary():
    assert to_wkb("Point", shape([8.5, 47.25])) == POINT
    assert to_wkb("MultiLineString", shape(LAND, ISLE)) == counted(5, line(LAND), line(ISLE))
    assert to_wkb("MultiPolygon", shape(LAND, LAKE, ISLE)) == counted(6, polygon(LAND, LAKE), polygon(ISLE))


def test_a_line_of_one_vertex_is_written_with_no_length():
    assert to_wkb("MultiLineString", shape([1, 2], [])) == counted(5, line([[1, 2], [1, 2]]))


def test_text_has_seven_decimals():
    place = shape([1 / 3, -5_000_000.5])
    assert to_wkt("Point", place) == "POINT (0.3333333 -5000000.5000000)"
    assert to_geojson("Point", place) == {"type": "Point", "coordinates": [0.3333333, -5_000_000.5]}
    lines = shape([[0, 1], [2, 3]], [[4, 5], [6, 7]])
    assert to_wkt("MultiLineString", lines).replace(".0000000", "") == "MULTILINESTRING ((0 1,2 3),(4 5,6 7))"
    assert to_geojson("MultiPolygon", shape(LAND, LAKE, ISLE))["coordinates"] == [[LAND, LAKE], [ISLE]]
    assert to_wkt("Point", []) == "" and to_geojson("MultiPolygon", []) is None


@pytest.mark.parametrize("mirror", [1, -1])
def test_holes_stay_with_their_exterior_and_rings_of_no_area_go(mirror):
    rings = [ring * [mirror, 1] for ring in shape([[1, 1], [2, 2], [1, 1]], ISLE, LAND, LAKE)]
    assert [[abs(ring).tolist() for ring in each] for each in polygons_of(rings)] == [[ISLE], [LAND, LAKE]]


@pytest.mark.parametrize(
    ("wkb", "kind", "parts"),
    [
        (POINT, "point", [[[8.5, 47.25]]]),
        (counted(4, POINT, POINT), "point", [[[8.5, 47.25]]] * 2),
        (struct.pack(">BI", 0, 2) + vertices(LAND, ">"), "line", [LAND]),
        (counted(6, polygon(LAND, LAKE), polygon(ISLE)), "polygon", [LAND, LAKE, ISLE]),
        (counted(6, polygon(), polygon(ISLE)), "polygon", [ISLE]),
        (counted(6, polygon(LAND[:3], LAKE), polygon(ISLE)), "polygon", [LAND[:3], LAKE, ISLE]),  # An open ring.
        (counted(5, line([[1, 2]]), line([]), line(LAND)), "line", [[[1, 2]], LAND]),
        (None, "", []),
        (polygon(), "", []),
        (counted(7, POINT), "", []),  # A collection.
        (struct.pack("<BI", 1, 8) + vertices(LAND[:3]), "", []),  # An arc.
        (struct.pack("<BIddd", 1, 1001, 1, 2, 3), "", []),  # With Z.
        (struct.pack("<BIddd", 1, 2001, 1, 2, 3), "", []),  # With M.
    ],
)
def test_reading(wkb, kind, parts):
    found_kind, found = parts_from_wkb(wkb)
    assert (found_kind, [part.tolist() for part in found]) == (kind, parts)
    assert point_from_wkb(wkb) == ((8.5, 47.25) if wkb == POINT else None)


def test_an_empty_point_is_a_point_at_no_place():
    empty = struct.pack("<BIdd", 1, 1, np.nan, np.nan)
    kind, (part,) = parts_from_wkb(empty)
    assert kind == "point" and np.isnan(part).all() and point_from_wkb(empty) is None
