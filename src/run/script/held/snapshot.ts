// Reads V8's heap snapshot into typed arrays. Its JSON can be larger than the heap, so the numbers are read straight from
// the bytes, and a string is only decoded when it is asked for. It stays in memory, and never reaches a disk.

import { remembered } from '../../../profile/remembered.js';
import { Buffer, JSON, liveModule } from '../../../system/pristine.js';

interface Header {
  meta: { node_fields: string[]; node_types: [string[]]; edge_fields: string[]; edge_types: [string[]] };
  node_count: number;
  edge_count: number;
}

/** The fields of an edge, and the first of a node's. */
const FIELDS = 'type,name_or_index,to_node;type,name,id,self_size,edge_count';
const [ZERO, NINE, QUOTE, BACKSLASH] = [...'09"\\'].map((character) => character.charCodeAt(0));

/** The stream never has to wait. Before Node 26, its first read gives everything. */
function takeSnapshot(): Buffer {
  const stream = liveModule('node:v8').getHeapSnapshot();
  const chunks: Buffer[] = [];
  for (let chunk; (chunk = stream.read() as Buffer | null);) chunks.push(chunk);
  const json = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  if (!json.includes('"strings":[')) throw new Error('the heap snapshot is incomplete');
  return json;
}

/** Reads the first `count` numbers of a list. */
function numbersAfter(json: Buffer, key: string, count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  let at = json.indexOf(key) + key.length;
  for (let index = 0; index < count; index++) {
    while (at < json.length && (json[at] < ZERO || json[at] > NINE)) at++;
    let value = 0;
    while (json[at] >= ZERO && json[at] <= NINE) value = value * 10 + json[at++] - ZERO;
    numbers[index] = value;
  }
  return numbers;
}

/** Where each string of the last list starts, and where the list ends. */
function stringStarts(json: Buffer): number[] {
  const key = '"strings":[';
  const starts: number[] = [];
  for (let at = json.indexOf(key) + key.length; at < json.length; at++) {
    if (json[at] !== QUOTE) continue;
    starts.push(at++);
    while (at < json.length && json[at] !== QUOTE) at += json[at] === BACKSLASH ? 2 : 1;
  }
  return [...starts, json.length];
}

/** Nodes and edges are known by their numbers. */
export class Snapshot {
  readonly nodeCount: number;
  private readonly json = takeSnapshot();
  private readonly nodeTypes: string[];
  private readonly edgeTypes: string[];
  private readonly nodeWidth: number;
  private readonly nodes: Uint32Array;
  private readonly edges: Uint32Array;
  /** A node's edges run from its entry here to the next node's. */
  readonly firstEdge: Uint32Array;
  private readonly starts = stringStarts(this.json);
  private readonly text = remembered((index: number) => {
    const written = this.json.toString('utf8', this.starts[index], this.starts[index + 1]);
    return JSON.parse(written.slice(0, written.lastIndexOf('"') + 1)) as string;
  });

  constructor() {
    const { json } = this;
    const head = json.toString('utf8', 0, json.indexOf('"nodes":[')).replace(/,\s*$/, '}');
    const { snapshot } = JSON.parse(head) as { snapshot: Header };
    const { meta, node_count: nodeCount, edge_count: edgeCount } = snapshot;
    if (!`${meta.edge_fields.join()};${meta.node_fields.join()}`.startsWith(FIELDS)) {
      throw new Error("this Node's heap snapshots have a format that is not known");
    }
    this.nodeCount = nodeCount;
    this.nodeWidth = meta.node_fields.length;
    [this.nodeTypes, this.edgeTypes] = [meta.node_types[0], meta.edge_types[0]];
    this.nodes = numbersAfter(json, '"nodes":[', nodeCount * this.nodeWidth);
    this.edges = numbersAfter(json, '"edges":[', edgeCount * 3);
    this.firstEdge = new Uint32Array(nodeCount + 1);
    for (let node = 0; node < nodeCount; node++) {
      this.firstEdge[node + 1] = this.firstEdge[node] + this.nodes[node * this.nodeWidth + 4];
    }
  }

  typeOf(node: number): string {
    return this.nodeTypes[this.nodes[node * this.nodeWidth]];
  }

  nameOf(node: number): string {
    return this.text(this.nodes[node * this.nodeWidth + 1]);
  }

  /** The inspector knows the object by this too. */
  idOf(node: number): number {
    return this.nodes[node * this.nodeWidth + 2];
  }

  sizeOf(node: number): number {
    return this.nodes[node * this.nodeWidth + 3];
  }

  edgeType(edge: number): string {
    return this.edgeTypes[this.edges[3 * edge]];
  }

  /** Empty for an edge that has a number and no name, such as an array's element. */
  edgeName(edge: number): string {
    const type = this.edgeType(edge);
    return type === 'element' || type === 'hidden' ? '' : this.text(this.edges[3 * edge + 1]);
  }

  target(edge: number): number {
    return this.edges[3 * edge + 2] / this.nodeWidth;
  }

  edgesOf(node: number): number[] {
    const first = this.firstEdge[node];
    return Array.from({ length: this.firstEdge[node + 1] - first }, (_, index) => first + index);
  }

  /** The node at the end of one of V8's own edges, or -1. */
  inner(node: number, name: string): number {
    for (let edge = this.firstEdge[node]; edge < this.firstEdge[node + 1]; edge++) {
      if (this.edgeType(edge) === 'internal' && this.edgeName(edge) === name) return this.target(edge);
    }
    return -1;
  }
}
