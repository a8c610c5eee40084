// Apart from the options of builds, whose tables a bundle of the reader would otherwise carry.
import { coded, wrongType } from './errors';
import { isUint8Array } from './brands';
import { isCollection } from './keys';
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

/** The option of `hashKey` and `hashKeys`, which may come in a structure's `info`. */
export function ignoresCase(options: unknown): boolean {
  // As a callback of `map` or `forEach`, they are given a collection in place of options.
  if (options === undefined || options === null || isCollection(options) || isUint8Array(options))
    return false;
  const given = checkOptions(options);
  if ('info' in given)
    throw wrongType('options', "the structure's info, not the structure", options);
  for (const name in 'kind' in given ? {} : given) {
    if (name !== 'ignoreCase' && name !== 'keyLength' && given[name] !== undefined) {
      throw unknownOption(name, 'ignoreCase and, for hashKeys, keyLength');
    }
  }
  const { ignoreCase = false } = given;
  if (typeof ignoreCase !== 'boolean') throw wrongType('ignoreCase', 'a boolean', ignoreCase);
  return ignoreCase;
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
