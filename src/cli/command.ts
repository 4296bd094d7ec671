import { readFileSync } from 'node:fs';
import { Command, type Option } from 'commander';
import { LANGUAGES } from '../nlp/lang/index.js';
import { printWarning } from './terminal.js';

/** Commander keeps the last value of a repeated flag, and says nothing. */
class WatchfulCommand extends Command {
  override addOption(option: Option): this {
    super.addOption(option);
    if (!option.required || option.variadic || option.parseArg === collect) return this;
    const values: string[] = [];
    this.on(`option:${option.name()}`, (value: string) => values.push(value));
    // Other values than columns are not shown, since they may hold secrets.
    const remedy = (): string =>
      option.flags.endsWith('<columns>') ? ` To use them all, write ${option.long} ${values.join()}` : '';
    return this.hook('preAction', () => {
      if (values.length > 1)
        printWarning(`${option.long} is given more than once, and only the last counts.${remedy()}`);
    });
  }
}

/** A parser that throws instead of exiting, so that main.ts alone decides how the process ends. Hooks need an action. */
export function newCommand(name: string, description: string): Command {
  return new WatchfulCommand(`enrich ${name}`)
    .description(description)
    .exitOverride()
    .action(() => undefined);
}

export const MODEL_HELP =
  'another model, made by enrich train: a file, or in MLflow models:/NAME/VERSION, models:/NAME@ALIAS or runs:/RUN_ID/PATH';

export const LANGUAGE_CODES = [...LANGUAGES.keys()].join(', ');

const LANGUAGE_HELP = `${LANGUAGE_CODES}, or "auto" for each text's own (default: en, or that of --model)`;

/** Adds the flags of PipelineOptions. */
export function withPipelineFlags(command: Command): Command {
  return command
    .optionsGroup('What to compute:')
    .option('--columns <list>', 'columns to compute; "default" and "all" name sets', collect)
    .option('--language <code>', LANGUAGE_HELP)
    .option('--pos <list>', 'parts of speech kept in token and token_lower, or "all"', collect)
    .option('--markup <mode>', '"keep" reads HTML tags and references as plain characters (default: skip)')
    .option('--mask <list>', 'labels hidden in masked and listed in personal_data, or "default"', collect)
    .option('--model <path>', MODEL_HELP)
    .option('--terms <file>', 'a CSV dictionary (term, label, optional id) for the column terms')
    .option(
      '--terms-match <mode>',
      '"lemma" also takes inflections, "fuzzy" misspellings too (default: exact)',
    );
}

/** The exit code of a command that ran to its end, but gave some rows NULL columns. */
export const SOME_ROWS_FAILED = 3;

export function packageVersion(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

/** Lets a flag that takes a list be given several times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
