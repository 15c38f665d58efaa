add_executable(wavefan_program wavefan.cc)
set_target_properties(wavefan_program PROPERTIES OUTPUT_NAME wavefan)
target_link_libraries(wavefan_program PRIVATE wavefan::wavefan)
install(TARGETS wavefan_program)

# For developers: it reaches into the library, and is not installed.
add_executable(wavefan-stability stability/main.cc stability/trial.cc)
target_link_libraries(wavefan-stability PRIVATE wavefan MPI::MPI_CXX fmt::fmt)

if(WAVEFAN_BUILD_TESTS)
  add_subdirectory(examples)
endif()
