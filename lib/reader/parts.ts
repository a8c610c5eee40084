// Reads the sequence of numbers, byte runs and nested images that makes a composite structure.
import type { Kind } from '../core/types';
import { damaged, PREAMBLE_BYTES, readImage, type Image } from './image';
import { Ribbon } from './ribbon';

export function expectIntact(condition: unknown): asserts condition {
  if (!condition) throw damaged('its parts are inconsistent');
}

export class Parts {
  private at = PREAMBLE_BYTES;

  constructor(private readonly whole: Uint8Array) {}

  /** LEB128, cut to 64 bits. It is inexact from 2^53 on, where no count or length is valid. */
  number(): number {
    for (let value = 0, weight = 1; ; weight *= 128) {
      expectIntact(weight < 2 ** 64 && this.at < this.whole.length);
      const byte = this.whole[this.at++];
      value += ((byte & 0x7f) * weight) % 2 ** 64;
      if (byte < 0x80) return value;
    }
  }

  bytes(count: number): Uint8Array {
    expectIntact(count <= this.whole.length - this.at);
    return this.whole.subarray(this.at, (this.at += count));
  }

  image(kind: Kind): Image {
    const bytes = this.bytes(this.number());
    let image: Image | undefined;
    try {
      image = readImage(bytes);
    } catch {
      // Whatever is wrong with a nested preamble, even its version, is damage to the whole.
    }
    expectIntact(image?.kind === kind);
    return image;
  }

  retrieval(bits: number): Ribbon {
    const ribbon = new Ribbon(this.image('retrieval'));
    expectIntact(ribbon.header.bits === bits);
    return ribbon;
  }

  expectEnd(): void {
    expectIntact(this.at === this.whole.length);
  }
}
