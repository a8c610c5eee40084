// Values, as messages quote them: short, on one line, and without running any of their code.
import { isUint8Array, lengthOf, typedArrayName } from './brands';

const MOST_CHARACTERS = 100;
const MOST_BYTES = 24;

function escaped(character: string): string {
  if (character === '"') return character;
  if (character === "'") return "\\'";
  // A terminal would obey these.
  if (character > '~' && character < '\xa0') return `\\x${character.charCodeAt(0).toString(16)}`;
  return JSON.stringify(character).slice(1, -1);
}

function showText(text: string): string {
  const shown = Array.from(text.slice(0, MOST_CHARACTERS), escaped).join('');
  return `'${shown}'${text.length > MOST_CHARACTERS ? '...' : ''}`;
}

function showBytes(bytes: Uint8Array): string {
  const length = lengthOf(bytes);
  let text = '<bytes';
  for (let i = 0; i < length && i < MOST_BYTES; i++) {
    text += ` ${bytes[i].toString(16).padStart(2, '0')}`;
  }
  return `${text}${length > MOST_BYTES ? ' ...' : ''}>`;
}

export function show(value: unknown): string {
  if (typeof value === 'string') return showText(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${String(value).slice(0, MOST_CHARACTERS)}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (isUint8Array(value)) return showBytes(value);
  const name = typedArrayName(value);
  if (name !== undefined) return `a typed array (${name})`;
  try {
    return Array.isArray(value) ? 'an array' : 'an object';
  } catch {
    return 'a revoked proxy';
  }
}
