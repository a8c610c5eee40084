// The JSON form of a structure. Base64 is decoded here because Hermes has no `atob`, and Node's
// decoder skips what it does not understand.
import { coded, wrongType } from './errors';
import { KINDS, wrongKind } from './kinds';
import type { Kind } from './types';

/** What `toJSON` returns and `fromJSON` takes. */
export interface StructureJSON<K extends Kind = Kind> {
  kind: K;
  /** The image, in padded base64. */
  image: string;
}

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

function fromBase64(text: string): Uint8Array {
  const digits = new Int8Array(128).fill(-1);
  for (let i = 0; i < 64; i++) digits[ALPHABET.charCodeAt(i)] = i;
  const { length } = text.replace(/==?$/, '');
  const bytes = new Uint8Array((length * 3) / 4);
  let valid = text.length % 4 === 0;
  for (let i = 0, at = 0, pending = 0; valid && i < length; i++) {
    const digit = digits[text.charCodeAt(i)];
    valid = digit >= 0;
    pending = (pending << 6) | digit;
    // Of four digits, each but the first completes a byte.
    if (i & 3) bytes[at++] = pending >> (6 - 2 * (i & 3));
  }
  if (!valid) throw coded('CORRUPT', 'the image is damaged: it is not base64');
  return bytes;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw coded('CORRUPT', 'not a burr image: it is not JSON');
  }
}

/** The image in a `StructureJSON` or its text, still to be checked. Without `wanted`, of any kind. */
export function imageOfJSON(json: unknown, wanted?: Kind): Uint8Array {
  const object = typeof json === 'string' ? parse(json) : json;
  const { kind, image } = (object ?? {}) as StructureJSON;
  if (!KINDS.includes(kind) || typeof image !== 'string') {
    throw wrongType('json', 'the { kind, image } of toJSON, or its text', object);
  }
  if (wanted !== undefined && kind !== wanted) throw wrongKind(kind, wanted);
  return fromBase64(image);
}
