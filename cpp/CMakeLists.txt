# The core, as position-independent objects that every binding links.

find_path(XXHASH_INCLUDE_DIR xxhash.h
  HINTS ${PROJECT_SOURCE_DIR}/vendor/xxhash ${PROJECT_SOURCE_DIR}/node_modules/xxhash-addon/xxHash
  NO_CMAKE_FIND_ROOT_PATH)
if(NOT XXHASH_INCLUDE_DIR)
  message(FATAL_ERROR "xxhash.h is missing: run `npm ci`, or install xxHash (Debian: libxxhash-dev)")
endif()

set(sources
  api/builder.cpp
  api/named_options.cpp
  base/budget.cpp
  base/memory.cpp
  construction/band.cpp
  construction/build_ribbon.cpp
  construction/bump_once.cpp
  construction/bumping.cpp
  construction/burr.cpp
  construction/homogeneous.cpp
  construction/layers.cpp
  construction/small.cpp
  construction/standard.cpp
  format/image.cpp
  format/info.cpp
  format/ribbon_image.cpp
  format/short_ribbon.cpp
  kernels/dispatch.cpp
  map/build_map.cpp
  map/map_input.cpp
  map/records.cpp
  map/value_census.cpp
  map/value_table.cpp
  planning/options.cpp
  planning/tuning.cpp
  ribbon/config.cpp
  ribbon/key_hash.cpp
  ribbon/storage.cpp
  ribbon/thresholds.cpp
  ribbon/unpacked.cpp
  ribbon/utf16.cpp
  sorting/entry_store.cpp
  sorting/radix_sort.cpp
  sorting/record_store.cpp
  sorting/spill.cpp
  structures/compressed_retrieval.cpp
  structures/cuckoo.cpp
  structures/elias_fano.cpp
  structures/exact_set.cpp
  structures/parts.cpp
  structures/perfect_hash.cpp
  structures/prefix_code.cpp
  structures/static_map.cpp
  structures/structure.cpp
  text/lines.cpp)
if(EMSCRIPTEN)
  list(APPEND sources base/file_wasm.cpp)
elseif(WIN32)
  list(APPEND sources base/file_windows.cpp)
else()
  list(APPEND sources base/file_posix.cpp)
endif()
if(BURR_COMPACT)
  list(APPEND sources base/no_demangler.cpp)
endif()

# A kernel gets its own instruction set and no more, even in a native build, so that forcing one
# runs what other machines run.
set(kernels kernels/portable.cpp)
if(EMSCRIPTEN)
  set(kernels kernels/simd128.cpp)
  # For these files alone: with it, xxHash asks for a header that emscripten lacks.
  set_property(SOURCE kernels/simd128.cpp ribbon/utf16.cpp PROPERTY COMPILE_OPTIONS -msimd128)
  # The kernel uses plain words where they beat these vectors, and Clang must not undo that.
  set_property(SOURCE kernels/simd128.cpp APPEND PROPERTY COMPILE_OPTIONS
    -fno-vectorize -fno-slp-vectorize)
elseif(BURR_CPU MATCHES "x86_64|AMD64|x64")
  list(APPEND kernels kernels/avx2.cpp kernels/avx512.cpp)
  set_property(SOURCE kernels/dispatch.cpp PROPERTY COMPILE_DEFINITIONS BURR_X86_KERNELS)
  if(MSVC)
    set(avx2 /arch:AVX2)
    set(avx512 /arch:AVX512)
  else()
    set(avx2 -mavx2 -mbmi -mbmi2 -mlzcnt -mpopcnt)
    set(avx512 ${avx2} -mavx512f -mavx512dq -mavx512bw -mavx512vl -mavx512vpopcntdq)
    # From 18 to 20, Clang has a switch for the 512-bit registers themselves, which zig turns off.
    if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION MATCHES "^(18|19|20)[.]")
      list(APPEND avx512 -mevex512)
    endif()
  endif()
  if(BURR_EMULATE_AVX512)
    set(avx512 ${avx2} -I${PROJECT_SOURCE_DIR}/test/native/emulated -Wno-psabi -fno-sanitize=all)
    set_property(SOURCE kernels/dispatch.cpp APPEND PROPERTY COMPILE_DEFINITIONS BURR_EMULATE_AVX512)
  endif()
  set_property(SOURCE kernels/avx2.cpp PROPERTY COMPILE_OPTIONS ${avx2})
  set_property(SOURCE kernels/avx512.cpp PROPERTY COMPILE_OPTIONS ${avx512})
elseif(BURR_CPU MATCHES "aarch64|arm64|ARM64")
  list(APPEND kernels kernels/neon.cpp)
  set_property(SOURCE kernels/dispatch.cpp PROPERTY COMPILE_DEFINITIONS BURR_NEON_KERNEL)
endif()
if(BURR_COMPACT)
  # At -O2, GCC vectorises none of the loops that encode strings.
  set_property(SOURCE ${kernels} ribbon/utf16.cpp APPEND PROPERTY COMPILE_OPTIONS -O3)
  if(kernels/neon.cpp IN_LIST kernels)
    # Every arm64 CPU has NEON, so this runs only when it is forced.
    set_property(SOURCE kernels/portable.cpp PROPERTY COMPILE_OPTIONS -Os)
  endif()
endif()
set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_OPTIONS ${BURR_NATIVE_FLAGS})

add_library(burr_core STATIC ${kernels} ${sources})
# In a unity build, what the benchmark needs stays apart: MinGW's linker drops only whole files.
set(composites ${sources})
list(FILTER composites INCLUDE REGEX "^(api|map|structures|text)/|entry_store")
set_property(SOURCE ${sources} PROPERTY UNITY_GROUP ribbons)
set_property(SOURCE ${composites} PROPERTY UNITY_GROUP composites)
set_property(TARGET burr_core PROPERTY UNITY_BUILD_MODE GROUP)
target_include_directories(burr_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(burr_core SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
if(NOT EMSCRIPTEN)
  find_package(Threads REQUIRED)
  target_link_libraries(burr_core PUBLIC Threads::Threads)
endif()
if(NOT MSVC AND NOT BURR_SANITIZE)
  # Hosts call the core with little stack to spare.
  target_compile_options(burr_core PRIVATE -Wframe-larger-than=20480)
endif()
