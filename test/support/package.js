// The package as a user gets it, in a folder that lasts for one test file. Needs the prebuilds of
// .ci/run, and the npm registry.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { ROOT } = require('.');

jest.setTimeout(600_000);
const home = fs.mkdtempSync(join(tmpdir(), 'burr-package-'));
afterAll(() => fs.rmSync(home, { recursive: true, force: true }));

// As in a shell: npm's own variables would point a nested npm at this checkout.
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cafile))/i.test(name)),
);

function run(cwd, [command, ...args], env) {
  const result = spawnSync(command, args, { cwd, env: { ...ENV, ...env }, encoding: 'utf8' });
  if (result.status !== 0) {
    throw new Error(
      `${command}: ${result.error ?? result.signal ?? ''}${result.stdout}${result.stderr}`,
    );
  }
  return result.stdout;
}

function folder(name) {
  const path = join(home, name);
  fs.mkdirSync(path);
  fs.writeFileSync(join(path, 'package.json'), '{}');
  return path;
}

/** A PATH with Node and a shell, but no CMake or compiler. */
function barePath() {
  const bin = join(home, 'bin');
  fs.mkdirSync(bin);
  for (const tool of ['node', 'npm', 'npx', 'sh', 'env']) {
    fs.symlinkSync(execFileSync('which', [tool], { encoding: 'utf8' }).trim(), join(bin, tool));
  }
  return { PATH: bin };
}

/** The path of another Node.js, from the npm package that holds its binary. */
function otherNode(spec, name = 'node') {
  const path = folder(spec);
  const tarball = run(path, ['npm', 'pack', '--silent', '--prefer-offline', spec]).trim();
  run(path, ['tar', '-xf', tarball, `package/bin/${name}`]);
  return join(path, 'package', 'bin', name);
}

let tarball;

/** A new project that has installed the tarball. */
function installedIn(name, env, ...flags) {
  tarball ??= join(home, run(ROOT, ['npm', 'pack', '--silent', '--pack-destination', home]).trim());
  const project = folder(name);
  run(project, ['npm', 'install', '--prefer-offline', ...flags, tarball], env);
  return project;
}

module.exports = { barePath, folder, home, installedIn, otherNode, run };
