"""Where reading stops: the records after a GDF's panels, and files past the limits."""

import gzip

import pytest

from bem import InputError, read_mesh
from bem.errors import RepairWarning
from bem.mesh import formats, write_mesh
from bem.mesh.formats import listing
from meshes.make import buoy
from tests.mesh.boxes import BOX, OTHER, gdf, joined, wet, zone

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("after", [["0"], ["0", "end of file"], ["0 0"], ["  0  NPAND"]])
def test_a_gdf_may_say_that_it_has_no_dipoles(read, after):
    assert (read(gdf(BOX, *after)).corners == BOX.corners).all()


def test_what_is_left_on_a_gdf_line_is_passed_over(read):
    panels = [joined([*corners, normal + 0.25]) for corners, normal in zip(BOX.corners, BOX.normals, strict=True)]
    assert (read(["box", "1 9.81 0", "0 0", "6 0 0", *panels]).corners == BOX.corners).all()


def test_other_records_after_a_gdf_are_passed_over_aloud_or_refused(read):
    with pytest.warns(RepairWarning, match="after the last panel"):
        assert wet(read(gdf(BOX, "made on", "2024 1 31"))) == 48
    with pytest.raises(InputError, match="after 2 of the 3 panels"):
        read(gdf(BOX, "3", *gdf(OTHER)[4:12]))
    with pytest.raises(InputError, match="promises 6 panels"):
        read(gdf(BOX, *gdf(OTHER)))


def test_a_gdf_is_read_no_further_than_its_count_needs(read, monkeypatch):
    lines = []
    numbers = listing.Line.numbers
    monkeypatch.setattr(listing.Line, "numbers", lambda line: lines.append(line.number) or numbers(line))
    with pytest.raises(InputError, match="promises 72 panels"):
        read(gzip.compress(b"t\n1 9.81\n0 0\n72\n" + b"0 0 0\n" * 100_000))
    assert max(lines) < 500


@pytest.mark.parametrize("format", ["nemoh", "obj", "hydrostar", "aqwa", "nastran", "abaqus", "vtu", "gmsh"])
def test_every_reader_stops_at_the_limit(tmp_path, monkeypatch, format):
    write_mesh(buoy(), tmp_path / "buoy", format)
    monkeypatch.setitem(listing._MOST, "panels", 50)
    with pytest.raises(InputError, match="more than 50 panels"):
        read_mesh(tmp_path / "buoy")


@pytest.mark.parametrize("format", ["stl", "aqwa", "nastran", "abaqus", "tecplot"])
def test_too_many_panels_are_counted_before_any_is_read(tmp_path, monkeypatch, format):
    if format == "tecplot":
        (tmp_path / "buoy").write_text("\n".join(zone(buoy(), "buoy")))
    else:
        write_mesh(buoy(), tmp_path / "buoy", format)
    monkeypatch.setitem(listing._MOST, "panels", 50)
    monkeypatch.setattr(listing.Nodes, "add", None)
    with pytest.raises(InputError, match="more than 50 panels"):
        read_mesh(tmp_path / "buoy")


def test_further_columns_of_nemohs_nodes_are_passed_over_aloud(read):
    header, *lines = formats.nemoh.write(BOX.translated([0.5, 0, 0]))
    count = len(BOX.vertices)
    with pytest.warns(RepairWarning, match="after each node's z"):
        assert wet(read([header, *(f"{line} 7" for line in lines[:count]), *lines[count:]])) == 48
    with pytest.raises(InputError, match="line 3: expected a node's number"):
        read([header, lines[0], lines[1].replace(".", " ."), *lines[2:]])
    # A panel's fifth number may as well stand first, and a comma may be a decimal mark.
    with pytest.raises(InputError, match="a panel's four nodes"):
        read([header, *lines[: count + 1], *(f"7 {line}" for line in lines[count + 1 :])])
    with pytest.raises(InputError, match="a node's number, x, y and z"):
        read([header, lines[0], *(line.replace(".", ",") for line in lines[1:])])


def test_fortrans_repeated_values_are_expanded(read):
    plain = [" ".join(f"{value:g}" for value in corner) for corner in BOX.corners.reshape(-1, 3)]
    repeated = [line.replace(" -2 -2", " 2*-2.").replace(" 2 2", ",2*2") for line in plain]
    assert repeated != plain
    assert read([*gdf(BOX)[:4], *repeated]).corners == pytest.approx(read(gdf(BOX)).corners)
