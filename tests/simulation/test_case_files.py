"""Cases and tables as people write them give the results that they mean."""

import json
import re

import pytest

GAS = ["Initial state/rho=1", "Initial state/p=1", "Boundary default/Type=wall"]


def test_a_case_in_json_with_a_range_and_a_spreadsheets_table(wavefan, tmp_path):
    (tmp_path / "my table.txt").write_text("Pressure\n\nX;P;note;\n−0,5;2;a;\n;;;\n0,5;4;b;\n",
                                           encoding="utf-16")
    (tmp_path / "case.json").write_text(json.dumps({
        "Mesh": {"Lower corner": -0.5, "Upper corner": 0.5, "Cells": [20]},
        "Initial state": {"rho": "if(-0.1 < x < 0.1, 1, 0.125)", "p": "3 + 2*x"},
        "Boundary default": {"Type": "outflow"}, "Time": {"End time": 0},
        "Output": {"Compare with": "“my table.txt”"}}))
    summary = wavefan(tmp_path / "case.json").summary
    assert summary["totals"]["final"]["mass"] == pytest.approx(0.3, abs=1e-14)
    assert list(summary["errors"]) == ["p"] and summary["errors"]["p"]["Linf"] < 1e-12
    assert summary["warnings"] == []


def test_a_missing_value_in_a_table_is_refused_once(wavefan, tmp_path):
    (tmp_path / "table.csv").write_text("x,rho\n0,1\n#N/A,2\n1,1\n")
    run = wavefan(keys=GAS + ["Mesh/Cells=4", "Output/Compare with=table.csv"], ranks=2, status=2)
    assert len(re.findall('wavefan: table.csv:3: "#N/A"', run.err)) == 1


@pytest.mark.parametrize("keys, warning", [
    (["Mesh/Cells=4", "Equations/Velocity=0,5"], "Velocity: the mesh has no y axis"),
    (["Mesh/Upper corner=1,5"], "Upper corner.*two coordinates"),
    (["Mesh/Cells=2,2", "Mesh/Upper corner=9,9", "Output/Probes=0,5; 1,5"], "Probes.*two points")])
def test_a_likely_decimal_comma_is_in_the_summary(wavefan, keys, warning):
    run = wavefan(keys=["Equations/System=burgers", "Boundary default/Type=outflow",
                        "Time/End time=0", *keys])
    [message] = run.summary["warnings"]
    assert re.search(warning, message)


def test_a_boundary_with_a_comma_in_its_name_has_a_force(wavefan, tmp_path):
    (tmp_path / "box.geo").write_text(
        'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 2}; MeshSize{:} = 1;\n'
        'Physical Surface(1) = {1}; Physical Curve("wall") = {1};\n'
        'Physical Curve("wall, right") = {2}; Physical Curve("lid; top") = {3};\n')
    run = wavefan(keys=GAS + ["Mesh/File=box.geo", "Time/Max steps=1",
                              'Output/Forces=wall, right, wall; "lid; top"'])
    assert run.summary["forces"] == {"wall, right": pytest.approx([2, 0, 0], abs=1e-10),
                                     "wall": pytest.approx([0, -1, 0], abs=1e-10),
                                     "lid; top": pytest.approx([0, 1, 0], abs=1e-10)}
    assert ',"wall, right",' in (run.folder / "forces.csv").read_text()
