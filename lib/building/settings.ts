// A build's options, completed with what this machine has.
import { accessSync, constants, statSync } from 'node:fs';
import { availableParallelism, tmpdir, totalmem } from 'node:os';
import { resolve } from 'node:path';
import { readBuildOptions, type Settings } from '../core/options';
import type { Kind } from '../core/types';
import { systemError } from '../engine/errors';

const cores = availableParallelism();

export function buildSettings(kind: Kind, options: unknown): Settings {
  return { threads: cores, ...readBuildOptions(kind, options, false) };
}

export function asyncBuildSettings(kind: Kind, options: unknown): Settings {
  const settings = { threads: cores, ...readBuildOptions(kind, options, true) };
  const { tempDir } = settings;
  if (tempDir !== undefined) {
    // Found now, not hours into the build.
    if (!statSync(tempDir).isDirectory()) throw systemError('ENOTDIR', `tempDir '${tempDir}'`);
    accessSync(tempDir, constants.W_OK);
  }
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  settings.memoryLimit = Math.min(settings.memoryLimit ?? memory / 2, Number.MAX_SAFE_INTEGER);
  settings.tempDir = resolve(tempDir ?? tmpdir());
  return settings;
}
