// Apart from the options of builds, whose tables a bundle of the reader would otherwise carry.
import { coded, wrongType } from './errors';
import { show } from './show';

export function checkOptions(options: unknown = {}): Record<string, unknown> {
  if (typeof options !== 'object' || options === null || Symbol.iterator in options) {
    throw wrongType('options', 'an object', options);
  }
  return options as Record<string, unknown>;
}

export function unknownOption(name: string, known: string): Error {
  const message = `unknown option ${show(name)}; the options here are ${known}`;
  return coded('INVALID_ARGUMENT', message, TypeError);
}

export function shouldVerify(options: unknown): boolean {
  const given = checkOptions(options);
  for (const name in given) {
    if (name !== 'verify' && given[name] !== undefined) throw unknownOption(name, 'verify');
  }
  const { verify = true } = given;
  if (typeof verify !== 'boolean') throw wrongType('verify', 'a boolean', verify);
  return verify;
}
