// `node --import linetick/register`: Node runs the script, and the options come from LINETICK_OPTIONS.

import { Command } from 'commander';
import { mainScript } from '../run/start/script.js';
import { startRoot } from '../run/start/start.js';
import { checkOutputs } from '../report/output/outputs.js';
import { joinSiblings } from '../supervise/owner/siblings.js';
import { UserError } from '../profile/errors.js';
import { isAttached } from '../run/script/attach.js';
import { makePrivate } from '../system/privacy.js';
import { fail, withOurErrors } from './failure.js';
import { measuring, reporting, type MeasureFlags, type ReportFlags } from './flags.js';
import { withMeasureOptions, withReportOptions } from './options.js';

/** Splits at spaces outside quotes. A backslash is a plain character, as Windows paths need. */
function words(text: string): string[] {
  const QUOTED = /"([^"]*)"|'([^']*)'/g;
  if (/["']/.test(text.replace(QUOTED, ''))) throw new UserError('LINETICK_OPTIONS: a quote is not closed');
  return (text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(QUOTED, '$1$2'));
}

export function startPreloaded(entry: NodeJS.Module): void {
  makePrivate(entry);
  // Forked children inherit the flag too.
  if (isAttached()) return;
  try {
    const command = withReportOptions(
      withMeasureOptions(withOurErrors(new Command('linetick/register'), 'LINETICK_OPTIONS: ')),
    );
    const flags = command
      .parse(words(process.env.LINETICK_OPTIONS ?? ''), { from: 'user' })
      .opts<MeasureFlags & ReportFlags>();
    if (flags.calibrate) {
      throw new UserError(
        'LINETICK_OPTIONS: --calibrate runs a script twice, so it needs the linetick command',
      );
    }
    const { path, name } = mainScript(process.cwd());
    checkOutputs(flags.output ?? [], path);
    const args = process.argv.slice(path ? 2 : 1);
    startRoot({
      command: [name, ...args],
      script: path,
      measuring: measuring(flags),
      reporting: reporting(flags, 2, true),
      preloaded: { siblings: joinSiblings(process.env.LINETICK_OPTIONS ?? '') },
    });
  } catch (error) {
    fail(error);
  }
}
