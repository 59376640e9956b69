// A heap snapshot names a function's variables, but not a block's, and probes put every function's body in a block. So for
// the few that matter we ask the inspector, which lists the scopes of a closure.

import type { HeapProfiler, Runtime } from 'node:inspector';
import type { Inspector } from '../../../system/inspector.js';

/** The name by which a closure sees a value. Both are given by their ids in the snapshot, and a string by -1. */
export function nameInScope(inspector: Inspector, closureId: number, valueId: number): string | undefined {
  const inside = (object?: Runtime.RemoteObject): Partial<Runtime.GetPropertiesReturnType> =>
    inspector.ask('Runtime.getProperties', { objectId: object?.objectId, ownProperties: true }) ?? {};
  const idOf = ({ objectId }: Runtime.RemoteObject): number =>
    Number(
      inspector.ask<HeapProfiler.GetHeapObjectIdReturnType>('HeapProfiler.getHeapObjectId', { objectId })
        ?.heapSnapshotObjectId,
    );
  const closure = inspector.ask<HeapProfiler.GetObjectByHeapObjectIdReturnType>(
    'HeapProfiler.getObjectByHeapObjectId',
    {
      objectId: String(closureId),
    },
  );
  const scopes = inside(closure?.result).internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value;
  const variables = (inside(scopes).result ?? [])
    .filter(({ value }) => /^(Block|Closure|Catch)/.test(value?.description ?? ''))
    .flatMap(({ value }) => inside(value).result ?? []);
  // A string has no id, so the longest is taken.
  const lengthOf = ({ value }: Runtime.PropertyDescriptor): number =>
    value?.type === 'string' ? (value.value as string).length : 0;
  const [longest] = variables.filter((each) => lengthOf(each) > 0).sort((a, b) => lengthOf(b) - lengthOf(a));
  return (valueId < 0 ? longest : variables.find(({ value }) => value?.objectId && idOf(value) === valueId))
    ?.name;
}
