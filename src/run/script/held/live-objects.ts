// Has V8 list the objects of one kind that are still alive. That takes a pass over the whole heap.

import type { Runtime } from 'node:inspector';
import { SUPPORT } from '../../../instrument/contract.js';
import type { Support } from '../../runtime/support.js';
import type { Inspector } from '../../../system/inspector.js';

/** `example` is an expression that makes such an object. The list has all that inherit from its prototype. */
export function liveObjects(inspector: Inspector, support: Support, example: string): object[] {
  const objectGroup = 'live objects';
  const prototype = inspector.ask<Runtime.EvaluateReturnType>('Runtime.evaluate', {
    expression: `Object.getPrototypeOf(${example})`,
  });
  const list = inspector.ask<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', {
    prototypeObjectId: prototype?.result.objectId,
    objectGroup,
  });
  // The inspector only gives a handle to the list. To get the array itself, we have V8 store it on our Support.
  inspector.ask('Runtime.callFunctionOn', {
    objectId: list?.objects.objectId,
    functionDeclaration: `function () { ${SUPPORT}.handedOver = this; }`,
  });
  inspector.ask('Runtime.releaseObjectGroup', { objectGroup });
  const objects = (support.handedOver ?? []) as object[];
  support.handedOver = undefined;
  return objects;
}
