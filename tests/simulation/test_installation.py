"""Another CMake project finds the installed library and runs a case with it."""

import subprocess

PROJECT = """
cmake_minimum_required(VERSION 3.25)
project(user CXX)
find_package(wavefan REQUIRED)
add_executable(user user.cc)
target_link_libraries(user wavefan::wavefan)
target_link_options(user PRIVATE -fuse-ld=gold)
"""

PROGRAM = """
#include <iostream>
int main(int, char **argv)
{
  return wavefan::run_case({argv[1]}, std::cout).time == 0.25 ? 0 : 1;
}
"""


def test_the_installed_library_and_program_run(wavefan, top, build, tmp_path):
    def call(*command):
        subprocess.run(command, check=True, cwd=tmp_path)

    prefix = tmp_path / "prefix"
    call("cmake", "--install", build, "--prefix", prefix)
    assert wavefan("euler/sod", program=prefix / "bin/wavefan").summary["status"] == "finished"

    headers = [file.relative_to(prefix / "include") for file in prefix.rglob("*.h")]
    (tmp_path / "user.cc").write_text("".join(f"#include <{h}>\n" for h in headers) + PROGRAM)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    call("cmake", "-S", ".", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "build")
    call("build/user", top / "parameter_files/euler/sod.prm")
    assert (tmp_path / "output/sod/solution.pvd").exists()

    call("cmake", "-S", top / "applications/examples", "-B", "examples", "-G", "Ninja",
         f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "examples", "--target", "two_states")
    call("examples/two_states")
