// The tarball in bundles, and in other runtimes than Node.js.
const fs = require('node:fs');
const { join } = require('node:path');
const { promisify } = require('node:util');
const { Filter } = require('burr-ribbon');
const esbuild = require('esbuild');
const webpack = require('webpack');
const { words } = require('../support');
const { folder, installedIn, run } = require('../support/package');

/** With enough keys that WebAssembly starts its worker. */
const PROGRAM = `
  async function main() {
    const keys = Array.from({ length: 50000 }, (_, i) => 'key' + i);
    const filter = await Filter.fromAsync(keys, { memoryLimit: 1 << 18 });
    await filter.saveAsync('filter.burr');
    const found = Filter.open('filter.burr').hasMany(keys).reduce((sum, one) => sum + one);
    const same = Filter.fromJSON(JSON.stringify(Filter.from(keys))).equals(filter);
    console.log(kernels().active === 'wasm' ? 'wasm' : 'addon', String(found), String(same && filter.has('key7')));
  }
  main();`;
const EXPECTED = Filter.from(words(50_000));

let project;
beforeAll(() => {
  project = installedIn('project');
  fs.writeFileSync(
    join(project, 'main.mjs'),
    `import { Filter, kernels } from 'burr-ribbon';${PROGRAM}`,
  );
  fs.writeFileSync(
    join(project, 'main.cjs'),
    `const { Filter, kernels } = require('burr-ribbon');${PROGRAM}`,
  );
});

function expectRuns(cwd, command, engine, env) {
  fs.rmSync(join(cwd, 'filter.burr'), { force: true });
  expect(run(cwd, command, env)).toBe(`${engine} 50000 true\n`);
  expect(Filter.open(join(cwd, 'filter.burr')).equals(EXPECTED)).toBe(true);
}

/** Alone it runs as WebAssembly, and with the addon if it is told where the package is. */
function expectBundleRuns(out, name) {
  expect(fs.readdirSync(out).sort()).toEqual([name, 'package.json'].sort());
  expectRuns(out, ['node', name], 'wasm');
  expectRuns(out, ['node', name], 'addon', {
    BURR_RIBBON_PREBUILD: join(project, 'node_modules/burr-ribbon'),
  });
}

test.each([
  ['main.cjs', 'cjs', 'bundle.cjs'],
  ['main.mjs', 'cjs', 'bundle.cjs'],
  ['main.mjs', 'esm', 'bundle.mjs'],
])('esbuild bundles %s as %s', async (entry, format, name) => {
  const out = folder(`esbuild-${entry}-${format}`);
  const options = { bundle: true, platform: 'node', minify: true, keepNames: true, format };
  const { warnings } = await esbuild.build({
    ...options,
    entryPoints: [join(project, entry)],
    outfile: join(out, name),
  });
  expect(warnings).toEqual([]);
  expectBundleRuns(out, name);
});

test.each(['main.cjs', 'main.mjs'])('webpack bundles %s', async (entry) => {
  const out = folder(`webpack-${entry}`);
  const options = { mode: 'production', target: 'node', entry: join(project, entry) };
  const stats = await promisify(webpack)({
    ...options,
    output: { path: out, filename: 'bundle.cjs' },
  });
  expect(stats.toJson({ all: false, errors: true, warnings: true })).toMatchObject({
    errors: [],
    warnings: [],
  });
  expectBundleRuns(out, 'bundle.cjs');
});

test.each([
  ['bun', []],
  ['deno', ['run', '--allow-all', '--no-lock']],
])('%s runs it, on either engine', (name, flags) => {
  const command = [join(__dirname, 'node_modules', '.bin', name), ...flags, 'main.mjs'];
  const quiet = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  expectRuns(project, command, 'addon', quiet);
  expectRuns(project, command, 'wasm', { ...quiet, BURR_KERNEL: 'wasm' });
});
