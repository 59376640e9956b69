// Stack traces as they would be without linetick: original lines and columns, and none of our frames.

import { originals } from '../../system/patch.js';
import { OWN_CODE } from '../../system/paths.js';
import { Reflect } from '../../system/pristine.js';
import type { ChangedFile, ChangedFiles, Spot } from './positions.js';

type CallSite = NodeJS.CallSite & { toString(): string };
type Prepare = (error: Error, sites: CallSite[]) => unknown;

const { apply, defineProperty } = Reflect;

/** For each error whose stack has been read, the first frame that has a file. */
export const topFrames = new WeakMap<object, CallSite>();

/** Stands in for one of V8's call sites, which cannot be changed. */
class TracedSite {
  constructor(
    readonly site: CallSite,
    private readonly files: ChangedFiles,
    private readonly file?: ChangedFile,
  ) {}

  getLineNumber(): number | null {
    return this.spot()?.line ?? this.site.getLineNumber();
  }

  getColumnNumber(): number | null {
    const spot = this.spot();
    return spot ? spot.column + 1 : this.site.getColumnNumber();
  }

  getEvalOrigin(): string | undefined {
    const origin = this.site.getEvalOrigin();
    return origin && this.traceEvalOrigin(origin);
  }

  toString(): string {
    const text = this.site.toString();
    if (!this.file) return this.traceEvalOrigin(text);
    return text.replace(/:\d+:\d+(?=\)?$)/, `:${this.getLineNumber()}:${this.getColumnNumber()}`);
  }

  private spot(): Spot | undefined {
    return this.file?.trace(this.site.getLineNumber() ?? 1, (this.site.getColumnNumber() ?? 1) - 1);
  }

  private traceEvalOrigin(text: string): string {
    return text.replace(
      /(eval at [^(]*\((?!eval at ))(.+?):(\d+):(\d+)\)/,
      (whole, lead: string, name: string, line: string, column: string) => {
        const spot = this.files.find(name)?.trace(Number(line), Number(column) - 1);
        return spot ? `${lead}${name}:${spot.line}:${spot.column + 1})` : whole;
      },
    );
  }
}

/** Forwards the other methods, whichever this version of V8 has. */
function inheritMethods(sample: CallSite): void {
  for (const name of Object.getOwnPropertyNames(Object.getPrototypeOf(sample))) {
    if (Object.hasOwn(TracedSite.prototype, name)) continue;
    const value = function (this: TracedSite): unknown {
      return (this.site as unknown as Record<string, () => unknown>)[name]();
    };
    defineProperty(TracedSite.prototype, name, { value, writable: true, configurable: true });
  }
}

function trace(sites: CallSite[], files: ChangedFiles): CallSite[] {
  const traced: CallSite[] = [];
  for (let index = 0; index < sites.length; index++) {
    const site = sites[index];
    const name = site.getFileName();
    if (name?.startsWith(OWN_CODE)) continue;
    const file = files.find(name);
    const needsTracing = !(site instanceof TracedSite) && (file || site.isEval());
    if (needsTracing && !('isEval' in TracedSite.prototype)) inheritMethods(site);
    traced[traced.length] = needsTracing ? (new TracedSite(site, files, file) as unknown as CallSite) : site;
  }
  return traced;
}

/** The line of the code that runs, in the innermost profiled file on the stack. 0 if there is none. */
export function profiledLine(files: ChangedFiles): number {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Object.assign(Error, { stackTraceLimit: 100, prepareStackTrace: (_: Error, sites: CallSite[]) => sites });
    const sites = new Error().stack as unknown as CallSite[];
    const found = sites.find((site) => files.find(site.getFileName())?.loaded.unit);
    return (found as TracedSite | undefined)?.site.getLineNumber() ?? 0;
  } catch {
    // The script has frozen `Error`.
    return 0;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  }
}

/** Whatever the script sets as `Error.prepareStackTrace` is given traced call sites too. */
export function traceStacks(files: ChangedFiles, ErrorClass: object = Error): void {
  // In a context there is none, and Node falls back on the main one.
  const nodeDefault = (ErrorClass as { prepareStackTrace?: Prepare }).prepareStackTrace;
  const wrap = (prepare: Prepare): Prepare => {
    const wrapper: Prepare = (error, sites) => {
      let traced = sites;
      try {
        traced = trace(sites, files);
        const top = traced.find((site) => site.getFileName());
        if (top) topFrames.set(error, top);
      } catch {
        // The stack may be nearly full, or the script may have broken a built-in. A plain trace is better than none.
      }
      return apply(prepare, ErrorClass, [error, traced]);
    };
    originals.set(wrapper, prepare);
    return wrapper;
  };

  const wrappedDefault = nodeDefault && wrap(nodeDefault);
  let current = wrappedDefault;
  defineProperty(ErrorClass, 'prepareStackTrace', {
    configurable: true,
    get: () => current,
    set(this: object, value: unknown) {
      if (this !== ErrorClass) {
        defineProperty(this, 'prepareStackTrace', {
          value,
          writable: true,
          configurable: true,
          enumerable: true,
        });
      } else {
        current =
          typeof value === 'function' ? wrap(originals.get(value) ?? (value as Prepare)) : wrappedDefault;
      }
    },
  });
}
