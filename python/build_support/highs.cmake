# How HiGHS is compiled, by make and by pip alike. Both name this as CMake's toolchain file.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 28 CACHE STRING "")
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF CACHE BOOL "")
set(BUILD_TESTING OFF CACHE BOOL "")
if(CMAKE_HOST_UNIX)
  set(CMAKE_CXX_COMPILER_LAUNCHER bash "${CMAKE_CURRENT_LIST_DIR}/highs-compiler")
  # Its C files define the same macros, which a unity build would warn of.
  set(CMAKE_C_FLAGS_INIT -w)
endif()
