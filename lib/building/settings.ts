// A build's options, completed with what this machine has.
import { accessSync, constants, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { readBuildOptions, type Settings } from '../core/options';
import type { Kind } from '../core/types';
import { systemError } from '../engine/errors';
import { anchored } from '../image/paths';
import { machine } from './machine';

export function buildSettings(kind: Kind, options: unknown): Settings {
  const settings = readBuildOptions(kind, options, false);
  settings.threads ??= machine().cores;
  return settings;
}

function assertWritable(folder: string): void {
  if (!statSync(folder).isDirectory()) throw systemError('ENOTDIR', `tempDir '${folder}'`);
  accessSync(folder, constants.W_OK);
}

function isWritable(folder: string | undefined): boolean {
  try {
    return folder !== undefined && (assertWritable(folder), true);
  } catch {
    return false;
  }
}

/** The system's, unless that is read-only, as in many containers. Undefined if none will do. */
export function defaultTempDir(outputFolder?: string): string | undefined {
  return [tmpdir(), outputFolder, '/var/tmp'].find(isWritable);
}

let hasWarned = false;

/** Most builds never spill, so this cannot be an error. But it must not come as a late surprise. */
function warnOfNoTempDir(): void {
  if (hasWarned) return;
  hasWarned = true;
  process.emitWarning(
    `burr-ribbon cannot write to '${tmpdir()}', so a build that exceeds memoryLimit will fail; set tempDir to a writable disk`,
    { code: 'BURR_NO_TEMP_DIR' },
  );
}

/** `outputFolder` is where the result will be saved, if that is known. */
export function asyncBuildSettings(kind: Kind, options: unknown, outputFolder?: string): Settings {
  const given = readBuildOptions(kind, options, true);
  const { cores, memory } = machine();
  // Found now, not hours into the build.
  if (given.tempDir !== undefined) assertWritable(given.tempDir);
  const tempDir = given.tempDir ?? defaultTempDir(outputFolder);
  if (tempDir === undefined && Number.isFinite(given.memoryLimit)) warnOfNoTempDir();
  return {
    threads: cores,
    ...given,
    cores,
    memoryLimit: Math.min(given.memoryLimit ?? memory / 2, Number.MAX_SAFE_INTEGER),
    tempDir: anchored(tempDir ?? tmpdir()),
  };
}
