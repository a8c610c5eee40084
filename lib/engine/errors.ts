// The engine's errors, and the system's, as the caller sees them.
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { coded, type Code } from '../core/errors';

/** An error like those of `node:fs`. */
export function systemError(code: string, context: string): Error {
  const [errno, [, text]] = [...getSystemErrorMap()].find(([, [name]]) => name === code) ?? [
    undefined,
    [code, 'system error'],
  ];
  return Object.assign(new Error(`${code}: ${text}, ${context}`), { code, errno });
}

interface NativeError {
  nativeCode?: Code | 'SYSTEM' | 'CANCELLED';
  message: string;
  detail: bigint;
}

/** Makes the engine's errors anew, and lets any other through. */
export function translate(error: unknown): unknown {
  const { nativeCode, message, detail } = (error ?? {}) as NativeError;
  switch (nativeCode) {
    case undefined:
    case 'CANCELLED': // whoever cancelled reports why
      return error;
    case 'SYSTEM': {
      const known = Object.entries(constants.errno).find(([, errno]) => errno === Number(detail));
      return systemError(known?.[0] ?? 'EIO', message);
    }
    case 'CONFLICT':
      return Object.assign(coded(nativeCode, message), { hash: detail });
    default:
      return coded(nativeCode, message);
  }
}
