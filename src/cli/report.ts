import { databaseError } from '../db/failures.js';
import { locateDatabase } from '../db/locate.js';
import { openDatabase } from '../db/open.js';
import { buildReport, type ReportOptions } from '../report/build.js';
import { renderPage } from '../report/page.js';
import { checkReportPath, saveReport } from '../report/save.js';
import { newCommand } from './command.js';
import { safeForTerminal } from './terminal.js';
import { waitFlag } from './wait-flag.js';

interface Flags extends ReportOptions {
  readonly db?: string;
  readonly out: string;
  readonly wait?: number;
}

export async function main(args: string[]): Promise<number> {
  const { db, out, wait, ...options } = newCommand('report', 'Write one HTML page about an enriched table.')
    .requiredOption('--table <name>', 'a table that enrich made, or a view of one')
    .option('--out <file>', 'the page to write', 'report.html')
    .option('--by <columns>', 'kept columns to compare by: groups, or dates and years for a trend')
    .option('--title <text>', "the page's heading, in place of the table's name")
    .option('--text <column>', 'the column with the texts, where it is not found by itself')
    .option('--db <file>', 'the database; else ENRICH_DB, else the only *.duckdb file here')
    .addOption(waitFlag())
    .addHelpText('after', '\nExample:\n  enrich report --table sotu_nlp --by year,party --out report.html')
    .parse(args, { from: 'user' })
    .opts<Flags>();

  checkReportPath(out);
  const database = await openDatabase(locateDatabase(db), { readOnly: true, wait });
  const report = await buildReport(database.connection, options)
    .catch((error: unknown) => {
      throw databaseError(error, `Cannot report on ${options.table}`);
    })
    .finally(() => database.close());
  const page = renderPage(report);
  saveReport(out, page);
  const kilobytes = Math.ceil(Buffer.byteLength(page) / 1000);
  console.log(safeForTerminal(`Wrote ${out} (${kilobytes} kB). Open it in a browser.`));
  return 0;
}
