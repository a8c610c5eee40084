/* How both databases turn keys into hashes. */
#pragma once

#include "burr.h"

typedef struct burr_sql_hashing {
  uint64_t seed;
  bool ignore_case;
} burr_sql_hashing;

static inline uint64_t burr_sql_hash(burr_sql_hashing how, const void* key, size_t size) {
  return how.ignore_case ? burr_hash_ignoring_case(key, size, how.seed)
                         : burr_hash(key, size, how.seed);
}

static inline burr_sql_hashing burr_sql_hashing_of(const burr_structure* structure) {
  const burr_sql_hashing how = {structure->seed, structure->ignore_case};
  return how;
}

/* For the second hash, with which a perfect hash tells a collision from a duplicate. */
static inline burr_sql_hashing burr_sql_second_hashing(burr_sql_hashing how) {
  how.seed = ~how.seed;
  return how;
}

/* From 2^53 on, a double stands for several integers. */
static inline bool burr_sql_is_safe_integer(double real) {
  return real > -0x1p53 && real < 0x1p53 && real == (double)(int64_t)real;
}
