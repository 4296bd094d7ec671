import { IN_MEMORY } from '../db/locate.js';
import { buildReport, type ReportOptions } from '../report/build.js';
import { renderPage } from '../report/page.js';
import { checkReportPath } from '../report/check-path.js';
import { checkSource } from '../report/source.js';
import { writeWholeFile } from '../write-file.js';
import { newCommand } from './command.js';
import { type DatabaseFlags, withDatabaseFlags, withQueryDatabase } from './query-database.js';
import { printWarning, safeForTerminal } from './terminal.js';

interface Flags extends ReportOptions, DatabaseFlags {
  readonly out: string;
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand('report', 'Write one HTML page about an enriched table.')
    .option('--table <name>', 'a table that enrich made, or a view of one')
    .option('--file <path>', 'a Parquet file that enrich wrote, in place of --table')
    .option('--out <file>', 'the page to write', 'report.html')
    .option('--by <columns>', 'kept columns to compare by: groups, or dates and years for a trend')
    .option('--title <text>', "the page's heading, in place of the table's name")
    .option('--text <column>', 'the column with the texts, where it is not found by itself')
    .addHelpText('after', '\nExample:\n  enrich report --table sotu_nlp --by year,party --out report.html');
  const options = withDatabaseFlags(command).parse(args, { from: 'user' }).opts<Flags>();
  const { out, table, file } = options;

  checkSource(options);
  checkReportPath(out);
  const report = await withQueryDatabase(
    file === undefined ? options : { ...options, db: IN_MEMORY },
    `Cannot report on ${file ?? table}`,
    ({ connection }) => buildReport(connection, options, printWarning),
  );
  const page = renderPage(report);
  writeWholeFile(out, page);
  const kilobytes = Math.ceil(Buffer.byteLength(page) / 1000);
  console.log(safeForTerminal(`Wrote ${out} (${kilobytes} kB). Open it in a browser.`));
  return 0;
}
