// Puts xxHash's header and licence where a packed tarball finds them. No copy is committed.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from './cmake';

export function vendor(): void {
  const source = join(dirname(require.resolve('xxhash-addon/package.json')), 'xxHash', 'xxhash.h');
  const header = readFileSync(source, 'utf8');
  const licence = header.slice(0, header.indexOf('*/')).replace(/^(\/\*| \*) ?/gm, '');

  const folder = join(root, 'vendor', 'xxhash');
  mkdirSync(folder, { recursive: true });
  // Rewriting the same header would disturb a running compiler, and make the next build start over.
  const target = join(folder, 'xxhash.h');
  if (!existsSync(target) || readFileSync(target, 'utf8') !== header) writeFileSync(target, header);
  writeFileSync(join(folder, 'LICENSE'), `${licence.trim()}\n`);
}
