\echo Use "ALTER EXTENSION burr UPDATE" to load this file. \quit

-- Nothing of 1.0 is dropped or renamed, since views, indexes and grants depend on it.
--
-- New functions take their key as anycompatible, which makes an untyped literal or parameter text.
-- Those of 1.0 exist once for each type of key, and would win over such a function wherever a cast
-- fits. So they get more of the same.

-- A new form of an aggregate must not take a call from one of 1.0, nor tie with it. So options, and
-- values that are not of an integer type, have types that only the casts below lead to. They are in
-- the category of numbers, so that an untyped argument stays float8 or int8.
DO $$
DECLARE
  item record;
BEGIN
  FOR item IN
    SELECT * FROM (VALUES ('burr_options', 'text'), ('burr_value', 'int8')) AS types (name, base)
  LOOP
    EXECUTE pg_catalog.format($sql$
      CREATE TYPE %1$s;
      CREATE FUNCTION %1$s_in(cstring) RETURNS %1$s %3$s AS '%2$sin';
      CREATE FUNCTION %1$s_out(%1$s) RETURNS cstring %3$s AS '%2$sout';
      CREATE FUNCTION %1$s_recv(internal) RETURNS %1$s %3$s AS '%2$srecv';
      CREATE FUNCTION %1$s_send(%1$s) RETURNS bytea %3$s AS '%2$ssend';
      CREATE TYPE %1$s (LIKE = pg_catalog.%2$s, CATEGORY = 'N',
        INPUT = %1$s_in, OUTPUT = %1$s_out, RECEIVE = %1$s_recv, SEND = %1$s_send);
    $sql$, item.name, item.base, 'LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE');
  END LOOP;

  FOR item IN SELECT pg_catalog.unnest('{numeric, float4, float8}'::pg_catalog.text[]) AS type LOOP
    EXECUTE pg_catalog.format($sql$
      CREATE FUNCTION burr_to_value(%1$s) RETURNS burr_value
        AS 'MODULE_PATHNAME', 'burr_pg_to_value' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
      CREATE CAST (%1$s AS burr_value) WITH FUNCTION burr_to_value(%1$s) AS IMPLICIT;
    $sql$, item.type);
  END LOOP;

  -- The forms for enums do tie with those that an enum's own cast leads to.
  FOR item IN
    SELECT c.castsource::pg_catalog.regtype AS source, c.casttarget::pg_catalog.regtype AS target
    FROM pg_catalog.pg_cast c JOIN pg_catalog.pg_type t ON t.oid = c.castsource
    WHERE t.typtype = 'e' AND c.castcontext = 'i'
  LOOP
    RAISE WARNING 'the implicit cast of % to % may make it ambiguous as a key of burr',
      item.source, item.target USING HINT = pg_catalog.format('Write key::%s.', item.target);
  END LOOP;
END
$$;
CREATE CAST (text AS burr_options) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (varchar AS burr_options) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (json AS burr_options) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (jsonb AS burr_options) WITH INOUT AS IMPLICIT;

CREATE FUNCTION burr_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'burr_pg_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
ALTER FUNCTION burr_info(bytea) SUPPORT burr_support;
ALTER FUNCTION burr_verify(bytea) SUPPORT burr_support;

-- Stable, because the key may be an enum, whose labels can be renamed.
CREATE FUNCTION burr_get_text(image bytea, key anycompatible) RETURNS text SUPPORT burr_support
  AS 'MODULE_PATHNAME', 'burr_pg_get_text' LANGUAGE C STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION burr_file_contains(path text, key anycompatible) RETURNS boolean
  AS 'MODULE_PATHNAME', 'burr_pg_file_contains' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION burr_file_get(path text, key anycompatible) RETURNS int8
  AS 'MODULE_PATHNAME', 'burr_pg_file_get' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION burr_file_get_text(path text, key anycompatible) RETURNS text
  AS 'MODULE_PATHNAME', 'burr_pg_file_get_text' LANGUAGE C STABLE STRICT PARALLEL SAFE;

DO $$
DECLARE
  in_c CONSTANT text := 'LANGUAGE C PARALLEL SAFE AS ''MODULE_PATHNAME''';
  old_keys CONSTANT text[] := '{text, bytea, int2, int4, int8, numeric, float8, uuid}';
  new_keys CONSTANT text[] := '{float4, date, inet, anyenum}';
  key text;
  stability text;
  item record;
BEGIN
  -- The file functions read the server's disk. Default privileges may have granted them to more
  -- roles than PUBLIC.
  FOR item IN
    SELECT DISTINCT p.oid::pg_catalog.regprocedure AS signature, a.grantee
    FROM pg_catalog.pg_proc p,
      pg_catalog.aclexplode(coalesce(p.proacl, pg_catalog.acldefault('f', p.proowner))) a
    WHERE a.grantee <> p.proowner AND p.oid = ANY (ARRAY[
      'burr_file_contains(text, anycompatible)', 'burr_file_get(text, anycompatible)',
      'burr_file_get_text(text, anycompatible)']::pg_catalog.regprocedure[]::pg_catalog.oid[])
  LOOP
    EXECUTE pg_catalog.format('REVOKE ALL ON FUNCTION %s FROM %s', item.signature,
      CASE item.grantee WHEN 0::pg_catalog.oid THEN 'PUBLIC'
        ELSE item.grantee::pg_catalog.regrole::pg_catalog.text END);
  END LOOP;

  FOREACH key IN ARRAY pg_catalog.array_cat(old_keys, new_keys) LOOP
    stability := CASE key WHEN 'anyenum' THEN 'STABLE' ELSE 'IMMUTABLE' END;
    IF key = ANY (new_keys) THEN
      EXECUTE pg_catalog.format($sql$
        CREATE FUNCTION burr_hash(key %1$s) RETURNS int8 STRICT %2$s %3$s, 'burr_pg_hash';
        CREATE FUNCTION burr_contains(image bytea, key %1$s) RETURNS boolean
          STRICT %2$s %3$s, 'burr_pg_contains';
        CREATE FUNCTION burr_get(image bytea, key %1$s) RETURNS int8
          STRICT %2$s %3$s, 'burr_pg_get';
      $sql$, key, stability, in_c);
    END IF;
    EXECUTE pg_catalog.format($sql$
      CREATE FUNCTION burr_hash(key %1$s, options burr_options) RETURNS int8
        STRICT %2$s %3$s, 'burr_pg_hash';
      ALTER FUNCTION burr_contains(bytea, %1$s) SUPPORT burr_support;
      ALTER FUNCTION burr_get(bytea, %1$s) SUPPORT burr_support;
    $sql$, key, stability, in_c);
  END LOOP;

  -- Parts of the aggregates, for each number of arguments. The final function is given those as
  -- NULLs, and so knows over no rows whether there were options.
  FOR item IN
    SELECT kind, pg_catalog.repeat(', "any"', least_count + options) AS arguments
    FROM (VALUES ('filter', 1), ('retrieval', 2), ('exact_set', 2), ('perfect_hash', 1))
      AS kinds (kind, least_count), (VALUES (0), (1)) AS forms (options)
  LOOP
    EXECUTE pg_catalog.format($sql$
      CREATE FUNCTION burr_%1$s_add(internal%2$s) RETURNS internal
        IMMUTABLE %3$s, 'burr_pg_%1$s_step';
      CREATE FUNCTION burr_%1$s_final(internal%2$s) RETURNS bytea
        IMMUTABLE %3$s, 'burr_pg_%1$s_final';
    $sql$, item.kind, item.arguments, in_c);
  END LOOP;

  FOR item IN
    SELECT 'filter' AS kind, pg_catalog.concat('key ', type) AS arguments
    FROM pg_catalog.unnest(new_keys) AS type
    UNION ALL
    SELECT 'retrieval', pg_catalog.concat('key ', type, ', value int8')
    FROM pg_catalog.unnest(new_keys) AS type
    UNION ALL
    -- Those of 1.0 with bits get the new final function.
    SELECT 'filter', pg_catalog.concat('key ', type, ', bits float8')
    FROM pg_catalog.unnest(pg_catalog.array_cat(old_keys, new_keys)) AS type
    UNION ALL VALUES
      ('filter', 'key anycompatible, options burr_options'),
      -- Unlike the other types with a cast to text, this one does not prefer it.
      ('retrieval', 'key "char", value int8'),
      ('retrieval', 'key anycompatible, value burr_value'),
      ('retrieval', 'key anycompatible, value int8, options burr_options'),
      ('retrieval', 'key anycompatible, value burr_value, options burr_options'),
      ('exact_set', 'key anycompatible, is_member boolean'),
      ('exact_set', 'key anycompatible, is_member boolean, options burr_options'),
      ('perfect_hash', 'key anycompatible'),
      ('perfect_hash', 'key anycompatible, options burr_options')
  LOOP
    EXECUTE pg_catalog.format($sql$
      CREATE OR REPLACE AGGREGATE burr_%1$s(%2$s) (
        STYPE = internal, SFUNC = burr_%1$s_add, FINALFUNC = burr_%1$s_final, FINALFUNC_EXTRA,
        COMBINEFUNC = burr_combine, SERIALFUNC = burr_serialize, DESERIALFUNC = burr_deserialize,
        PARALLEL = SAFE);
    $sql$, item.kind, item.arguments);
  END LOOP;
END
$$;
