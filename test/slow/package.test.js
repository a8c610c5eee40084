// The package as a user gets it. Needs the prebuilds of .ci/run, the npm registry, micromamba,
// QEMU, Clang and the tools of test/runtimes.
const fs = require('node:fs');
const { join } = require('node:path');
const { digestsOfEveryCombination } = require('../support/digests');
const { ROOT, childCommand } = require('../support');
const {
  barePath,
  folder,
  home,
  installedIn,
  otherNode,
  run,
  tarball,
} = require('../support/package');

const CONSUMER = `
  import { CompressedRetrieval, Filter, Retrieval, type FilterInfo, type Key } from 'burr-ribbon';
  import { getLoadablePath } from 'burr-ribbon/sqlite';
  const keys: Key[] = ['a', 1, 2n];
  const info: FilterInfo = Filter.from(keys, { bits: 8 }).info;
  const wide: BigUint64Array = Retrieval.from([['a', 1n]]).getMany(['a'], new BigUint64Array(1));
  const plan: string = CompressedRetrieval.from([['a', 'free']]).get('a');
  // @ts-expect-error: no such width
  const never = () => Filter.from(keys, { width: 48 });
  console.log(info.size, wide[0], plan, typeof never, typeof getLoadablePath);`;

function expectUsable(project, env, kernel) {
  const inProject = (...command) => run(project, command, env);
  const use = `console.log(Filter.from(['a']).has('a'))`;
  expect(inProject('node', '-e', `const { Filter } = require('burr-ribbon'); ${use}`)).toBe(
    'true\n',
  );
  const esm = `import { Filter } from 'burr-ribbon'; ${use}`;
  expect(inProject('node', '--input-type=module', '-e', esm)).toBe('true\n');

  for (const name of ['consumer.mts', 'consumer.cts'])
    fs.writeFileSync(join(project, name), CONSUMER);
  const flags = `--strict --exactOptionalPropertyTypes --module nodenext --target es2022 --types node`;
  const tsc = ['node', require.resolve('typescript/bin/tsc'), ...flags.split(' ')];
  inProject(
    ...tsc,
    '--typeRoots',
    join(ROOT, 'node_modules/@types'),
    'consumer.mts',
    'consumer.cts',
  );
  for (const name of ['consumer.mjs', 'consumer.cjs']) {
    expect(inProject('node', name)).toBe('3 1n free function function\n');
  }

  const burr = (...args) => inProject('npx', '--no-install', 'burr', ...args);
  fs.writeFileSync(join(project, 'keys.txt'), 'apple\npear\n');
  burr('build', 'keys.txt', '-o', 'keys.burr', '--bits', '32');
  expect(burr('query', 'keys.burr', '--matching', 'plum', 'pear')).toBe('pear\n');
  const active = inProject('node', '-p', "require('burr-ribbon').kernels().active");
  expect(active === 'wasm\n').toBe(kernel === 'wasm');
  if (kernel === 'wasm') return;
  const report = JSON.parse(
    burr('bench', '--sizes', '1000', '--runs', '1', '--json', '--contenders', 'burr,binary-fuse'),
  );
  expect(report.results.map(({ contender }) => contender)).toContain('binary-fuse');
}

let bare;
let installed;
beforeAll(() => {
  bare = barePath();
  installed = installedIn('prebuilt', bare, '--strict-allow-scripts');
});

describe('the tarball', () => {
  test('works without a compiler', () => {
    expectUsable(installed, bare);
    const loadable = run(installed, [
      'node',
      '-p',
      "require('burr-ribbon/sqlite').getLoadablePath()",
    ]).trim();
    const sql = "select burr_contains(burr_filter('a'), 'a')";
    expect(run(installed, ['sqlite3', '-cmd', `.load ${loadable}`, ':memory:', sql])).toBe('1\n');
  });

  test('brings at most 8 packages, and runs no script', () => {
    const { packages } = JSON.parse(fs.readFileSync(join(installed, 'package-lock.json'), 'utf8'));
    delete packages[''];
    expect(Object.keys(packages).length).toBeLessThanOrEqual(8);
    expect(Object.values(packages).filter((each) => each.hasInstallScript)).toEqual([]);
  });

  test('runs as WebAssembly with its binaries unloadable, or deleted', () => {
    const project = installedIn('nothing-fits', bare);
    const own = join(project, 'node_modules/burr-ribbon');
    const addon = join(own, 'prebuilds/linux-x64/burr-ribbon.glibc.node');
    const whole = fs.readFileSync(addon);
    const foreign = fs.readFileSync(addon.replace('x64', 'arm64'));
    const code =
      "const { Filter, kernels } = require('burr-ribbon'); Filter.from(['a']).size + kernels().reason";
    const forLaterGlibc = whole.toString('latin1').replaceAll('GLIBC_2.14', 'GLIBC_2.99');
    for (const [content, reason] of [
      ['', /cut short/],
      ['not a library'.repeat(99), /no library/],
      [whole.subarray(0, whole.length >> 1), /cut short/],
      [fs.readFileSync(join(addon, '../bench/bench.node')), /another release/],
      [foreign, /glibc\.node/],
      [Buffer.from(forLaterGlibc, 'latin1'), /GLIBC_2\.99.*this glibc is older/],
    ]) {
      fs.writeFileSync(addon, content);
      const printed = run(project, ['node', '-p', code]);
      expect(printed).toMatch(/^1the addon did not load/);
      expect(printed).toMatch(reason);
    }
    fs.rmSync(join(addon, '..'), { recursive: true });
    expect(run(project, ['node', '-p', code])).toMatch(/no addon for linux-x64.*git URL/);
    fs.rmSync(join(own, 'prebuilds'), { recursive: true });
    expectUsable(project, bare, 'wasm');
    fs.rmSync(join(own, 'dist/lib/engine/wasm/embedded.js'));
    expect(() => run(project, ['node', '-p', code])).toThrow(
      /prebuilds is missing.*ERR_BURR_NO_ADDON/s,
    );
  });

  test('takes under 6 MB, with every platform that a test runs and no other', () => {
    expect(fs.readdirSync(join(installed, 'node_modules/burr-ribbon/prebuilds'))).toEqual([
      'linux-arm64',
      'linux-x64',
      'linuxmusl-arm64',
      'linuxmusl-x64',
      'win32-x64',
    ]);
    expect(fs.statSync(tarball()).size).toBeLessThan(6e6);
  });

  test('has binaries that need no C++ library, and no glibc after 2.28', () => {
    const prebuilds = join(installed, 'node_modules/burr-ribbon/prebuilds');
    const binaries = fs
      .readdirSync(prebuilds, { recursive: true })
      .filter((name) => /^linux.*\.(node|so)$/.test(name));
    expect(binaries).toHaveLength(10);
    for (const binary of binaries) {
      const needs = run(prebuilds, ['readelf', '--dynamic', '--version-info', binary]);
      expect(needs).not.toMatch(/lib(std)?c\+\+|GLIBCXX|RPATH|RUNPATH/);
      const minors = [...needs.matchAll(/GLIBC_2\.(\d+)/g)].map(([, minor]) => Number(minor));
      expect(minors.length === 0).toBe(binary.startsWith('linuxmusl'));
      expect(minors.filter((minor) => minor > 28)).toEqual([]);
    }
  });
});

test('a git URL says what it needs where nothing can compile', () => {
  const project = folder('no-compiler');
  const install = ['npm', 'install', '--prefer-offline', `git+file://${ROOT}`];
  expect(() => run(project, install, { CC: 'false', CXX: 'false' })).toThrow(
    /a git URL is compiled.*It needs CMake/s,
  );
});

test('a git URL installs by compiling, for any CPU', () => {
  const project = folder('from-git');
  // Clang takes half as long as GCC, which has made the prebuilds.
  const compilers = { CC: 'clang', CXX: 'clang++' };
  run(project, ['npm', 'install', '--prefer-offline', `git+file://${ROOT}`], compilers);
  expectUsable(project);
  const [, example] = /^```js\n(.*?)^```/ms.exec(fs.readFileSync(join(ROOT, 'README.md'), 'utf8'));
  const promised = [...example.matchAll(/console\.log\(.*\); \/\/ (.*\n)/g)].map(
    ([, line]) => line,
  );
  expect(run(project, ['node', '--input-type=module', '-e', example])).toBe(promised.join(''));
  const code = `const { Filter, kernels } = require('burr-ribbon'); Filter.from(['a']).size + kernels().active`;
  expect(run(project, ['qemu-x86_64', '-cpu', 'Nehalem', process.execPath, '-p', code])).toBe(
    '1portable\n',
  );

  // It has no WebAssembly engine, so a bundle of it fails, and must give advice that works.
  const own = join(project, 'node_modules/burr-ribbon');
  const esbuild = join(ROOT, 'test/runtimes/node_modules/.bin/esbuild');
  fs.writeFileSync(join(project, 'main.js'), `${code.replace('Filter.', 'console.log(Filter.')})`);
  run(project, [esbuild, 'main.js', '--bundle', '--platform=node', '--outfile=bundle.js']);
  expect(() => run(project, ['node', 'bundle.js'])).toThrow(
    /^Error: burr-ribbon has no engine(?!.*git URL).*in a bundle.*external.*BURR_RIBBON_PREBUILD/m,
  );
  expect(run(project, ['node', 'bundle.js'], { BURR_RIBBON_PREBUILD: own })).toMatch(/^1(?!wasm)/);
});

describe("the tarball's prebuild", () => {
  const { kernel, digests } = digestsOfEveryCombination(
    require('burr-ribbon'),
    require('../support/data'),
  );
  const prebuilt = () => join(installed, 'node_modules/burr-ribbon');
  const digestsUnder = (node, env) => {
    const [, ...args] = childCommand(digestsOfEveryCombination, [], [], prebuilt());
    return JSON.parse(run(installed, [...node, ...args], env));
  };

  test.each([20, 22, 24, 26])('passes the suites on Node %d', (major) => {
    const node = otherNode(major);
    expect(run(home, [node, '--version'])).toMatch(`v${major}.`);
    expect(digestsUnder([node])).toEqual({ kernel, digests });
    const jest = [node, require.resolve('jest/bin/jest'), '--selectProjects', 'quick'];
    const suites = 'test/(api/(arguments|case|equality|keys|workers)|golden/golden).test';
    run(ROOT, [...jest, '--testPathPatterns', suites], { BURR_RIBBON_PREBUILD: prebuilt() });
  });

  test.each([
    ['Nehalem', 'portable', 'avx2'],
    ['Haswell', 'avx2', 'avx512'],
  ])('writes the same bytes on an emulated %s', (cpu, best, lacking) => {
    const node = ['qemu-x86_64', '-cpu', cpu, process.execPath];
    expect(digestsUnder(node)).toEqual({ kernel: best, digests });
    expect(() => digestsUnder(node, { BURR_KERNEL: lacking })).toThrow(/this CPU cannot run/);
  });
});

test('no kernel defines a function that the linker could give to another', () => {
  const objects = join(ROOT, 'build-prebuild-x64/build/cpp/CMakeFiles/burr_core.dir/kernels');
  for (const kernel of ['avx2', 'avx512']) {
    const symbols = run(objects, [
      'nm',
      '--defined-only',
      '--extern-only',
      '-C',
      `${kernel}.cpp.o`,
    ]);
    expect(symbols.trim()).toMatch(/^\w+ D burr::kAvx\d+Kernel$/);
  }
});
