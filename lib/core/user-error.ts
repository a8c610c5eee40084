// Errors about files and flags, worded for whoever supplied them.

/** A mistake in the arguments or the input. It is reported without a stack trace. */
export class UserError extends Error {
  readonly code: string;

  constructor(message: string, options: { code?: string | undefined; cause?: unknown } = {}) {
    super(message, options);
    this.code = options.code ?? 'ERR_BURR_INVALID_INPUT';
  }
}

export function wrongFlags(message: string): UserError {
  return new UserError(message, { code: 'ERR_BURR_INVALID_ARGUMENT' });
}

/** What a system error says, without the code and the call that Node adds. Ours may end in a remedy. */
export function reasonOf(error: unknown): string {
  const { message } = error as Error;
  const [, reason = message, remedy] = /^E[A-Z]+: ([^,]+),(?:.*': (.*))?/.exec(message) ?? [];
  return remedy ?? reason;
}

/** Names the file in a system error, as the user wrote it. Lets any other error through. */
export function aboutFile(action: string, name: string, error: unknown): unknown {
  const isSystemError = typeof (error as { errno?: unknown } | undefined)?.errno === 'number';
  if (!isSystemError) return error;
  const { code } = error as { code?: string };
  return new UserError(`cannot ${action} ${name}: ${reasonOf(error)}`, { code, cause: error });
}
