// The parsers, each loaded when it is first used, so that a plain list waits for none of them.
/* eslint-disable @typescript-eslint/no-require-imports -- bundlers must see the paths */
export const late = {
  checksums: () => require('./checksums') as typeof import('./checksums'),
  comments: () => require('./comments') as typeof import('./comments'),
  dictionary: () => require('./dictionary') as typeof import('./dictionary'),
  domains: () => require('./domains') as typeof import('./domains'),
  gzip: () => require('./gzip') as typeof import('./gzip'),
  hashes: () => require('./hashes') as typeof import('./hashes'),
  json: () => require('./json') as typeof import('./json'),
  table: () => require('./table') as typeof import('./table'),
};
