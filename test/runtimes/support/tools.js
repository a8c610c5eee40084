// The tools of this folder's package.json, and Chromium. One that is missing fails its tests.
const { execFileSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { delimiter, join } = require('node:path');
const { buildSync } = require('esbuild');
const { ROOT } = require('../../support');

const MODULES = join(__dirname, '..', 'node_modules');

/** The path of a command such as `bun`, `deno` or `workerd`. */
function toolPath(name) {
  if (name !== 'hermes') return join(MODULES, '.bin', name);
  const folder = { linux: 'linux64-bin', darwin: 'osx-bin' }[process.platform] ?? 'win64-bin';
  return join(MODULES, 'hermes-engine-cli', folder, name);
}

/** Runs such a command, and returns what it prints. */
function runTool(name, args, options) {
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  const defaults = { env, encoding: 'utf8', stdio: 'pipe', timeout: 100_000, maxBuffer: 2 ** 28 };
  return execFileSync(toolPath(name), args, { ...defaults, ...options });
}

/** The bundle of a module that may import `burr-ribbon/reader`, for a place without Node. */
function bundle(contents, options) {
  const stdin = { contents, resolveDir: ROOT };
  const { outputFiles } = buildSync({
    stdin,
    bundle: true,
    format: 'esm',
    write: false,
    ...options,
  });
  return outputFiles[0].text;
}

function launchChromium() {
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync);
  if (!executablePath) throw new Error('chromium is not on PATH');
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  return require('playwright-core').chromium.launch({ executablePath, args });
}

module.exports = { bundle, launchChromium, runTool, toolPath };
