// Images to and from files. A file is never changed in place: readers may have it mapped.
import * as fs from 'node:fs';
import * as fsp from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { abortError, coded, wrongType } from '../core/errors';
import { show } from '../core/show';
import { systemError } from '../engine/errors';
import { Handle } from '../engine/handle';
import { call, native } from '../engine/native';

/** A file's path, or its `file:` URL. */
export type Path = string | URL;

export function checkPath(path: unknown): string {
  let text = path;
  try {
    if (typeof path === 'object') text = fileURLToPath(path as URL);
  } catch {
    // reported below
  }
  if (typeof text !== 'string' || text === '' || text.includes('\0')) {
    throw wrongType('path', 'a path or a file: URL', path);
  }
  return text;
}

function assertRegular(stats: fs.Stats, path: string, action: string): void {
  if (stats.isDirectory()) throw systemError('EISDIR', `${action} '${path}'`);
  if (!stats.isFile()) {
    throw coded('INVALID_ARGUMENT', `cannot ${action} ${show(path)}: it is not a regular file`);
  }
}

// Without O_NONBLOCK, opening a named pipe would wait for a writer.
const READ = fs.constants.O_RDONLY | (process.platform === 'win32' ? 0 : fs.constants.O_NONBLOCK);

function map(descriptor: number, stats: fs.Stats, path: string): Handle {
  assertRegular(stats, path, 'open');
  return new Handle((owner) => native.mapImage(descriptor, stats.size, owner));
}

export function mapFile(path: string): Handle {
  const descriptor = fs.openSync(path, READ);
  try {
    return map(descriptor, fs.fstatSync(descriptor), path);
  } finally {
    fs.closeSync(descriptor);
  }
}

export async function mapFileAsync(path: string): Promise<Handle> {
  const file = await fsp.open(path, READ);
  try {
    return map(file.fd, await file.stat(), path);
  } finally {
    await file.close();
  }
}

interface Replacement {
  target: string;
  temporary: string;
  mode: number | undefined;
}

/** As the system reads a path: `link/..` is the parent of the link's target. */
function inRealDirectory(path: string): string {
  if (path.endsWith('/') || path.endsWith(sep)) throw systemError('EISDIR', `replace '${path}'`);
  return join(fs.realpathSync.native(dirname(path)), basename(path));
}

/** Follows a symbolic link, keeps the old file's permissions, and never replaces a device. */
function planReplacement(path: string): Replacement {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old) assertRegular(old, path, 'replace');
  let target = inRealDirectory(path);
  // By hand, as realpath refuses a link to a file that is yet to be. A loop has failed above.
  while (fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) {
    const link = fs.readlinkSync(target);
    target = inRealDirectory(isAbsolute(link) ? link : dirname(target) + sep + link);
  }
  const name = `.${basename(target).slice(0, 40)}.${Math.random().toString(36).slice(2)}.tmp`;
  return { target, temporary: join(dirname(target), name), mode: old && old.mode & 0o777 };
}

/** Fails now as saving to `path` would after a long build. */
export function assertReplaceable(path: string): void {
  fs.accessSync(dirname(planReplacement(path).target), fs.constants.W_OK);
}

/** The image in pieces of one reused buffer. */
function* pieces(image: Handle, byteLength: number): Generator<Uint8Array> {
  const buffer = new Uint8Array(Math.min(byteLength, 2 ** 20));
  for (let offset = 0; offset < byteLength; offset += buffer.length) {
    const piece = buffer.subarray(0, byteLength - offset);
    call(() => native.readImage(image.id, offset, piece));
    yield piece;
  }
}

// Syncing the directory makes the rename durable. Not every system allows it, and by then the new
// file is in place, so a failure is not the caller's concern.
function syncDirectory(path: string): void {
  try {
    const descriptor = fs.openSync(dirname(path), 'r');
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  } catch {
    // see above
  }
}

async function syncDirectoryAsync(path: string): Promise<void> {
  const directory = await fsp.open(dirname(path), 'r').catch(() => undefined);
  await directory?.sync().catch(() => undefined);
  await directory?.close();
}

export function saveImage(image: Handle, byteLength: number, path: string): void {
  const { target, temporary, mode } = planReplacement(path);
  const descriptor = fs.openSync(temporary, 'wx', mode);
  try {
    try {
      if (mode !== undefined) fs.fchmodSync(descriptor, mode);
      for (const piece of pieces(image, byteLength)) fs.writeFileSync(descriptor, piece);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(temporary, target);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
  syncDirectory(target);
}

export async function saveImageAsync(
  image: Handle,
  byteLength: number,
  path: string,
  signal?: AbortSignal,
): Promise<void> {
  const { target, temporary, mode } = planReplacement(path);
  const file = await fsp.open(temporary, 'wx', mode);
  try {
    try {
      if (mode !== undefined) await file.chmod(mode);
      for (const piece of pieces(image, byteLength)) {
        if (signal?.aborted) break;
        await file.writeFile(piece);
      }
      if (!signal?.aborted) await file.sync();
    } finally {
      await file.close();
    }
    if (signal?.aborted) throw abortError(signal);
    await fsp.rename(temporary, target);
  } catch (error) {
    await fsp.rm(temporary, { force: true });
    throw error;
  }
  await syncDirectoryAsync(target);
}
