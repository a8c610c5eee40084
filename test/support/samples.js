const burr = require('burr-ribbon');

/** One small structure of each kind over `keys`, with its class and a way to query many keys. */
function samples(keys) {
  const members = keys.length >> 4;
  const kinds = {
    Filter: [keys],
    Retrieval: [keys.map((key, i) => [key, i])],
    ExactSet: [keys.slice(0, members), keys.slice(members)],
    CompressedRetrieval: [keys.map((key, i) => [key, ['a', 'b', 7, 'a', 'a', 9n][i % 6]])],
    PerfectHash: [keys],
  };
  return Object.entries(kinds).map(([name, input]) => {
    const isSet = name === 'Filter' || name === 'ExactSet';
    const verb = isSet ? 'has' : 'get';
    const options = name === 'PerfectHash' ? { minimal: true } : {};
    return {
      name,
      Class: burr[name],
      input,
      options,
      build: () => burr[name].from(...input, options),
      one: verb,
      oneHash: `${verb}Hash`,
      many: `${verb}Many`,
      manyHashes: `${verb}Hashes`,
      Out: isSet ? Uint8Array : name === 'CompressedRetrieval' ? Array : Uint32Array,
    };
  });
}

module.exports = { samples };
