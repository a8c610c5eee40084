import { show } from '../../core/show';
import type { Block } from './blocks';
import { headerHint, type Context } from './context';
import { parseInteger } from './integer';

/** Each key has four offsets in `spans`, in this order. */
export const SPAN = { rowStart: 0, rowEnd: 1, keyStart: 2, keyEnd: 3, size: 4 } as const;

/** Where a batch's keys were written. */
export interface Origin {
  /** What the offsets of rows refer to. */
  block: Block;
  /** What the offsets of keys refer to: the keys as written, less their quotes. */
  keyText: Buffer;
  spans: Uint32Array;
}

/** Some keys of one input, valid until the next batch is asked for. */
export class KeyBatch {
  readonly count: number;
  #origin: Origin | undefined;

  constructor(
    readonly context: Context,
    /** 8 bytes for each key. */
    readonly hashes: Buffer,
    /** Called only when more than the hashes is wanted. */
    private readonly findOrigin: () => Origin,
    /** The cells of the `--values` column. */
    readonly values: readonly string[] = [],
    /** False for arguments and raw hashes. */
    private readonly hasLines = true,
  ) {
    this.count = hashes.length / 8;
  }

  get origin(): Origin {
    return (this.#origin ??= this.findOrigin());
  }

  /** The key as it was written. */
  text(index: number): string {
    const { keyText, spans } = this.origin;
    const at = SPAN.size * index;
    const { charset } = this.context;
    return keyText.toString(charset, spans[at + SPAN.keyStart], spans[at + SPAN.keyEnd]);
  }

  /** A copy of the bytes that were hashed. Raw hashes have none. */
  key(index: number): Buffer {
    return Buffer.from(this.text(index), this.context.rules.hex ? 'hex' : this.context.charset);
  }

  line(index: number): number | undefined {
    if (!this.hasLines) return undefined;
    const { block, spans } = this.origin;
    return block.lineAt(spans[SPAN.size * index + SPAN.rowStart]);
  }

  place(index: number): string {
    return this.context.place(this.line(index));
  }

  /** The key's value, as an unsigned integer that fits `bits`. */
  integer(index: number, bits = 64): number | bigint {
    const text = this.values[index].trim();
    const value = parseInteger(text);
    if (value !== undefined && value < 2 ** bits) return value;
    const line = this.line(index);
    const problem =
      value !== undefined
        ? `does not fit ${bits} bits`
        : `is not an unsigned integer in plain digits${headerHint(line)}`;
    const message = `the value ${show(text)} of key ${show(this.text(index))} ${problem}`;
    throw this.context.error(message, line);
  }
}
