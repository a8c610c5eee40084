#include "options.h"

#include <catalog/pg_type.h>
#include <utils/builtins.h>
#include <utils/jsonb.h>

static burr_sql_json jsonOf(const JsonbValue* value) {
  switch (value->type) {
    case jbvNumeric: {
      const Datum number = PointerGetDatum(value->val.numeric);
      return (burr_sql_json){
          BURR_SQL_NUMBER, DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, number)),
          DatumGetCString(DirectFunctionCall1(numeric_out, number))};
    }
    case jbvString:
      return (burr_sql_json){BURR_SQL_STRING, 0,
                             pnstrdup(value->val.string.val, value->val.string.len)};
    case jbvBool:
      return (burr_sql_json){BURR_SQL_BOOLEAN, value->val.boolean, NULL};
    default:
      return (burr_sql_json){BURR_SQL_OTHER, 0, NULL};
  }
}

static burr_sql_options fromJson(Jsonb* json, burr_kind kind) {
  burr_sql_options options = {0};
  burr_error error;
  JsonbIterator* members = JsonbIteratorInit(&json->root);
  JsonbValue item;
  const char* name = NULL;
  for (JsonbIteratorToken token; (token = JsonbIteratorNext(&members, &item, true)) != WJB_DONE;) {
    if (token == WJB_KEY) name = pnstrdup(item.val.string.val, item.val.string.len);
    if (token != WJB_VALUE) continue;
    const burr_sql_json value = jsonOf(&item);
    raiseIfFailed(burr_sql_set_option(&options, kind, name, &value, &error), &error);
  }
  raiseIfFailed(burr_sql_check_options(&options, kind, &error), &error);
  return options;
}

static burr_sql_options fromBits(Datum bits) {
  burr_sql_options options;
  burr_error error;
  raiseIfFailed(burr_sql_set_bits(&options, DatumGetFloat8(bits), &error), &error);
  return options;
}

static burr_sql_options fromText(Datum given, burr_kind kind) {
  const char* json = TextDatumGetCString(given);
  require(json[strspn(json, " \t\r\n")] == '{', burr_sql_bad_options(kind));
  return fromJson(DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(json))), kind);
}

const burr_sql_options* optionsOf(FunctionCallInfo fcinfo, OptionsArgument* argument,
                                  burr_kind kind) {
  if (!OidIsValid(argument->type)) return &argument->options;
  const int index = PG_NARGS() - 1;
  require(!PG_ARGISNULL(index), burr_sql_bad_options(kind));
  if (argument->type == FLOAT8OID) {
    argument->options = fromBits(PG_GETARG_DATUM(index));
    return &argument->options;
  }
  const struct varlena* given = PG_DETOAST_DATUM_PACKED(PG_GETARG_DATUM(index));
  const size_t size = VARSIZE_ANY(given);
  struct varlena* last = argument->last;
  if (last == NULL || VARSIZE_ANY(last) != size || memcmp(last, given, size) != 0) {
    const burr_sql_options options = fromText(PointerGetDatum(given), kind);
    argument->last = memcpy(MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, size), given, size);
    argument->options = options;
    if (last != NULL) pfree(last);
  }
  return &argument->options;
}
