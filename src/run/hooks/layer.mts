// Node takes hooks from a module, so this one is imported once for each layer, with its number as the query.

import { hooksOfLayer } from './thread.js';

// Another hook may have added to the query.
export const { initialize, resolve, load } = hooksOfLayer(parseInt(new URL(import.meta.url).search.slice(1)));
