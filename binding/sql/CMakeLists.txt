# What the SQLite and PostgreSQL extensions have in common, beyond libburr.

add_library(burr_sql STATIC EXCLUDE_FROM_ALL builds.c queries.c)
set_target_properties(burr_sql PROPERTIES C_STANDARD 11)
target_include_directories(burr_sql PUBLIC ..)
target_link_libraries(burr_sql PUBLIC burr_static)
