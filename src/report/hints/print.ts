import type * as Generator from '@babel/generator';
import type { Node } from '@babel/types';

/** A node on one line, whatever its layout was. */
export function printed(node: Node): string {
  const { generate } = require('@babel/generator') as typeof Generator;
  return generate(node, { concise: true, comments: false }).code;
}
