import { counted } from '../../core/numbers';
import { aboutFile } from '../../core/user-error';
import { saveBytes } from '../../image/save';
import { readKeys, sourcesOf, type InputOptions } from '../../input/files/reader';
import { FileSource } from '../../input/files/source';
import { print, warn } from '../../terminal/messages';
import { checkOutput } from '../paths';
import { hexHintFor, openFile, openPatch, readingFor } from '../structures';

/** `--add` and `--remove`, in the order in which they were given. */
export type Edits = { path: string; adds: boolean }[];

type Flags = InputOptions & { output: string; patch?: string; edits?: Edits };

export async function patch(path: string, flags: Flags): Promise<void> {
  const { output, edits = [] } = flags;
  const base = openFile(path);
  const sources = sourcesOf(edits.map((edit) => edit.path));
  checkOutput(output, [new FileSource(path), ...sources]);
  const patched = openPatch(base, path, flags.patch);
  const reading = readingFor(base, path, flags);
  const hint = hexHintFor(base);
  for (const [index, source] of sources.entries()) {
    for await (const batch of readKeys([source], reading, BigInt(base.info.seed), warn)) {
      hint?.see(batch, patched.base.hasHashes(batch.hashes));
      if (edits[index].adds) patched.addHashes(batch.hashes);
      else patched.deleteHashes(batch.hashes);
    }
  }
  hint?.end();
  const bytes = patched.toPatch();
  try {
    saveBytes([bytes], output);
  } catch (error) {
    throw aboutFile('write', output, error);
  }
  await print(
    `${output}: ${counted(patched.changes, 'change')} in ${counted(bytes.length, 'byte')}\n`,
  );
}
