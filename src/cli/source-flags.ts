import { type Command, InvalidArgumentError } from 'commander';
import { EnrichError } from '../errors.js';
import { collect } from './command.js';
import { seconds, wholeNumber } from './numbers.js';

function oneCondition(value: string, earlier?: string): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('Give --where once, and join the conditions with AND.');
}

/** With an empty variable, `--out $NAME --dry-run` would take the second flag for a name, and write. */
export function refuseMissingValues({ options }: Command, args: readonly string[]): void {
  const optionOf = (arg?: string) => options.find(({ long }) => long === arg?.split('=')[0]);
  const bare = args.find(
    (arg, at) => !arg.includes('=') && optionOf(arg)?.required && optionOf(args[at + 1]),
  );
  if (bare) throw new EnrichError('usage', `${bare} needs a value, but another flag follows it.`);
}

/** Adds the flags that name a source and say how to read it. */
export function withSourceFlags(command: Command): Command {
  return command
    .optionsGroup('Source:')
    .option('--db <file>', 'the database; else ENRICH_DB, else the only *.duckdb file here')
    .option('--table <name>', 'a table or a view')
    .option('--query <sql>', 'a query; with --file, it reads their rows FROM file')
    .option('--file <path...>', 'files, folders or glob patterns')
    .option('--text <columns>', 'the column of texts, a path such as fields.body, or several to join')
    .option('--cast <types>', 'keep columns with a type, as in created=DATE,stars=INTEGER', collect)
    .option('--where <sql>', 'take only the rows that meet this condition', oneCondition)
    .option('--limit <n>', 'take only the first rows', wholeNumber(0))
    .option('--init <file>', 'a file of SQL to run first, such as ATTACH');
}

/** Adds the flags that few runs on a source need. They come late in the help, and more of `Running` may follow. */
export function withReadingFlags(command: Command): Command {
  return command
    .optionsGroup('Reading files:')
    .option('--sheet <name>', 'the sheet of an xlsx file')
    .option('--encoding <name>', 'the encoding of text files')
    .option('--delimiter <char>', 'the delimiter of CSV files')
    .option('--quote <char>', 'the character around quoted cells of CSV files, or "none"')
    .option(
      '--escape <char>',
      'the character that escapes a quote in CSV files, such as a backslash, or "none"',
    )
    .option('--skip <n>', 'rows to skip above the header', wholeNumber(0))
    .optionsGroup('Running:')
    .option('--memory-limit <size>', "the size of DuckDB's cache, such as 2GB")
    .option('--max-chars <n>', 'leave longer texts unread; by default 10,000,000', wholeNumber(1))
    .option('--wait <seconds>', 'wait this long for a locked database', seconds);
}
