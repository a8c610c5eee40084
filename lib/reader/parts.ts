// Reads the sequence of numbers, byte runs and nested images that makes a composite structure.
import { viewOf } from '../core/buffers';
import type { Kind } from '../core/types';
import { damaged, readImage, readNumber, type Image } from './image';
import { Ribbon } from './ribbon';

export function expectIntact(condition: unknown): asserts condition {
  if (!condition) throw damaged('its parts are inconsistent');
}

export class Parts {
  constructor(private readonly whole: Image) {}

  number(): number {
    const value = readNumber(this.whole);
    expectIntact(this.whole.at <= this.whole.bytes.length);
    return value;
  }

  bytes(count: number): Uint8Array {
    const { whole } = this;
    expectIntact(count <= whole.bytes.length - whole.at);
    return whole.bytes.subarray(whole.at, (whole.at += count));
  }

  image(kind: Kind): Image {
    const { whole } = this;
    const prefix = this.number();
    const bytes = this.bytes(whole.isShort ? Math.floor(prefix / 2) : prefix);
    if (whole.isShort && prefix % 2 === 1) {
      const bare = { ...whole, bytes, data: viewOf(bytes), at: 0, kind };
      bare.size = new Parts(bare).number();
      return bare;
    }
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
    expectIntact(this.whole.at === this.whole.bytes.length);
  }
}
