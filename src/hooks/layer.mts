// Node takes hooks from a module, so this one is imported once for each layer, with its number as the query.

import { hooksOfLayer } from './thread.js';

export const { initialize, resolve, load } = hooksOfLayer(Number(new URL(import.meta.url).search.slice(1)));
