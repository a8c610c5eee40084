\echo Use "CREATE EXTENSION burr" to load this file. \quit

CREATE FUNCTION burr_info(image bytea) RETURNS jsonb
  AS 'MODULE_PATHNAME', 'burr_pg_info' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION burr_verify(image bytea) RETURNS boolean
  AS 'MODULE_PATHNAME', 'burr_pg_verify' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- Parts of the aggregates. Those that are not strict are also called before there is a state.
CREATE FUNCTION burr_combine(internal, internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'burr_pg_combine' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION burr_serialize(internal) RETURNS bytea
  AS 'MODULE_PATHNAME', 'burr_pg_serialize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION burr_deserialize(bytea, internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'burr_pg_deserialize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION burr_filter_final(internal) RETURNS bytea
  AS 'MODULE_PATHNAME', 'burr_pg_filter_final' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION burr_retrieval_final(internal) RETURNS bytea
  AS 'MODULE_PATHNAME', 'burr_pg_retrieval_final' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- Whatever takes a key exists once for each type of key. Unlike a polymorphic argument, that lets
-- an untyped literal or parameter be text.
DO $$
DECLARE
  key text;
  call record;
  in_c CONSTANT text := 'LANGUAGE C IMMUTABLE PARALLEL SAFE AS ''MODULE_PATHNAME''';
BEGIN
  FOREACH key IN ARRAY '{text, bytea, int2, int4, int8, numeric, float8, uuid}'::pg_catalog.text[]
  LOOP
    EXECUTE pg_catalog.format($sql$
      CREATE FUNCTION burr_hash(key %1$s) RETURNS int8 STRICT %2$s, 'burr_pg_hash';
      CREATE FUNCTION burr_contains(image bytea, key %1$s) RETURNS boolean
        STRICT %2$s, 'burr_pg_contains';
      CREATE FUNCTION burr_get(image bytea, key %1$s) RETURNS int8 STRICT %2$s, 'burr_pg_get';
    $sql$, key, in_c);

    FOR call IN VALUES ('filter', ''), ('filter', ', bits float8'), ('retrieval', ', value int8')
    LOOP
      EXECUTE pg_catalog.format($sql$
        CREATE FUNCTION burr_%3$s_step(internal, key %1$s%4$s) RETURNS internal
          %2$s, 'burr_pg_%3$s_step';
        CREATE AGGREGATE burr_%3$s(key %1$s%4$s) (
          STYPE = internal, SFUNC = burr_%3$s_step, FINALFUNC = burr_%3$s_final,
          COMBINEFUNC = burr_combine, SERIALFUNC = burr_serialize, DESERIALFUNC = burr_deserialize,
          PARALLEL = SAFE);
      $sql$, key, in_c, call.column1, call.column2);
    END LOOP;
  END LOOP;
END
$$;
