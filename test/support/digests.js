/**
 * Digests of the bytes and answers of every kind and variant, to compare between kernels and
 * machines. It uses only its arguments, so that a child process can run its text.
 */
function digestsOfEveryCombination(burr, data) {
  const { createHash } = require('node:crypto');
  const probes = data.randomHashes(24_003, 5);
  const digests = {};
  const record = (name, structure, out) => {
    const answers = structure.hasHashes?.(probes) ?? structure.getHashes(probes, out);
    const hash = createHash('sha256').update(structure.toBuffer());
    hash.update(Array.isArray(answers) ? answers.join() : answers);
    for (const key of data.words(200)) {
      hash.update(String(structure.has?.(key) ?? structure.getBigInt?.(key) ?? structure.get(key)));
    }
    digests[name] = hash.digest('base64');
  };

  data.validCombinations().forEach((options, index) => {
    const name = data.nameOf(options);
    for (const size of [0, 37, 12_000]) {
      const members = probes.subarray(0, size);
      const bits =
        [1, 3, 7, 8][index % 4] - (options.layout === 'interleaved' && index % 4 ? 0.5 : 0);
      record(`${name} filter ${size}`, burr.Filter.fromHashes(members, { ...options, bits }));
      if (options.variant === 'homogeneous') continue;
      const values = members.map((hash) => hash >> BigInt((index * 7) % 64));
      const retrieval = burr.Retrieval.fromHashes(members, values, options);
      record(`${name} retrieval ${size}`, retrieval, new BigUint64Array(probes.length));
    }
  });
  const members = probes.subarray(0, 12_000);
  for (let bits = 1; bits <= 32; bits++) {
    record(`filter of ${bits}`, burr.Filter.fromHashes(members, { bits }));
    const values = members.map((hash) => hash >> BigInt(64 - bits));
    record(`retrieval of ${bits}`, burr.Retrieval.fromHashes(members, values));
  }
  for (const variant of ['burr', 'homogeneous']) {
    record(
      `${variant} by rate`,
      burr.Filter.fromHashes(members, { variant, falsePositiveRate: 3e-4 }),
    );
  }
  const small = createHash('sha256');
  for (let size = 0; size <= 3000; size++) {
    const seed = [0, 77_777, 2n ** 64n - 3n][size % 3];
    const filter = burr.Filter.fromHashes(probes.subarray(size, 2 * size), { seed });
    small
      .update(filter.toBuffer())
      .update(filter.hasHashes(probes.subarray(2 * size, 2 * size + 64)));
    filter.close();
  }
  digests.small = small.digest('base64');
  record('any case', burr.Filter.from(data.words(150, 'KEY'), { bits: 9.5, ignoreCase: true }));
  record('segments', burr.Filter.fromHashes(data.randomHashes(900_000), { threads: 2 }));
  record('long keys', burr.Filter.from(data.words(50, 'é'.repeat(2000)), { seed: 3 }));
  record('exact', burr.ExactSet.fromHashes(members.subarray(0, 200), members.subarray(200)));
  record('perfect', burr.PerfectHash.fromHashes(members, { minimal: true }));
  const symbols = Array.from(members, (hash) => Math.clz32(Number(hash >> 32n)));
  record('compressed', burr.CompressedRetrieval.fromHashes(members, symbols));
  return { kernel: burr.kernels().active, digests };
}

module.exports = { digestsOfEveryCombination };
