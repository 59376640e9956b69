// diff compares two texts by their words.
const { diffWords } = require('diff');
const { timed } = require('../timed.cjs');

const words = (step) => Array.from({ length: 3000 }, (_, at) => `w${at % step ? at : -at}`).join(' ');
const [before, after] = [words(11), words(13)];
timed(2, () => diffWords(before, after).length);
