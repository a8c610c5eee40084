/* A call's last argument as options. It comes with every row, and is parsed when it changes. */
#pragma once

#include "call.h"
#include "sql/builds.h"

/* For fn_extra. With `type` InvalidOid, the call has no options. */
typedef struct OptionsArgument {
  Oid type; /* burr_options, which is stored as text, or float8 for a filter's bits. */
  struct varlena* last;
  burr_sql_options options;
} OptionsArgument;

/* Valid until the next call. */
const burr_sql_options* optionsOf(FunctionCallInfo fcinfo, OptionsArgument* argument,
                                  burr_kind kind);
