// What every structure of the reader offers, and how one is loaded.
import { isAnyArrayBuffer, isUint8Array } from '../core/brands';
import { bytesOf } from '../core/buffers';
import { allocating, coded, wrongType } from '../core/errors';
import { wrongKind } from '../core/kinds';
import { shouldVerify } from '../core/options';
import type { Info, Kind } from '../core/types';
import { readImage, verifyChecksum, type Image } from './image';
import { secretOf } from './xxh3';

/** Below this, every offset is a 32-bit integer. */
const BYTE_LIMIT = 2 ** 31;

/** Answers queries by master hash, from an image whose layout it has checked. */
export interface View {
  describe(): Info;
}

/** @internal */
export class Loaded<V extends View> {
  readonly info: Info;
  /** For hashing keys. */
  readonly secret: DataView;

  constructor(
    readonly view: V,
    seed: bigint,
  ) {
    this.info = Object.freeze(view.describe());
    this.secret = secretOf(seed);
  }
}

/** @internal */
export function load<V extends View>(
  source: unknown,
  options: unknown,
  kind: Kind,
  Viewer: new (image: Image) => V,
): Loaded<V> {
  const verify = shouldVerify(options);
  if (!isUint8Array(source) && !isAnyArrayBuffer(source)) {
    throw wrongType('bytes', 'a Uint8Array, ArrayBuffer or SharedArrayBuffer', source);
  }
  const bytes = bytesOf(source, 'bytes');
  let image = readImage(bytes);
  if (bytes.length >= BYTE_LIMIT) throw coded('LIMIT', 'the reader takes images of under 2 GiB');
  if (Object.prototype.toString.call(bytes.buffer) !== '[object SharedArrayBuffer]') {
    image = readImage(allocating('the image', () => bytes.slice()));
  }
  const view = image.kind === kind ? new Viewer(image) : undefined;
  // Before the kind, so that a damaged kind is reported as damage.
  if (verify) verifyChecksum(image);
  if (!view) throw wrongKind(image.kind, kind);
  return new Loaded(view, image.seed);
}

/** A structure that is loaded, to be queried. */
export abstract class Structure<I extends Info> {
  readonly #loaded: Loaded<View>;

  /** Not for callers: use the static methods. */
  constructor(loaded: object) {
    if (!(loaded instanceof Loaded)) {
      const message = 'the reader builds nothing: load a structure with fromBuffer or fromJSON';
      throw coded('INVALID_ARGUMENT', message, TypeError);
    }
    this.#loaded = loaded as Loaded<View>;
  }

  /** @internal What is behind `this`. */
  static loadedOf<V extends View>(structure: Structure<Info>): Loaded<V> {
    try {
      return structure.#loaded as Loaded<V>;
    } catch {
      throw wrongType('this', 'the structure that the method belongs to', structure);
    }
  }

  /** The kind, the options in force, and the space used. */
  get info(): I {
    return Structure.loadedOf(this).info as I;
  }

  /** The number of distinct keys. */
  get size(): number {
    return this.info.size;
  }

  /** The size of the image. */
  get byteLength(): number {
    return this.info.byteLength;
  }
}
