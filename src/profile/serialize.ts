/** A list up to this long gets a line for each record. A longer one is written several times faster without. */
const RECORDS_PER_CHUNK = 500;
const CHARACTERS_PER_CHUNK = 1 << 17;
/** Each piece costs a system call. */
const LEAST_CHARACTERS = 1 << 14;

/** The JSON of a profile or a recording in small pieces, so that the ticker can go on ticking while it saves one. */
export function* profileChunks(profile: object): Generator<string> {
  let text = '';
  for (const chunk of chunks(profile, '\n')) {
    text += chunk;
    if (text.length < LEAST_CHARACTERS) continue;
    yield text;
    text = '';
  }
  yield `${text}\n`;
}

function* chunks(value: unknown, newline: string): Generator<string> {
  const inner = `${newline}  `;
  if (typeof value === 'string') {
    yield '"';
    for (let at = 0; at < value.length; at += CHARACTERS_PER_CHUNK) {
      yield JSON.stringify(value.slice(at, at + CHARACTERS_PER_CHUNK)).slice(1, -1);
    }
    yield '"';
  } else if (Array.isArray(value) && value.length > 0) {
    const holdsFiles = ['source', 'sites', 'units'].some((key) => key in Object(value[0]));
    const step = holdsFiles ? 1 : RECORDS_PER_CHUNK;
    for (let at = 0; at < value.length; at += step) {
      yield (at === 0 ? '[' : ',') + inner;
      if (holdsFiles) yield* chunks(value[at], inner);
      else if (value.length > step || (value.length > 20 && typeof value[0] === 'number')) {
        yield JSON.stringify(value.slice(at, at + step)).slice(1, -1);
      } else yield value.map((record) => JSON.stringify(record)).join(`,${inner}`);
    }
    yield `${newline}]`;
  } else if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    let separator = '{';
    for (const [key, field] of Object.entries(value)) {
      if (field === undefined) continue;
      yield `${separator}${inner}${JSON.stringify(key)}: `;
      yield* chunks(field, inner);
      separator = ',';
    }
    yield separator === '{' ? '{}' : `${newline}}`;
  } else {
    yield JSON.stringify(value);
  }
}
