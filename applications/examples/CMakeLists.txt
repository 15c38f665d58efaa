# This folder is also a project of its own, against an installed wavefan.
cmake_minimum_required(VERSION 3.25)
project(wavefan_examples CXX)
if(PROJECT_IS_TOP_LEVEL)
  find_package(wavefan REQUIRED)
  add_compile_options(-O2 -march=native -fno-math-errno)
  add_link_options(-fuse-ld=gold)
endif()

foreach(example shallow_water own_flux)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE wavefan::wavefan)
endforeach()

add_executable(two_states two_states.cc)
target_link_libraries(two_states PRIVATE wavefan::riemann)
