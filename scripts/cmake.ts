// Compiles the addon with cmake-js.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

export const root = join(__dirname, '..', '..');

function fail(problem: string): never {
  console.error(
    `burr-ribbon: a checkout or a git URL is compiled, but ${problem}.\n` +
      'It needs CMake 3.18 or later, a C++17 compiler, and make or Ninja\n' +
      '(Debian: apt-get install cmake g++ make; macOS: xcode-select --install; brew install cmake).',
  );
  process.exit(1);
}

export function cmakeBuild(...flags: string[]): void {
  // On Windows, cmake-js also finds the CMake that comes with Visual Studio.
  if (process.platform !== 'win32' && spawnSync('cmake', ['--version']).status !== 0) {
    fail('CMake is missing');
  }
  const command = [require.resolve('cmake-js/bin/cmake-js'), 'build', '--log-level', 'error'];
  const { status } = spawnSync(process.execPath, [...command, '--directory', root, ...flags], {
    stdio: 'inherit',
    env: { CMAKE_BUILD_PARALLEL_LEVEL: String(availableParallelism()), ...process.env },
  });
  if (status !== 0) fail('that failed, as shown above');
}
