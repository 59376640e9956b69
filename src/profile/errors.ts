/** A problem with what the user gave us. It is shown as its message alone, and the exit status is 2. */
export class UserError extends Error {
  override name = 'LinetickError';
}

const CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'it is a folder',
  ENOENT: 'no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be too large',
  EROFS: 'the file system is read-only',
  EPIPE: 'the pipe was closed',
};

export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** If `work` throws, the user is told `lead`, and then the cause. */
export function orRefuse<T>(lead: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new UserError(`${lead} ${causeOf(error)}`);
  }
}

/** The cause of an error, in a few plain words. */
export function causeOf(error: unknown): string {
  return CAUSES[codeOf(error) ?? ''] ?? String((error as Error | undefined)?.message ?? error).split('\n')[0];
}
