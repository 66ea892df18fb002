target_sources(native PRIVATE additive.cpp no_fill.cpp threshold.cpp triangular.cpp)
# Rows are short and each waits for the one before: vectorised, the sweeps only get slower.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set_source_files_properties(triangular.cpp no_fill.cpp TARGET_DIRECTORY native
    PROPERTIES COMPILE_OPTIONS -fno-tree-loop-vectorize)
endif()
