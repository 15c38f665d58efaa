"""Meshes as their tools write them, and as people save them again."""

import re
import subprocess

import numpy as np
import pytest
from vtkmodules.vtkCommonCore import vtkBitArray, vtkStringArray
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader, vtkUnstructuredGridWriter

STREAM = {"rho": 1, "vx": 0.5, "vy": 0.3, "p": 1}
UNIFORM = [f"Initial state/{key}={value}" for key, value in STREAM.items()] + [
    "Boundary default/Type=initial state", "Time/Max steps=5", "Time/End time=100",
    "Output/Cell table=true"]
PULSE = UNIFORM + ["Initial state/p=1 + exp(-x^2 - 2*y^2)"]

FILES = {
    "mixed.su2": (2, "unnamed (1 face), Walls (4 faces), inlet (1 face)"),
    "solid.su2": (0.5, "unnamed (5 faces), floor (1 face)"),
    "sheet.inp": (2, "unnamed (3 faces), SS1 (2 faces), outlet (1 face)"),
    "brick.inp": (6, "unnamed (5 faces), Lid (1 face)"),
    "labelled.vtk": (2, "unnamed (4 faces), 4 (1 face), 7 (1 face)"),
    "groups.msh": (2, "unnamed (2 faces), 2 (2 faces), periodic_0_l (1 face), "
                      "periodic_0_r (1 face)"),
    "thin.geo": (3, "unnamed (10 faces), periodic+ (6 faces), periodic- (6 faces)"),
}


@pytest.fixture
def meshes(top):
    return top / "tests/meshes"


@pytest.fixture
def gmsh(tmp_path):
    def make(script, name, *options):
        subprocess.run(["gmsh", "-3", script, "-o", tmp_path / name, *options], check=True,
                       capture_output=True)
        return tmp_path / name
    return make


def boundaries(run):
    return re.search("Boundaries +(.*)", run.out)[1]


def assert_uniform(run):
    for key, value in STREAM.items():
        np.testing.assert_allclose(run.table()[key], value, rtol=0, atol=1e-12)


def refusal(wavefan, file, keys=(), ranks=1):
    run = wavefan(keys=UNIFORM + [f"Mesh/File={file}", *keys], status=2, ranks=ranks)
    assert run.err.count("wavefan: ") == 1 and not run.folder.exists()
    return run.err


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_its_measure_and_names_and_holds_a_stream(wavefan, meshes, name):
    run = wavefan(keys=UNIFORM + [f"Mesh/File={meshes / name}", "Scheme/N=2"], ranks=2)
    assert (run.table()["volume"].sum(), boundaries(run)) == (pytest.approx(FILES[name][0]),
                                                              FILES[name][1])
    assert_uniform(run)


def widened(text):
    return re.sub(r"(?<=\d)([,\t]| +)(?=\d)", r"\1   ", text)


RESAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "spaced": lambda text: widened(text).replace("\n", " \n").encode(),
    "unfinished line": lambda text: text.rstrip().encode(),
    "lower case": lambda text: text.lower().encode(),
}


@pytest.mark.parametrize("name", ["mixed.su2", "sheet.inp", "labelled.vtk", "groups.msh"])
def test_a_resaved_file_gives_the_same_result(wavefan, meshes, tmp_path, name):
    def cells(file):
        keys = PULSE + [f"Mesh/File={file}", "Scheme/N=2"]
        return (wavefan(keys=keys).folder / "cells.csv").read_text()

    clean = cells(meshes / name)
    for way, resave in RESAVED.items():
        file = tmp_path / f"{way} {name.upper()}"
        file.write_bytes(resave((meshes / name).read_text()))
        assert cells(file) == clean, way


@pytest.mark.parametrize("name, options", [
    ("old.msh", ["-format", "msh2", "-bin"]), ("new.msh", ["-bin"]), ("text.vtk", []),
    ("binary.vtk", ["-bin"]), ("step.su2", []), ("step.inp", [])])
def test_what_gmsh_exports_gives_the_result_of_its_script(wavefan, top, gmsh, name, options):
    def cells(*keys):
        return np.sort(wavefan(keys=PULSE + ["Scheme/N=2", *keys]).table()["p"])

    script = top / "meshes/forward_step.geo"
    file = gmsh(script, name, "-setnumber", "h", "0.1", *options)
    np.testing.assert_allclose(cells(f"Mesh/File={file}"),
                               cells(f"Mesh/File={script}", "Mesh/Constants=h=0.1"), atol=1e-10)


@pytest.mark.parametrize("is_binary", [False, True])
def test_what_vtk_writes_is_read(wavefan, meshes, tmp_path, is_binary):
    reader, writer = vtkUnstructuredGridReader(), vtkUnstructuredGridWriter()
    reader.SetFileName(str(meshes / "labelled.vtk"))
    reader.Update()
    notes, flags = vtkStringArray(), vtkBitArray()
    for length in 0, 5, 70, 20000, 1:
        notes.InsertNextValue("a" * length)
        flags.InsertNextValue(length % 2)
    for name, array in ("notes", notes), ("flags", flags):
        array.SetName(name)
        reader.GetOutput().GetCellData().AddArray(array)
    writer.SetInputData(reader.GetOutput())
    writer.SetFileName(str(tmp_path / "new.vtk"))
    writer.SetFileType(2 if is_binary else 1)
    writer.Write()
    run = wavefan(keys=UNIFORM + [f"Mesh/File={tmp_path}/new.vtk"])
    assert (run.table()["volume"].sum(), boundaries(run)) == FILES["labelled.vtk"]


@pytest.mark.parametrize("script, constants, measure", [
    ("tests/meshes/ball.geo", "", 4 / 3 * np.pi),
    ("meshes/cylinder.geo", "n=3; radius=2; quads=1", 3 * np.pi),
    ("meshes/cylinder.geo", "n=3; radius=8; quads=0", 63 * np.pi)])
def test_curved_cells_hold_a_stream_and_keep_their_shape(wavefan, top, script, constants, measure):
    def run(order, *keys):
        result = wavefan(keys=UNIFORM + [f"Mesh/File={top / script}", *keys,
                                         f"Mesh/Constants={constants}; order={order}"])
        assert_uniform(result)
        return result.table()["volume"].sum()

    straight, quadratic, quartic = run(1), run(2, "Scheme/N=2"), run(4, "Scheme/M=3", "Scheme/N=1")
    assert abs(quartic - measure) < 0.1 * abs(quadratic - measure) < 0.005 * abs(straight - measure)
    assert run(2, "Mesh/Refinements=1") == pytest.approx(quadratic, rel=1e-12)
    assert run(2, "Adaptivity/Levels=1", "Adaptivity/Keep fine=x > 2*t", "Adaptivity/Interval=1",
               "Scheme/N=2") == pytest.approx(quadratic, rel=1e-12)


@pytest.mark.parametrize("quads", [0, 1])
def test_a_blast_on_curved_adaptive_cells_conserves(wavefan, top, quads):
    run = wavefan(keys=[f"Mesh/File={top}/meshes/cylinder.geo", "Boundary default/Type=wall",
                        f"Mesh/Constants=n=3; radius=8; quads={quads}", "Initial state/rho=1",
                        "Initial state/p=if(x > 1.2, 10, 0.1)", "Scheme/N=2", "Time/End time=0.2",
                        "Adaptivity/Levels=1"], ranks=2).summary
    assert run["limited_cells"] > 0 and run["repaired_cells"] == 0
    for total in "mass", "energy":
        assert run["totals"]["final"][total] == pytest.approx(run["totals"]["initial"][total],
                                                              rel=1e-12)


def test_each_way_to_name_a_period_gives_the_same_result(wavefan, top, meshes):
    def cells(file, periodic):
        run = wavefan(keys=PULSE + [f"Mesh/File={file}", f"Mesh/Periodic={periodic}", "Scheme/N=1"])
        return run.table()["p"]

    square = top / "meshes/periodic_square.geo"
    np.testing.assert_allclose(cells(square, "file"), cells(square, "x, y"), atol=1e-12)
    for name, axis, pair in [("groups.msh", "x", "PERIODIC_0_R = periodic_0_l"),
                             ("thin.geo", "z", "periodic- = periodic+")]:
        joined = cells(meshes / name, axis)
        np.testing.assert_allclose(cells(meshes / name, pair), joined, atol=1e-12)
        assert np.abs(cells(meshes / name, "none") - joined).max() > 1e-6


@pytest.mark.parametrize("options", [
    ["-format", "msh2"], ["-format", "msh22", "-bin", "-save_parametric"], ["-format", "msh3"],
    ["-format", "msh40"], ["-save_parametric"], ["-bin", "-part", "3", "-part_ghosts"]])
def test_each_version_of_msh_has_the_cells_and_names_of_its_script(wavefan, top, gmsh, options):
    file = gmsh(top / "meshes/periodic_square.geo", "a.msh", "-setnumber", "n", "4", *options)
    is_whole = "-part" not in options
    run = wavefan(keys=UNIFORM + [f"Mesh/File={file}", "Mesh/Periodic=file"][:1 + is_whole],
                  flags=["--check"])
    assert "area 100\n" in run.out
    assert boundaries(run) == ("none" if is_whole else ", ".join(
        f"{side} (4 faces)" for side in ["bottom", "left", "right", "top"]))


def test_hexahedra_of_27_nodes_are_read_from_abaqus(wavefan, gmsh, tmp_path):
    script = tmp_path / "bend.geo"
    script.write_text("""Point(1) = {1, 0, 0};
        edge[] = Extrude {1, 0, 0} { Point{1}; Layers{1}; };
        side[] = Extrude {{0, 0, 1}, {0, 0, 0}, 1} { Curve{edge[1]}; Layers{2}; Recombine; };
        Extrude {{0, 1, 0}, {-1, 0, 0}, -1} { Surface{side[1]}; Layers{2}; Recombine; }
        Mesh.ElementOrder = 2;
        """)
    direct, exported = (wavefan(keys=UNIFORM + [f"Mesh/File={file}"]).table()
                        for file in [script, gmsh(script, "bend.inp")])
    for column in "x", "y", "z", "volume":
        np.testing.assert_allclose(exported[column], direct[column], rtol=1e-10)


@pytest.mark.parametrize("scheme", [
    ["Scheme/N=0", "Scheme/M=2"], ["Scheme/N=2", "Adaptivity/Levels=1"],
    ["Scheme/Method=blocks", "Scheme/Blocks/Zones=8", "Adaptivity/Levels=1"]])
def test_a_wall_on_an_inner_line_holds_the_gas_back(wavefan, meshes, scheme):
    run = wavefan(keys=[f"Mesh/File={meshes}/plate.geo", "Mesh/Refinements=1", *scheme,
                        "Boundary plate/Type=wall", "Boundary default/Type=wall",
                        "Initial state/rho=1", "Initial state/p=if(x + y < 1.2 && x < 1, 10, 1)",
                        "Time/End time=0.1", "Output/Cell table=true"], ranks=2)
    cells = run.table()
    assert np.abs(cells["vx"][cells["x"] > 1]).max() < 1e-12 < 0.1 < np.abs(cells["vx"]).max()
    assert run.summary["warnings"] == []


def test_a_seam_is_warned_of_until_it_is_joined(wavefan, meshes):
    def run(*keys):
        return wavefan(keys=UNIFORM + [f"Mesh/File={meshes}/plate.geo", "Mesh/Constants=glued=0",
                                       "Mesh/Periodic=x", "Initial state/vy=0",
                                       "Boundary default/Type=wall", *keys])

    assert re.search(r"coincide.* at \(1, ", *run().summary["warnings"])
    joined = run("Mesh/Join seams=true")
    assert joined.summary["warnings"] == []
    np.testing.assert_allclose(joined.table()["vx"], STREAM["vx"], atol=1e-12)


def test_a_face_without_a_partner_is_named_unless_it_is_within_the_tolerance(wavefan, meshes,
                                                                             tmp_path):
    file = tmp_path / "skew.msh"
    file.write_text((meshes / "groups.msh").read_text().replace("61 2 1 ", "61 2 1.0001 "))
    assert re.search(r"face at \(0, 0.5\) has no partner.*tolerance",
                     refusal(wavefan, file, ["Mesh/Periodic=x"], ranks=2))
    assert_uniform(wavefan(keys=UNIFORM + [f"Mesh/File={file}", "Mesh/Periodic=x",
                                           "Mesh/Periodic tolerance=1e-3"]))


@pytest.mark.parametrize("name, old, new, message", [
    ("mixed.su2", "1.0e+00\t1.0e+00", "1,0e+00\t1,0e+00", r"su2:12: .*decimal point"),
    ("mixed.su2", "NPOIN= 6", "NPOIN= 5", "su2:13: .*count"),
    ("mixed.su2", "5\t1\t2\t5", "5\t1\t2\t9", "node 9"),
    ("mixed.su2", "9\t0\t3\t4\t1", "9\t0\t4\t3\t1", r"cell at \(0.5, 0.5\).*tangled"),
    ("mixed.su2", "5\t1\t2\t5", "5\t1\t2\t0", "cell at.*flat"),
    ("solid.su2", "10 0 1 2 3", "14 0 1 2 3 4", "su2:9: pyramids"),
    ("sheet.inp", "50, 1.0, 1.0, 5.", "50, 1,0, 1,0, 5,", "inp:9: .*decimal points"),
    ("brick.inp", "C3D8R", "C3D6", "inp:11: .*prisms"),
    ("labelled.vtk", "3 3 9", "3 3 13", "cell 2: prisms"),
    ("labelled.vtk", "1 1 0 ", "1,5 1 0 ", "vtk:7: .*decimal point"),
    ("groups.msh", "50 1 1 ", "50 1,5 1 ", "groups.msh"),
    ("thin.geo", "Layers{2}; Recombine;", "Layers{2};", "at .*Prism"),
    ("thin.geo", "Point(1) =", "Pont(1) =", "line 2")])
def test_a_bad_mesh_is_refused_with_its_cause(wavefan, meshes, tmp_path, name, old, new, message):
    text = (meshes / name).read_text()
    assert old in text
    (tmp_path / name).write_text(text.replace(old, new))
    assert re.search(message, refusal(wavefan, tmp_path / name))


@pytest.mark.parametrize("name, end", [
    ("mixed.su2", "5\t1\t4"), ("mixed.su2", "MARKER_TAG= Walls"), ("sheet.inp", ", 60, 50"),
    ("labelled.vtk", "9 5 5"), ("groups.msh", "25 2 4"), ("groups.msh", " 61\n$EndElements")])
def test_a_truncated_mesh_is_refused(wavefan, meshes, tmp_path, name, end):
    text = (meshes / name).read_text()
    (tmp_path / name).write_text(text[:text.index(end)])
    assert name in refusal(wavefan, tmp_path / name, ranks=2)


def test_only_a_geo_file_is_run_as_a_script(wavefan, meshes, tmp_path):
    script = f'Printf("ran") > "{tmp_path}/mark";\n'
    (tmp_path / "script.msh").write_text(script)
    assert "$MeshFormat" in refusal(wavefan, tmp_path / "script.msh")
    (tmp_path / "sound.msh").write_text((meshes / "groups.msh").read_text())
    (tmp_path / "sound.msh.opt").write_text(script)
    wavefan(keys=UNIFORM + [f"Mesh/File={tmp_path}/sound.msh"])
    assert not (tmp_path / "mark").exists()

    (tmp_path / "script.geo").write_text(script)
    refusal(wavefan, tmp_path / "script.geo")
    assert (tmp_path / "mark").exists()
