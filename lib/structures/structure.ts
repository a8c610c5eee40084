/// <reference lib="esnext.disposable" preserve="true" />
import { inspect } from 'node:util';
import { allocating, coded, wrongType } from '../core/errors';
import type { Info } from '../core/types';
import { Handle } from '../engine/handle';
import { call, native } from '../engine/native';
import { infoOf } from '../image/load';
import { checkPath, type Path } from '../image/paths';
import { saveImage, saveImageAsync } from '../image/save';

/** @internal The image behind `this`. */
export let imageOf: (structure: Structure<Info>) => Handle;

/** What every structure offers. All are immutable: to change the keys, build a new one. */
export abstract class Structure<I extends Info> {
  readonly #image: Handle;
  readonly #info: I;

  static {
    imageOf = (structure) => {
      try {
        return structure.#image;
      } catch {
        throw wrongType('this', 'the structure that the method belongs to', structure);
      }
    };
  }

  /** Not for callers: use the static methods. */
  constructor(image: Handle) {
    if (!(image instanceof Handle)) {
      const { name } = new.target;
      const message = `a ${name} is static: make one with ${name}.from, fromBuffer or open`;
      throw coded('INVALID_ARGUMENT', message, TypeError);
    }
    this.#image = image;
    this.#info = infoOf(image) as I;
  }

  /** The kind, the options in force, and the space used. It outlives `close()`. */
  get info(): I {
    imageOf(this);
    return this.#info;
  }

  /** The number of distinct keys. */
  get size(): number {
    return this.info.size;
  }

  /** The size of the image, in memory and in a file alike. */
  get byteLength(): number {
    return this.info.byteLength;
  }

  /** A copy of the image, for `fromBuffer`. */
  toBuffer(): Buffer {
    const image = imageOf(this);
    const bytes = allocating('the image', () => Buffer.allocUnsafeSlow(this.#info.byteLength));
    call(() => native.readImage(image.id, 0, bytes));
    return bytes;
  }

  /** Writes a temporary file, syncs it and renames it: `path` is either as it was, or complete. */
  save(path: Path): void {
    saveImage(imageOf(this), this.#info.byteLength, checkPath(path));
  }

  /** As `save`, off the event loop. Closing the structure meanwhile does not disturb it. */
  async saveAsync(path: Path): Promise<void> {
    await saveStructure(this, path);
  }

  /** Frees the image now, not when the structure is collected. Calling it again does nothing. */
  close(): void {
    imageOf(this).close();
  }

  /** The same as `close`, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** @internal */
  [inspect.custom](): string {
    return #info in this ? `${this.constructor.name} ${inspect(this.#info)}` : 'Structure';
  }
}

/** @internal As `saveAsync`, until `signal` aborts. */
export async function saveStructure(
  structure: Structure<Info>,
  path: Path,
  signal?: AbortSignal,
): Promise<void> {
  const file = checkPath(path);
  const image = new Handle((owner) => native.retainImage(imageOf(structure).id, owner));
  try {
    await saveImageAsync(image, structure.byteLength, file, signal);
  } finally {
    image.close();
  }
}
