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

function fromBase64(text: string): Uint8Array {
  const { length } = text.replace(/==?$/, '');
  const bytes = new Uint8Array((length * 3) / 4);
  if (text.length % 4 !== 0 || /[^A-Za-z\d+/]/.test(text.slice(0, length))) {
    throw coded('CORRUPT', 'the image is damaged: it is not base64');
  }
  for (let i = 0, at = 0, pending = 0; i < length; i++) {
    // In ASCII, from the top: a to z, A to Z, 0 to 9, / and +.
    const code = text.charCodeAt(i);
    const digit =
      code > 96 ? code - 71 : code > 64 ? code - 65 : code > 47 ? code + 4 : code > 43 ? 63 : 62;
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
