// A small project: several files, a path alias, an enum, and a chain of calls over several lines.

import { generate } from '@text/generate';
import { Order, Tally } from './tally.js';

const text = generate(400_000);
const tally = new Tally(4);
for (const word of text.split(' ')) tally.add(word);
console.log(tally.top(3, Order.MostFirst));
