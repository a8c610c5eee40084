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

/** Negative if the character is none. */
function digitOf(code: number): number {
  // In ASCII, from the top: a to z, A to Z, 0 to 9, / and +.
  if (code > 96) return code < 123 ? code - 71 : -1;
  if (code > 64) return code < 91 ? code - 65 : -1;
  if (code > 47) return code < 58 ? code + 4 : -1;
  return code === 47 ? 63 : code === 43 ? 62 : -1;
}

const notBase64 = (): Error => coded('CORRUPT', 'the image is damaged: it is not base64');

function fromBase64(text: string): Uint8Array {
  if (text.length % 4 !== 0) throw notBase64();
  const length = text.length - (text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0);
  const bytes = new Uint8Array((length * 3) / 4);
  for (let i = 0, at = 0, pending = 0; i < length; i++) {
    const digit = digitOf(text.charCodeAt(i));
    if (digit < 0) throw notBase64();
    pending = (pending << 6) | digit;
    // Of four digits, each but the first completes a byte.
    if (i & 3) bytes[at++] = pending >> (6 - 2 * (i & 3));
  }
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
