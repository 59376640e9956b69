// Fills a trie of objects, and walks it with a generator.
const { timed } = require('../timed.cjs');

class Trie {
  children = new Map();
  isWord = false;
  add(word) {
    let node = this;
    for (const letter of word) {
      if (!node.children.has(letter)) node.children.set(letter, new Trie());
      node = node.children.get(letter);
    }
    node.isWord = true;
  }
  *words(prefix) {
    if (this.isWord) yield prefix;
    for (const [letter, child] of this.children) yield* child.words(prefix + letter);
  }
}

timed(30, () => {
  const trie = new Trie();
  for (let at = 0; at < 10_000; at++) trie.add((at * 7919).toString(36));
  return [...trie.words('')].length;
});
