add_executable(wavefan_program wavefan.cc)
set_target_properties(wavefan_program PROPERTIES OUTPUT_NAME wavefan)
target_link_libraries(wavefan_program PRIVATE wavefan::wavefan)
configure_file(wavefan_plot.py ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/wavefan-plot COPYONLY)
install(TARGETS wavefan_program)
install(PROGRAMS ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/wavefan-plot TYPE BIN)

if(NOT WAVEFAN_BUILD_TESTS)
  return()
endif()

# For developers: they reach into the library, and are not installed.
find_package(Eigen3 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS stability/*.cc)
add_executable(wavefan-stability ${sources})
target_link_libraries(wavefan-stability PRIVATE wavefan MPI::MPI_CXX fmt::fmt Eigen3::Eigen)
target_compile_definitions(wavefan-stability PRIVATE
                           SHEARED_BOX="${CMAKE_CURRENT_SOURCE_DIR}/stability/sheared_box.geo")

find_package(nlohmann_json REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS benchmark/*.cc)
add_executable(wavefan-gauge ${sources})
target_link_libraries(wavefan-gauge PRIVATE wavefan MPI::MPI_CXX nlohmann_json::nlohmann_json)

add_executable(wavefan-ilu benchmark/ilu/compare.cc)
target_link_libraries(wavefan-ilu PRIVATE wavefan deal_ii_RELEASE MPI::MPI_CXX fmt::fmt)

add_subdirectory(examples)
