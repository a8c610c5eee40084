// Which folder may use which. Each list is in order: a folder uses only those before it, and a file
// that lies directly in the root is an entry point, which stands above them all.
// ESLint applies this to TypeScript. Run as a script, it checks the includes in cpp/.
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** @type {Record<string, string[]>} */
const LAYERS = {
  cpp: 'base ribbon kernels format sorting planning construction structures api text'.split(' '),
  lib: 'core engine input image building structures terminal cli reader'.split(' '),
  bench: 'native harness suites report tools'.split(' '),
};

/**
 * Folders that stand aside, and use only these.
 * @type {Record<string, string[]>}
 */
const ASIDE = { 'cpp/text': ['base', 'ribbon'], 'lib/reader': ['core'] };

/**
 * Why one file may not use another, if it may not. Paths start at the project's root.
 * @param {string} from
 * @param {string} to
 * @returns {string | undefined}
 */
export function wrongWay(from, to) {
  const [root, folder, ...rest] = from.split('/');
  const [usedRoot, used] = to.split('/');
  const order = LAYERS[root];
  if (!order || to.endsWith('package.json')) return undefined;
  if (usedRoot !== root) {
    const allowed = root === 'bench' && usedRoot === 'lib' && used !== 'cli';
    return allowed ? undefined : `${root}/ may not use ${to}`;
  }
  if (rest.length === 0) return undefined;
  if (!order.includes(folder)) return `${root}/${folder} has no place in scripts/layers.mjs`;
  const below = ASIDE[`${root}/${folder}`] ?? order.slice(0, order.indexOf(folder));
  if (used === folder || below.includes(used)) return undefined;
  return `${root}/${folder} may not use ${to}; it uses only: ${below.join(', ') || 'itself'}`;
}

/**
 * @param {string} root
 * @returns {string[]}
 */
function wrongIncludes(root) {
  const names = readdirSync(join(root, 'cpp'), { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => /\.(cpp|h)$/.test(name))
    .flatMap((name) => {
      const file = `cpp/${name.replaceAll(sep, '/')}`;
      if (!name.includes(sep)) return [`${file}: it belongs in a folder`];
      const includes = readFileSync(join(root, file), 'utf8').matchAll(/^\s*#\s*include "(.+)"/gm);
      return [...includes].flatMap(([, path]) => {
        const fault = wrongWay(file, `cpp/${path}`);
        return fault ? [`${file}: ${fault}`] : [];
      });
    });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const fault of wrongIncludes(process.cwd())) {
    console.error(fault);
    process.exitCode = 1;
  }
}
