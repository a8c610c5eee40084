-- What dump.sql was made from, with the extension of release 1.0.
CREATE EXTENSION burr;
CREATE TABLE plants (id integer, name text, code char(6), tag uuid, height real);
INSERT INTO plants
SELECT i, 'plant ' || i, 'p' || i, md5(i::text)::uuid, i * 3 FROM generate_series(1, 40) AS i;
CREATE INDEX by_hash ON plants (burr_hash(name));
ALTER TABLE plants ADD hash bigint GENERATED ALWAYS AS (burr_hash(tag)) STORED;

CREATE TABLE images (
  names bytea CHECK (burr_verify(names) AND burr_contains(names, 'plant 2')),
  codes bytea, heights bytea, ids bytea);
INSERT INTO images
SELECT burr_filter(name), burr_filter(code, 16), burr_filter(height, 4), burr_retrieval(tag, id)
FROM plants WHERE id % 2 = 0;

CREATE VIEW answers AS
SELECT id, hash = burr_hash(tag) AS same_hash, burr_hash(id) AS id_hash,
  burr_contains((SELECT names FROM images), name) AS by_name, burr_contains(codes, code) AS by_code,
  burr_contains(heights, height) AS by_height, burr_get(ids, tag) AS got
FROM plants, images;
CREATE VIEW rebuilt AS
SELECT burr_contains(burr_filter(name, 12), 'plant 7') AS found,
  burr_get(burr_retrieval(name, id), 'plant 7') AS got
FROM plants;
CREATE TABLE released_answers AS TABLE answers;

REVOKE EXECUTE ON FUNCTION burr_hash(bytea) FROM PUBLIC;
