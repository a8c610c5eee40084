import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { defaultTempDir } from '../../building/settings';
import { counted, percent } from '../../core/numbers';
import type { AsyncOptions, FilterOptions } from '../../core/types';
import { aboutFile, UserError } from '../../core/user-error';
import { assertReplaceable } from '../../image/replacement';
import {
  readKeys,
  sourcesOf,
  type InputOptions,
  type KeyBatch,
  type Source,
} from '../../input/files/reader';
import { Filter } from '../../structures/filter';
import { saveStructure } from '../../structures/structure';
import { print, warn } from '../../terminal/messages';
import { interruptibly } from '../interrupt';
import { showProgress } from '../progress';

type Options = FilterOptions & AsyncOptions & { seed: bigint; signal: AbortSignal };
type Flags = InputOptions & Partial<Options> & { output: string; fpr?: number };

type RetrievalModule = typeof import('../retrieval');
const retrieval = (): RetrievalModule =>
  createRequire(__filename)('../retrieval') as RetrievalModule;

function libraryOptions(flags: Flags, sources: Source[], signal: AbortSignal): Options {
  const { bits, variant, width, thresholds, coefficients, layout, bucketSize, epsilon } = flags;
  const { fpr, seed = 0n, threads, memoryLimit, tempDir } = flags;
  return {
    ...{ bits, variant, width, thresholds, coefficients, layout, bucketSize, epsilon },
    ...{ falsePositiveRate: fpr, seed, threads, memoryLimit, tempDir, signal },
    onProgress: (progress) => showProgress(progress, sources),
  };
}

/** Fails now, not after a long build. Returns where to spill. */
function checkPaths({ output, tempDir }: Flags, sources: Source[]): string | undefined {
  if (output === '-' || output === '') throw new UserError('-o takes the path of a file');
  let folder: string;
  try {
    folder = assertReplaceable(output);
  } catch (error) {
    throw aboutFile('write', output, error);
  }
  const old = statSync(output, { throwIfNoEntry: false });
  if (old?.ino && sources.some(({ stats }) => stats.ino === old.ino && stats.dev === old.dev)) {
    throw new UserError(`${output} is also an input; choose another name for the output`);
  }
  if (tempDir !== undefined && !statSync(tempDir, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UserError(`--temp-dir ${tempDir} is not a directory`);
  }
  return tempDir ?? defaultTempDir(folder);
}

function buildFilter(batches: AsyncIterable<KeyBatch>, options: Options): Promise<Filter> {
  const hashes = async function* (): AsyncGenerator<Buffer> {
    for await (const batch of batches) yield batch.hashes;
  };
  return Filter.fromHashesAsync(hashes(), options);
}

export async function build(paths: string[], flags: Flags): Promise<void> {
  const sources = sourcesOf(paths);
  const tempDir = checkPaths(flags, sources);
  const { info } = await interruptibly(async (signal) => {
    const options = libraryOptions({ ...flags, tempDir }, sources, signal);
    const structure = await (flags.values === undefined
      ? buildFilter(readKeys(sources, flags, options.seed, warn), options)
      : retrieval().buildRetrieval(sources, flags, options));
    await saveStructure(structure, flags.output, signal).catch((error: unknown) => {
      throw aboutFile('write', flags.output, error);
    });
    return structure;
  });
  if (info.size === 0) warn('the input has no keys');
  const quality =
    info.kind === 'filter'
      ? `${percent(info.falsePositiveRate)} false positives`
      : `${info.bits}-bit values`;
  const size = `${counted(info.size, 'key')} in ${counted(info.byteLength, 'byte')}`;
  await print(`${flags.output}: ${size}, ${quality}\n`);
}
