"""Another CMake project finds the installed library and runs a case with it."""

import os
import re
import subprocess
import sys

PROJECT = """
cmake_minimum_required(VERSION 3.25)
project(user CXX)
find_package(wavefan REQUIRED)
add_executable(user user.cc)
target_link_libraries(user wavefan::wavefan)
target_link_options(user PRIVATE -fuse-ld=mold)
"""

PROGRAM = """
#include <iostream>
int main(int, char **argv)
{
  return wavefan::run_case({argv[1]}, std::cout).time == 0.25 ? 0 : 1;
}
"""

SCRIPT = """
import sys, wavefan
assert wavefan.__file__.startswith(sys.argv[1])
assert abs(wavefan.load(sys.argv[2]).snapshots[-1].sample([[0.1]])["p"][0] - 0.3031) < 1e-3
tube = wavefan.Simulation(sys.argv[1] + "/share/wavefan/parameter_files/mhd/brio_wu.prm")
tube.advance_to(0.01)
assert tube.steps > 1 and sys.argv[1] + "/lib" in open("/proc/self/maps").read()
"""


def promised_names(top):
    page = (top / "doc/extending.md").read_text()
    return re.findall(r"`([\w:]+)`", re.search(r"(?ms)^\| for \| names in .*?\n(.*?)^$", page)[1])


def test_the_installed_library_and_program_run(wavefan, top, build, tmp_path):
    def call(*command):
        subprocess.run(command, check=True, cwd=tmp_path)

    prefix = tmp_path / "prefix"
    call("cmake", "--install", build, "--prefix", prefix)
    shipped = prefix / "share/wavefan"
    run = wavefan(shipped / "parameter_files/euler/forward_step.prm", ["Time/Max steps=2"],
                  program=prefix / "bin/wavefan")
    call(prefix / "bin/wavefan-plot", run.folder)
    assert (run.folder / "solution.png").exists()

    names = promised_names(top)
    assert "Euler" in names and "run_case" in names
    headers = [file.relative_to(prefix / "include") for file in prefix.glob("include/**/*.h")
               if "deal_ii" not in str(file.relative_to(prefix))]
    (tmp_path / "user.cc").write_text("".join(["#include <wavefan/wavefan.h>\n",
                                               *(f"using wavefan::{name};\n" for name in names),
                                               *(f"#include <{h}>\n" for h in headers), PROGRAM]))
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    call("cmake", "-S", ".", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "build")
    call("build/user", top / "parameter_files/euler/sod.prm")
    assert (tmp_path / "output/sod/solution.pvd").exists()

    call("cmake", "-S", shipped / "examples", "-B", "examples", "-G", "Ninja",
         f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "examples", "--target", "two_states", "shallow_water_plugin")
    call("examples/two_states")
    water = wavefan(shipped / "examples/dam_break.prm",
                    ["Plugins=examples/libshallow_water_plugin.so"], program=prefix / "bin/wavefan")
    assert 0.1 < water.table()["h"][100] < 1


def test_the_programs_on_deal_ii_build_against_the_installed_library(build, tmp_path):
    def call(*command):
        return subprocess.run(command, check=True, cwd=tmp_path, text=True,
                              stdout=subprocess.PIPE).stdout

    prefix = tmp_path / "prefix"
    call("cmake", "--install", build, "--prefix", prefix)
    call("cmake", "-S", prefix / "share/wavefan/examples", "-B", "examples", "-G", "Ninja",
         f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "examples", "--target", "supersonic_vortex", "kelly_flags")

    vortex = call("mpirun", "-n", "2", "examples/supersonic_vortex")
    assert float(re.search(r"order (\S+)", vortex)[1]) > 3.7 and "Warning" not in vortex
    assert "vortex_4.1.vtu" in (tmp_path / "vortex_4.pvtu").read_text()

    coarse, fine = re.findall(r"(\d+) cells: error (\S+)",
                              call("mpirun", "-n", "2", "examples/kelly_flags"))
    assert int(coarse[0]) == 64 < int(fine[0]) < 32**2 / 2
    assert float(fine[1]) < float(coarse[1]) / 10


def test_the_package_names_what_it_needs_and_runs(wavefan, build, tmp_path):
    subprocess.run(["cpack", "--config", build / "CPackConfig.cmake", "-B", tmp_path], check=True)
    package = next(tmp_path.glob("wavefan_*.deb"))
    needs = subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    for name in "libdeal.ii", "libgmsh", "libmuparser", "libopenmpi", "python3-matplotlib":
        assert name in needs
    subprocess.run(["dpkg-deb", "--extract", package, tmp_path / "root"], check=True)
    usr = tmp_path / "root/usr"
    run = wavefan(usr / "share/wavefan/parameter_files/euler/sod.prm",
                  ["Output/Compare with=exact riemann"], program=usr / "bin/wavefan")
    assert run.summary["errors"]["rho"]["L1"] < 0.01

    assert "/usr/lib/python3/dist-packages" in sys.path
    subprocess.run([sys.executable, "-c", SCRIPT, usr, run.folder], check=True, cwd=tmp_path,
                   env=os.environ | {"PYTHONPATH": usr / "lib/python3/dist-packages"})


def test_the_installed_program_runs(wavefan, build, tmp_path):
    subprocess.run(["cmake", "--install", build, "--prefix", tmp_path / "prefix"], check=True)
    case = tmp_path / "prefix/share/wavefan/parameter_files/euler/sod.prm"
    assert wavefan(case, program=tmp_path / "prefix/bin/wavefan").summary["steps"] > 0
