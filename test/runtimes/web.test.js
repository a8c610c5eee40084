// The main entry in pages, web workers and edge runtimes, and what tools resolve it to.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { join } = require('node:path');
const { promisify } = require('node:util');
const burr = require('burr-ribbon');
const webpack = require('webpack');
const { installedIn, run } = require('../support/package');
const { askAll, buildAll, expectedRefusals, refusals } = require('../support/tour');
const { serve } = require('./support/serve');
const { bundle, launchChromium, runTool, toolPath } = require('./support/tools');

/** Enough that an async build takes a worker. */
const COUNT = 9000;

let browser, project, images, large, asked;
const write = (name, text) => fs.writeFileSync(join(project, name), text);

beforeAll(async () => {
  browser = await launchChromium();
  project = installedIn('web');
  [images, large] = [await buildAll(burr, 'from', 400), await buildAll(burr, 'from', COUNT)];
  asked = askAll(burr, images);
  write(
    'tour.js',
    `import * as burr from 'burr-ribbon';
    const images = ${JSON.stringify(images)};
    export async function tour() {
      const kernel = burr.kernels().active;
      const buildAll = ${buildAll};
      const built = kernel === 'wasm' && [await buildAll(burr, 'from', ${COUNT}), await buildAll(burr, 'fromAsync', ${COUNT})];
      const refused = await (${refusals})(burr, images[0][1]);
      return JSON.stringify({ kernel, built, refused, asked: (${askAll})(burr, images) });
    }`,
  );
  write('page.js', "import { tour } from './tour.js'; self.result = tour();");
});
afterAll(() => browser?.close());

function expectTour(printed, kernel) {
  const { built, ...rest } = JSON.parse(printed);
  expect(rest).toEqual({ kernel, asked, refused: expectedRefusals(kernel === 'wasm') });
  // The images are too long to show.
  expect(JSON.stringify(built) === JSON.stringify(kernel === 'wasm' && [large, large])).toBe(true);
}

/** The page's `result`, and how many workers it started. */
async function visit(folder, path = '') {
  const server = await serve(join(project, folder));
  const page = await browser.newPage();
  try {
    const errors = [];
    let workers = 0;
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('worker', () => workers++);
    await page.goto(server.url + path);
    const result = await page.evaluate(() => globalThis.result);
    expect(errors).toEqual([]);
    return { result, workers };
  } finally {
    await page.close();
    server.close();
  }
}

const html = (script, head = '') =>
  `<meta charset="utf-8">${head}<script type="module" src="./${script}"></script>`;

describe('a Vite page', () => {
  const policy = (text) => `<meta http-equiv="content-security-policy" content="${text}">`;
  const PAGES = {
    index: html('page.js'),
    worker: html('starter.js'),
    abort: html('abort.js'),
    'no-workers': html('page.js', policy("script-src 'self' 'wasm-unsafe-eval'")),
    'no-wasm': html('page.js', policy("script-src 'self'")),
  };

  beforeAll(() => {
    for (const [name, text] of Object.entries(PAGES)) write(`${name}.html`, text);
    write('worker.js', "import { tour } from './tour.js'; tour().catch(String).then(postMessage);");
    write(
      'starter.js',
      `const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
      self.result = new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));`,
    );
    write(
      'abort.js',
      `import { Filter } from 'burr-ribbon';
    const stop = new AbortController();
    const onProgress = ({ phase }) => phase === 'sorting' && setTimeout(() => stop.abort(), 200);
    const keys = new Int32Array(5e6).map((_, i) => i);
    self.result = Filter.fromAsync(keys, { signal: stop.signal, onProgress, width: 128 })
      .catch(async ({ name }) => [name, (await Filter.fromAsync(keys.subarray(0, 1e5))).size]);`,
    );
    const input = Object.keys(PAGES).map((name) => `${name}.html`);
    write(
      'vite.config.mjs',
      `export default ${JSON.stringify({ build: { rollupOptions: { input } } })}`,
    );
    const printed = run(project, ['sh', '-c', '"$0" build 2>&1', toolPath('vite')]);
    expect(printed).not.toMatch(/externalized|node:/);
  });

  test("builds every kind with the addon's bytes, in workers where it is async", async () => {
    const { result, workers } = await visit('dist');
    expectTour(result, 'wasm');
    expect(workers).toBeGreaterThan(0);
  });

  test('does the same in a web worker', async () => {
    expectTour((await visit('dist', 'worker.html')).result, 'wasm');
  });

  test('aborts a build in a worker, and can build again', async () => {
    expect((await visit('dist', 'abort.html')).result).toEqual(['AbortError', 1e5]);
  });

  test('builds on its own thread if its policy allows no workers', async () => {
    expectTour((await visit('dist', 'no-workers.html')).result, 'wasm');
  });

  test('answers queries if its policy allows no WebAssembly', async () => {
    const { result } = await visit('dist', 'no-wasm.html');
    expectTour(result, 'reader');
    expect(JSON.parse(result).refused.from).toContain('wasm-unsafe-eval');
  });
});

test('workerd answers queries, from a bundle without WebAssembly', () => {
  const main =
    "import { tour } from './tour.js'; export default { test: () => tour().then(console.log) };";
  const stdin = { contents: main, resolveDir: project };
  const code = bundle('', { stdin, conditions: ['workerd', 'worker', 'browser'] });
  expect(code).not.toContain('WebAssembly.');
  write('edge.js', code);
  write(
    'config.capnp',
    `using Workerd = import "/workerd/workerd.capnp";
     const config :Workerd.Config = (services = [(name = "main", worker = (
       modules = [(name = "edge.js", esModule = embed "edge.js")],
       compatibilityDate = "2024-01-01",
     ))]);`,
  );
  expectTour(runTool('workerd', ['test', 'config.capnp'], { cwd: project }), 'reader');
});

test.each([
  ['web', 'web'],
  ['electron-renderer', 'esm'],
])('webpack for %s takes dist/%s', async (target, folder) => {
  const output = { path: join(project, target) };
  const config = { mode: 'none', target, context: project, entry: './page.js', output };
  const stats = await promisify(webpack)(config);
  const { errors, warnings, modules } = stats.toJson({
    all: false,
    errors: true,
    warnings: true,
    modules: true,
  });
  expect([...errors, ...warnings]).toEqual([]);
  const folders = modules.flatMap(({ name }) => /dist\/(\w+)\/index\.js/.exec(name)?.[1] ?? []);
  expect(folders).toEqual([folder]);
});

test.each([
  ['node', 'process.versions.node'],
  ['browser', 'wasm-unsafe-eval'],
])('esbuild for %s bundles it with the condition `production`', (platform, mark) => {
  const contents = `import { Filter } from 'burr-ribbon'; console.log(Filter.from(['a']).has('a'));`;
  const stdin = { contents, resolveDir: project };
  const input = bundle('', { stdin, platform, conditions: ['production'] });
  expect(input.includes(mark)).toBe(true);
  expect(String(execFileSync(process.execPath, ['--input-type=module'], { input }))).toBe('true\n');
});

describe('the addon is kept', () => {
  const CHECK = `expect([typeof document, kernels().reason, Filter.from(['é']).has('é')]).toEqual(['object', undefined, true])`;

  test('by Node.js with the condition `production`', () => {
    const code = "import { kernels } from 'burr-ribbon'; console.log(kernels().reason);";
    const flags = ['--conditions=production', '--input-type=module'];
    expect(run(project, ['node', ...flags, '-e', code])).toBe('undefined\n');
    const whole = "import burr from 'burr-ribbon'; console.log(burr.Filter.from([1]).size);";
    expect(run(project, ['node', '--no-addons', ...flags, '-e', whole])).toBe('1\n');
  });

  test("in jest's jsdom", () => {
    write(
      'jest.test.js',
      `const { Filter, kernels } = require('burr-ribbon'); test('it', () => ${CHECK});`,
    );
    const config = {
      testEnvironment: require.resolve('jest-environment-jsdom'),
      testMatch: ['**/jest.test.js'],
      transform: {},
    };
    const jest = [require.resolve('jest/bin/jest'), '--json', '--config', JSON.stringify(config)];
    expect(JSON.parse(run(project, ['node', ...jest])).numPassedTests).toBe(1);
  });

  test("in Vitest's jsdom", () => {
    write(
      'vitest.spec.mjs',
      `import { Filter, kernels } from 'burr-ribbon'; test('it', () => ${CHECK});`,
    );
    const flags = ['--globals', '--environment=jsdom', '--reporter=tap'];
    expect(run(project, [toolPath('vitest'), 'run', 'vitest.spec', ...flags])).toMatch(
      /^ +ok 1 - it/m,
    );
  });
});
