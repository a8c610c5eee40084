import { statSync } from 'node:fs';
import { aboutFile, UserError } from '../core/user-error';
import { assertReplaceable } from '../image/replacement';
import type { FileSource } from '../input/files/reader';

/** Fails now, not after long work. Returns the output's folder. */
export function checkOutput(output: string, inputs: readonly FileSource[]): string {
  if (output === '-' || output === '') throw new UserError('-o takes the path of a file');
  let folder: string;
  try {
    folder = assertReplaceable(output);
  } catch (error) {
    throw aboutFile('write', output, error);
  }
  const old = statSync(output, { throwIfNoEntry: false });
  if (old?.ino && inputs.some(({ stats }) => stats.ino === old.ino && stats.dev === old.dev)) {
    throw new UserError(`${output} is also an input; choose another name for the output`);
  }
  return folder;
}
