import { Command } from 'commander';
import { EnrichError } from '../errors.js';
import type { LabelledOptions } from '../job/labelled.js';
import { AUTO } from '../nlp/lang/index.js';
import { selectLanguage } from '../nlp/selection.js';
import { refuseMissingValues, withReadingFlags, withSourceFlags } from './source-flags.js';

/** Adds the flags that name a source with a column of labels. */
export function withLabelFlags(command: Command): Command {
  command
    .optionsGroup('Source:')
    .option('--label <column>', 'the column of labels, or a path such as fields.type');
  return withReadingFlags(withSourceFlags(command));
}

/** Parses the arguments, and parts the command's own flags from those of a labelled source. Without one, there are gold files. */
export function parseLabelFlags<Flags>(
  command: Command,
  args: string[],
): { flags: Flags; source: LabelledOptions | undefined } {
  refuseMissingValues(command, args);
  const given = Object.entries(command.parse(args, { from: 'user' }).opts());
  const { options } = withLabelFlags(new Command());
  const optionOf = ([name]: [string, unknown]): string | undefined =>
    options.find((option) => option.attributeName() === name)?.long;
  const named = given.flatMap((entry) => optionOf(entry) ?? []);
  const [gold] = command.args;
  const refuse = (message: string): never => {
    throw new EnrichError('usage', message);
  };
  if (gold === undefined && named.length === 0)
    refuse(
      'Name gold files, or a source and its labels, as in: --table tickets --label category. See --help.',
    );
  if (gold !== undefined && named.length > 0)
    refuse(
      `${named[0]} does not go with gold files. To read rows with a column of labels from a file, write --file ${gold}.`,
    );
  const { language } = command.opts<{ language?: string }>();
  if (language !== undefined && selectLanguage(language) === AUTO && gold !== undefined)
    refuse('A model of tags and entities has one language. Name that of the files, as in --language de.');
  if (gold === undefined && !named.includes('--label')) refuse('Name the column of labels with --label.');
  return {
    flags: Object.fromEntries(given.filter((entry) => !optionOf(entry))) as Flags,
    source:
      gold === undefined
        ? (Object.fromEntries(given.filter(optionOf)) as unknown as LabelledOptions)
        : undefined,
  };
}
