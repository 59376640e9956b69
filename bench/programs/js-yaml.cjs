// js-yaml writes a lock file as YAML, and reads it back.
const yaml = require('js-yaml');
const lock = require('../../package-lock.json');
const { timed } = require('../timed.cjs');

timed(50, () => yaml.load(yaml.dump(lock)));
