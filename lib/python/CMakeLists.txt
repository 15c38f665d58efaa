# Under the prefix /usr, this is where Debian's Python looks. The build has the same layout.
set(package lib/python3/dist-packages/wavefan)
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/wavefan
     wavefan/*.py wavefan/py.typed)
foreach(file ${files})
  configure_file(wavefan/${file} ${PROJECT_BINARY_DIR}/${package}/${file} COPYONLY)
endforeach()
install(DIRECTORY wavefan/ DESTINATION ${package} PATTERN __pycache__ EXCLUDE)

if(NOT WAVEFAN_BUILD_PYTHON)
  return()
endif()
set(Python_EXECUTABLE ${WAVEFAN_PYTHON})
find_package(Python COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 CONFIG)
endif()
if(NOT pybind11_FOUND)
  message(WARNING "Without pybind11 and Python's headers, the Python package can only read results.")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS core/*.cc)
Python_add_library(wavefan_python MODULE WITH_SOABI ${sources})
target_link_libraries(wavefan_python PRIVATE wavefan pybind11::headers MPI::MPI_CXX fmt::fmt)
compile_together(wavefan_python)
target_compile_options(wavefan_python PRIVATE -O1) # it only calls the library
file(RELATIVE_PATH to_libraries /${package} /${CMAKE_INSTALL_LIBDIR})
set_target_properties(wavefan_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${package}
                      INSTALL_RPATH $ORIGIN/${to_libraries})
install(TARGETS wavefan_python DESTINATION ${package})
add_dependencies(wavefan_program wavefan_python)
