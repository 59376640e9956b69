// A report is made to be shared, so the secrets in a command's words are masked before they are saved or printed.

const MASK = '***';

/** Whether a name such as `--api-key`, `DB_PASSWORD` or `authToken` says that its value is a secret. */
function namesSecret(name: string): boolean {
  const words = name.split(/[^a-zA-Z]+|(?<=[a-z])(?=[A-Z])/).filter(Boolean);
  const SECRET =
    /^(\w*(token|secret|passw(or)?d|passphrase)|(api|access|private|secret)?key|pass|pwd|auth(orization)?|credentials?)$/i;
  return words[0] !== 'no' && words.some((word) => SECRET.test(word));
}

const VALUE = String.raw`"[^"]*"|'[^']*'|[^\s"'&]+`;
/** Inside a longer word, such as a shell's line, a query, a header or JSON: `name=value`, `name: value` and `--name value`. */
const INNER = new RegExp(
  String.raw`(?<![\w./-])(?:([\w.-]+)(?:=|"\s*:\s*|:\s+)|(--?\w[\w.-]*)\s+(?!-))(?=((?:(?:Bearer|Basic) )?(?:${VALUE})))`,
  'g',
);
const URL_PASSWORD = /(:\/\/[^\s/:]*:)[^\s/]+@/g;

/** Only in a shell's line does a space end the value of a word such as `name=value`. */
function maskedWord(word: string, isShellLine: boolean): string {
  const [lead, name] = /^([\w.:-]+)=/.exec(word) ?? [];
  if (lead && !isShellLine && namesSecret(name)) return lead + MASK;
  let [result, copied] = ['', 0];
  for (const { 0: lead, 1: key, 2: option, 3: value, index } of word.matchAll(INNER)) {
    if (index < copied || !namesSecret(key ?? option)) continue;
    result += word.slice(copied, index) + lead + MASK;
    copied = index + lead.length + value.length;
  }
  return (result + word.slice(copied)).replace(URL_PASSWORD, `$1${MASK}@`);
}

export function withoutSecrets(words: string[]): string[] {
  return words.map((word, at) => {
    const isValue = /^--?[\w.-]+$/.test(words[at - 1] ?? '') && !word.startsWith('--');
    return isValue && namesSecret(words[at - 1]) ? MASK : maskedWord(word, words[at - 1] === '-c');
  });
}
