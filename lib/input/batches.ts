// Whatever the caller passes becomes a series of batches, for sync and async builds alike.
import type { Settings } from '../core/options';
import type { ValueCodec } from './values';

/** What is stored beside each hash. */
export type Stored =
  | { what: 'nothing' }
  | { what: 'constant'; value: number }
  | { what: 'second hash' }
  | { what: 'value'; codec: ValueCodec };

/** Valid until the next one is asked for. */
export interface Batch {
  hashes: Uint8Array;
  values?: BigUint64Array | undefined;
}

/** A key and what is stored for it, as a conflict's message shows them. */
export interface Entry {
  key: unknown;
  value: unknown;
}

export interface Input {
  /** How many hashes there will be, where memory can safely be set aside for them. */
  size?: number;
  /** With `brief`, each takes little time, so that the event loop keeps turning. */
  batches(settings: Settings, brief: boolean): Iterable<Batch> | AsyncIterable<Batch>;
  /** Reads the keys again, and returns whether all were still there. Absent where they cannot be. */
  entries?: (() => Generator<Entry, boolean>) | undefined;
}
