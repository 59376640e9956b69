// lodash groups, sorts and copies records.
const _ = require('lodash');
const { timed } = require('../timed.cjs');

const rows = _.times(4000, (id) => ({
  id,
  team: `t${id % 37}`,
  score: (id * 7919) % 1000,
  tags: [id % 3, id % 5],
}));
timed(30, () =>
  _.mapValues(_.groupBy(_.cloneDeep(rows), 'team'), (team) => _.orderBy(team, ['score', 'id'])[0]),
);
