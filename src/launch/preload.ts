// Runs first in every worker thread and Node process that a profiled script starts. That may be a Node too old
// for the rest of linetick, which then runs its script unprofiled.

import type * as Privacy from '../system/privacy.js';

const [major, minor] = process.versions.node.split('.').map(Number);
if (major > 21 || (major === 20 && minor >= 19)) {
  const { inherit } = require('./inherit.js') as { inherit: () => void };
  (require('../system/privacy.js') as typeof Privacy).makePrivate(module);
  inherit();
}
