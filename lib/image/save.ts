// An image to a file: written beside the target, synced, and renamed.
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { abortError } from '../core/errors';
import type { Handle } from '../engine/handle';
import { call, engine } from '../engine';
import { IS_CONFINED, Replacement } from './replacement';

/** Linux may cache a write of this size as one huge page, which spares a mapped query a TLB miss. */
const PIECE_BYTES = 2 ** 21;

/** The image in pieces of one reused buffer. */
function* pieces(image: Handle, byteLength: number): Generator<Uint8Array> {
  const buffer = new Uint8Array(Math.min(byteLength, PIECE_BYTES));
  for (let offset = 0; offset < byteLength; offset += buffer.length) {
    const piece = buffer.subarray(0, byteLength - offset);
    call(() => engine.readImage(image.id, offset, piece));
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
  const directory = await fs.promises.open(dirname(path), 'r').catch(() => undefined);
  await directory?.sync().catch(() => undefined);
  await directory?.close();
}

export function saveImage(image: Handle, byteLength: number, path: string): void {
  saveBytes(pieces(image, byteLength), path);
}

export function saveBytes(all: Iterable<Uint8Array>, path: string): void {
  const file = new Replacement(path);
  try {
    for (const piece of all) fs.writeFileSync(file.descriptor, piece);
    if (!IS_CONFINED) fs.fsyncSync(file.descriptor);
    const { from, to } = file.finish();
    try {
      fs.renameSync(from, to);
    } catch (error) {
      file.rescue(error);
    }
    file.removeOldFiles();
    syncDirectory(to);
  } finally {
    file.discard();
  }
}

export async function saveImageAsync(
  image: Handle,
  byteLength: number,
  path: string,
  signal?: AbortSignal,
): Promise<void> {
  const file = new Replacement(path);
  const throwIfAborted = (): void => {
    if (signal?.aborted) throw abortError(signal);
  };
  try {
    for (const piece of pieces(image, byteLength)) {
      throwIfAborted();
      await promisify(fs.writeFile)(file.descriptor, piece);
    }
    if (!IS_CONFINED) await promisify(fs.fsync)(file.descriptor);
    throwIfAborted();
    const { from, to } = file.finish();
    await fs.promises.rename(from, to).catch((error) => file.rescue(error));
    file.removeOldFiles();
    await syncDirectoryAsync(to);
  } finally {
    file.discard();
  }
}
