import type { NodePath } from '@babel/traverse';
import type { Figures } from './figures.js';
import { methodOf } from './shapes.js';
import { receiverOf } from './values.js';

export interface MethodCall {
  method: string;
  receiver: NodePath;
  runs: number;
  eachMs: number;
}

/** A method's call, if it took long enough for a hint, over at least this many runs of this length. */
export function slowMethodCall(
  path: NodePath,
  figures: Figures,
  least: { runs: number; eachMs: number },
): MethodCall | undefined {
  const [receiver, runs, ms] = [receiverOf(path), figures.runs(path), figures.callMs(path)];
  if (!receiver || runs < least.runs || ms < figures.leastMs || ms / runs < least.eachMs) return undefined;
  return { method: methodOf(path.node), receiver, runs, eachMs: ms / runs };
}
