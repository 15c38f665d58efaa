find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "This deal.II was built without ${feature}. Use one that has it.")
  endif()
endforeach()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX GLOBAL)
find_package(Eigen3 REQUIRED)
find_package(fmt REQUIRED GLOBAL)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)

function(sources_of_floors variable)
  list(TRANSFORM ARGN REPLACE ".+" "wavefan/\\0/*.cc" OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# deal.II's headers and one of its libraries, without the compiler flags that its own macro forces.
foreach(flavour RELEASE DEBUG)
  add_library(deal_ii_${flavour} INTERFACE)
  target_include_directories(deal_ii_${flavour} SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(deal_ii_${flavour} INTERFACE
                             ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}})
  target_link_libraries(deal_ii_${flavour} INTERFACE ${DEAL_II_LIBRARIES_${flavour}})
endforeach()
set(deal_ii $<IF:$<CONFIG:Debug>,deal_ii_DEBUG,deal_ii_RELEASE>)

# Systems and Riemann solvers: no deal.II and no MPI.
sources_of_floors(sources base physics riemann)
add_library(wavefan_riemann SHARED ${sources})
add_library(wavefan::riemann ALIAS wavefan_riemann)
set_target_properties(wavefan_riemann PROPERTIES EXPORT_NAME riemann)
target_compile_features(wavefan_riemann PUBLIC cxx_std_20)
find_path(SACADO_INCLUDE_DIR Sacado_Fad_SFad.hpp HINTS ${DEAL_II_INCLUDE_DIRS} REQUIRED)
target_include_directories(wavefan_riemann SYSTEM PUBLIC ${SACADO_INCLUDE_DIR})
target_link_libraries(wavefan_riemann PRIVATE $<BUILD_INTERFACE:fmt::fmt>
                      $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
if(WAVEFAN_SANITIZE)
  target_link_options(wavefan_riemann PUBLIC -fsanitize=address,undefined)
endif()

# The mesh floor, in two parts, so that the tests can compile the one that includes deal.II again
# for its Debug library.
sources_of_floors(sources mesh)
set(on_deal_ii communicator curve_partition exchange forest quadrature)
list(TRANSFORM on_deal_ii REPLACE ".+" "${CMAKE_CURRENT_SOURCE_DIR}/wavefan/mesh/\\0.cc")
list(REMOVE_ITEM sources ${on_deal_ii})
add_library(wavefan_mesh OBJECT ${sources})
target_link_libraries(wavefan_mesh PUBLIC wavefan_riemann MPI::MPI_CXX fmt::fmt ${GMSH_LIBRARY})
add_library(wavefan_on_deal_ii OBJECT ${on_deal_ii})
target_link_libraries(wavefan_on_deal_ii PUBLIC wavefan_mesh ${deal_ii})

sources_of_floors(sources problem adaptivity blocks pnpm output simulation)
add_library(wavefan SHARED ${sources})
add_library(wavefan::wavefan ALIAS wavefan)
target_link_libraries(wavefan
  PUBLIC wavefan_riemann
  PRIVATE "$<BUILD_INTERFACE:wavefan_mesh;wavefan_on_deal_ii;${MUPARSER_LIBRARY}>"
          "$<BUILD_INTERFACE:CLI11::CLI11;nlohmann_json::nlohmann_json;ZLIB::ZLIB;${CMAKE_DL_LIBS}>")
set_source_files_properties(wavefan/simulation/command_line.cc PROPERTIES
                            COMPILE_DEFINITIONS WAVEFAN_VERSION="${PROJECT_VERSION}")

# Users include riemann.h or wavefan.h. The other installed headers are those that these two need.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS wavefan/physics/*.h wavefan/riemann/*.h)
list(FILTER headers EXCLUDE REGEX "built_in|wave_curves")
foreach(name batch dual errors gauss_rule pack_loop pack_pair parameters real_spectrum_matrix
             roots simd tensor vector)
  list(APPEND headers wavefan/base/${name}.h)
endforeach()
target_sources(wavefan_riemann PUBLIC FILE_SET HEADERS FILES wavefan/riemann.h ${headers})
target_sources(wavefan PUBLIC FILE_SET HEADERS FILES
               wavefan/wavefan.h wavefan/output/summary.h wavefan/simulation/run.h)

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/wavefan)
install(TARGETS wavefan_riemann wavefan EXPORT wavefan FILE_SET HEADERS)
install(EXPORT wavefan FILE wavefanConfig.cmake NAMESPACE wavefan:: DESTINATION ${package_folder})
write_basic_package_version_file(wavefanConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/wavefanConfigVersion.cmake DESTINATION ${package_folder})
