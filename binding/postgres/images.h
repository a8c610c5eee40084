/* Each call in a plan keeps the images that it has seen, detoasted, verified and viewed.
 *
 * The argument itself tells whether an image is one of those. The expression cannot: a subquery
 * looks like a parameter that changes, and PL/pgSQL keeps fn_extra while its variables change. */
#pragma once

#include "call.h"
#include "sql/queries.h"

/* The first argument, valid until the next call. */
burr_sql_view* imageOf(FunctionCallInfo fcinfo);

/* The type of the second argument, after imageOf. */
Oid keyTypeOf(FunctionCallInfo fcinfo);
