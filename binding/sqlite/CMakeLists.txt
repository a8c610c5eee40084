# The loadable extension. It needs SQLite's headers but not its library: the host passes its
# functions in, so the build machine's headers also serve a cross build.

set(sources aggregates.cpp call.cpp extension.cpp scalars.cpp)
set(includes ${CMAKE_CURRENT_BINARY_DIR}/include)

# Sets `problem` unless the extension can be compiled. It is optional, so that must be known before
# it joins the addon's build.
function(burr_check_sqlite)
  foreach(header sqlite3ext.h sqlite3.h)
    if(NOT SQLITE_INCLUDE_DIR OR NOT EXISTS ${SQLITE_INCLUDE_DIR}/${header})
      set(problem "${header} is missing" PARENT_SCOPE)
      return()
    endif()
    # Copied, so that the rest of the build machine's /usr/include stays out of a cross build.
    configure_file(${SQLITE_INCLUDE_DIR}/${header} ${includes}/${header} COPYONLY)
  endforeach()
  list(TRANSFORM sources REPLACE "(.+)" "#include \"${CMAKE_CURRENT_SOURCE_DIR}/\\1\"\n")
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/check.cpp ${sources})
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  set(root ${PROJECT_SOURCE_DIR})
  try_compile(BURR_SQLITE_COMPILES ${CMAKE_CURRENT_BINARY_DIR}/check
    ${CMAKE_CURRENT_BINARY_DIR}/check.cpp OUTPUT_VARIABLE output
    CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${includes};${root}/binding;${root}/binding/c;${root}/cpp")
  if(NOT BURR_SQLITE_COMPILES)
    string(REGEX MATCH "error[: ][^\n]*" cause "${output}")
    set(problem "the sqlite3ext.h in ${SQLITE_INCLUDE_DIR} is unsuitable: ${cause}" PARENT_SCOPE)
  endif()
endfunction()

find_path(SQLITE_INCLUDE_DIR sqlite3ext.h CMAKE_FIND_ROOT_PATH_BOTH)
set(problem "")
burr_check_sqlite()
if(problem)
  string(APPEND problem " (Debian: libsqlite3-dev; or set SQLITE_INCLUDE_DIR)")
  if(BURR_REQUIRE_SQLITE)
    message(FATAL_ERROR "${problem}")
  endif()
  message(STATUS "Not building the SQLite extension: ${problem}")
  return()
endif()

# SQLite derives the entry point's name from the file's.
add_library(burr_sqlite MODULE ${sources})
set_target_properties(burr_sqlite PROPERTIES PREFIX "" SUFFIX ${CMAKE_SHARED_LIBRARY_SUFFIX})
target_include_directories(burr_sqlite PRIVATE ${PROJECT_SOURCE_DIR}/cpp)
target_include_directories(burr_sqlite SYSTEM PRIVATE ${includes})
target_link_libraries(burr_sqlite PRIVATE burr_sql)
burr_export_only(burr_sqlite sqlite3_burrsqlite_init)
install(TARGETS burr_sqlite LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT sqlite)
