/* Keys of every type as hashes, and the keys that must be refused. */
#pragma once

#include "call.h"

#include <nodes/nodes.h>

#include "sql/keys.h"

/* The type of a key argument, for hashOfKey. Callers keep it. */
Oid keyType(FunctionCallInfo fcinfo, int index);

/* The same, after refuseLooseEquality for the argument. */
Oid comparedKeyType(FunctionCallInfo fcinfo, int index);

/* Raises an error if SQL can call two values of the expression equal though their bytes differ. */
void refuseLooseEquality(Node* key);

/* What it allocates is freed with the row's memory context. */
uint64_t hashOfKey(Datum key, Oid type, burr_sql_hashing how);

/* A retrieval's value, from a numeric, float4 or float8. Negative if it is none. */
int64 valueOfNumber(Datum number, Oid type);
