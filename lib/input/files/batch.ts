import { show } from '../../core/show';
import { call, engine } from '../../engine';
import { SPAN } from '../../engine/engine';
import { Block } from './blocks';
import { headerHint, type Context } from './context';
import { parseInteger } from './integer';

/** Random, so that keys cannot be made to collide under it too. No image depends on it. */
let secondSeed: bigint | undefined;

/** Where a batch's keys were written. */
export interface Origin {
  /** What the offsets of rows refer to. */
  block: Block;
  /** What the offsets of keys and values refer to: them as written, less quotes and escapes. */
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

  /** The key's cell in the `--values` column. */
  value(index: number): string {
    const { keyText, spans } = this.origin;
    const at = SPAN.size * index;
    const { charset } = this.context;
    return keyText.toString(charset, spans[at + SPAN.valueStart], spans[at + SPAN.valueEnd]);
  }

  /** The same, as a compressed retrieval stores it. */
  string(index: number): string {
    return this.context.rules.trim ? this.context.trimmed(this.value(index)) : this.value(index);
  }

  /** Hashes under another seed, which tell keys apart that share their first. */
  secondHashes(): BigUint64Array {
    const seed = (secondSeed ??= crypto.getRandomValues(new BigUint64Array(1))[0]);
    const { options, rules } = this.context;
    const hashes = new BigUint64Array(this.count);
    if (options.hashes) return hashes;
    const { keyText, spans } = this.origin;
    call(() => engine.hashSpans(keyText, { ...rules, seed }, hashes, spans));
    return hashes;
  }

  line(index: number): number | undefined {
    if (!this.hasLines) return undefined;
    const { block, spans } = this.origin;
    return block.lineAt(spans[SPAN.size * index + SPAN.rowStart]);
  }

  /** As the names on one line of a hosts file do. */
  shareRow(a: number, b: number): boolean {
    const { spans } = this.origin;
    const startOf = (index: number): number => spans[SPAN.size * index + SPAN.rowStart];
    return this.hasLines && startOf(a) === startOf(b);
  }

  /** A copy of the last key's row. */
  lastRow(): Block {
    const { block, spans } = this.origin;
    const at = SPAN.size * (this.count - 1);
    const [start, end] = [spans[at + SPAN.rowStart], spans[at + SPAN.rowEnd]];
    return new Block(Buffer.from(block.text.subarray(start, end)), block.lineAt(start));
  }

  place(index: number): string {
    return this.context.place(this.line(index));
  }

  warnPadded(index: number | undefined): void {
    if (index === undefined || !this.context.wouldWarn('padded')) return;
    const message = `the spaces around ${show(this.text(index))} are kept as part of the key; --trim removes them`;
    this.context.warn('padded', message, this.line(index));
  }

  /** The key's value, as an unsigned integer that fits `bits`. */
  integer(index: number, bits = 64): number | bigint {
    const text = this.value(index).trim();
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
