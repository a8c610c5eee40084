// Gzip is known by its first bytes, whatever the file's name. Other containers are refused by name.
import { createRequire } from 'node:module';
import { pipeline } from 'node:stream';
import type { Context } from './context';
import { withHead } from './peek';
import type { Chunks } from './source';

type Zlib = typeof import('node:zlib');
const zlib = (): Zlib => createRequire(__filename)('node:zlib') as Zlib;

const UNPACK = 'unpack it first, or pipe it in as -';

/** By their first bytes, in hexadecimal. */
const REFUSED: [RegExp, string][] = [
  [/^504b0304/, 'a zip archive or a spreadsheet; unpack it, or export it as CSV'],
  [/^d0cf11e0a1b11ae1/, 'an Excel workbook; export it as CSV'],
  [/^28b52ffd/, `compressed with zstd; ${UNPACK}`],
  [/^fd377a585a00/, `compressed with xz; ${UNPACK}`],
  [/^425a683.314159265359/, `compressed with bzip2; ${UNPACK}`],
  [/^377abcaf271c/, `a 7z archive; ${UNPACK}`],
  [/^.{514}7573746172(00|202000)/, `a tar archive; ${UNPACK}`],
];

function isZlibError(error: unknown): error is Error {
  return (error as NodeJS.ErrnoException).code?.startsWith('Z_') ?? false;
}

function isGzip(head: Buffer, { name, options }: Context): boolean {
  if (head.toString('hex', 0, 3) !== '1f8b08') return false;
  if (!options.hashes || /\.gz$/i.test(name)) return true;
  // A hash may start with these bytes by chance.
  try {
    zlib().gunzipSync(head, { finishFlush: zlib().constants.Z_SYNC_FLUSH });
    return true;
  } catch {
    return false;
  }
}

async function* gunzipped(chunks: Chunks, context: Context): Chunks {
  let size = 0;
  const copies = async function* (): Chunks {
    for await (const chunk of chunks) {
      size += chunk.length;
      yield Buffer.from(chunk);
    }
  };
  const gunzip = zlib().createGunzip({ chunkSize: 2 ** 18 });
  const damaged = (how: string): Error => context.error(`the gzip data is damaged: ${how}`);
  try {
    // Errors arrive through the last stream.
    yield* pipeline(copies, gunzip, () => undefined);
  } catch (error) {
    throw isZlibError(error) ? damaged(error.message) : error;
  }
  // Node stops in silence at a zero byte between members.
  if (gunzip.bytesWritten < size) throw damaged('other bytes follow its end');
}

/** Browsers and servers sometimes gzip a file that is gzipped already. */
const MAX_LAYERS = 4;

export function unpacked(chunks: Chunks, context: Context, layers = 0): Chunks {
  return withHead(chunks, (head, all) => {
    if (isGzip(head, context)) {
      if (layers === MAX_LAYERS) throw context.error(`it is gzipped too many times; ${UNPACK}`);
      return unpacked(gunzipped(all, context), context, layers + 1);
    }
    const start = head.toString('hex');
    const refused = REFUSED.find(([magic]) => magic.test(start));
    if (refused) throw context.error(`it is ${refused[1]}`);
    return all;
  });
}
