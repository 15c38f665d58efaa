"""The manual says what the program does."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[2]
PAGES = [TOP / "README.md", *sorted(TOP.glob("doc/*.md"))]

# These build or take hours. test_installation has those of cmake.
NOT_RUN_HERE = re.compile(r"(?m)^(\./quickstart|cmake|.*build/examples|export PATH).*$")

# What a listing that shows a part of a case leaves out.
REST_OF_A_CASE = [f"Mesh/File={TOP}/meshes/forward_step_squares.geo", "Initial state/rho=1",
                  "Initial state/p=1", "Boundary default/Type=wall"]


def listings(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def anchors(page):
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            for title in re.findall(r"(?m)^#+ (.*)", page.read_text())}


def test_the_generated_parts_are_up_to_date():
    subprocess.run([sys.executable, TOP / "applications/manual/reference.py", "--check"],
                   check=True)


def test_links_lead_somewhere_and_the_readme_has_every_page():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {file}#{anchor}"
        assert page == PAGES[0] or f"(doc/{page.name})" in PAGES[0].read_text()


def test_every_listing_has_a_language_that_is_run():
    for page in PAGES:
        languages = set(re.findall(r"(?m)^```(.*)", page.read_text())[::2])
        assert languages <= {"sh", "prm", "geo", "cpp", "python"}


def test_listings_of_programs_are_from_the_examples():
    def lines(text):
        return [line.strip() for line in text.splitlines() if line.strip()]
    compiled = {line for file in TOP.glob("applications/examples/*.cc")
                for line in lines(file.read_text())}
    for page in PAGES:
        for text in listings(page, "cpp"):
            assert set(lines(text)) <= compiled, page.name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_listings_run(page, wavefan, build, tmp_path):
    """A listing that begins with the name of a file is saved so. The program's runs are cut to a
    few steps, and those from Python are not."""
    for folder in "parameter_files", "applications":
        (tmp_path / folder).symlink_to(TOP / folder)
    programs = tmp_path / "build/bin"
    programs.mkdir(parents=True)
    (tmp_path / "build/examples").symlink_to(build / "applications/examples")
    (programs / "wavefan-plot").symlink_to(build / "bin/wavefan-plot")
    (programs / "wavefan").write_text(
        f'#!/bin/sh\nexec "{build}/bin/wavefan" "$@" --set "Time/Max steps=3"\n')
    (programs / "wavefan").chmod(0o755)

    for text in listings(page, "geo") + listings(page, "prm"):
        if name := re.match(r"(?:#|//) (\w+\.\w+)\n", text):
            (tmp_path / name[1]).write_text(text)
        else:
            (tmp_path / "part.prm").write_text(text)
            wavefan(tmp_path / "part.prm", REST_OF_A_CASE + ["Time/Max steps=1"])
    script = NOT_RUN_HERE.sub("", "".join(listings(page, "sh")))
    subprocess.run(["bash", "-ex"], input=script, text=True, cwd=tmp_path, check=True,
                   env=os.environ | {"PATH": f"{programs}:{os.environ['PATH']}"})
    subprocess.run([sys.executable, "-W", "error::UserWarning"], cwd=tmp_path, check=True,
                   input="".join(listings(page, "python")), text=True)
