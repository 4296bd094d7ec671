import { selectRows } from '../db/query.js';
import type { Corpus } from './corpus.js';
import { clip } from './wording.js';

const ROWS_A_PAGE = 50;

export interface Row {
  readonly key: bigint;
  readonly origin: string;
  readonly text: string;
}

function originColumns({ ids, by, text }: Corpus): Corpus['ids'] {
  return [...new Set([...ids, ...by])].filter((column) => column !== text);
}

/** SQL for a number that stands for a row. It needs no unique id, and orders rows as if at random. */
export function rowKey(corpus: Corpus): string {
  return `hash(${[corpus.text, ...originColumns(corpus)].map(({ sql }) => sql).join(', ')})`;
}

/** One row for each key, a few at a time, since texts may be long. `extra` is SQL for one more value. */
export async function* readRows<Extra = null>(
  corpus: Corpus,
  keys: Iterable<bigint>,
  extra = 'NULL',
): AsyncGenerator<Row & { readonly extra: Extra }> {
  const { connection, table, text } = corpus;
  const columns = originColumns(corpus);
  // The dot keeps the driver from dropping a leading byte-order mark, which offsets count.
  await connection.run(
    `CREATE OR REPLACE TEMP TABLE _enrich_report_rows AS
     SELECT DISTINCT ON (1) ${rowKey(corpus)} AS key, '.' || ${text.sql} AS text, ${extra} AS extra,
       [${columns.map(({ sql }) => `left(${sql}::VARCHAR, 100)`).join()}]::VARCHAR[] AS origin
     FROM ${table} WHERE ${rowKey(corpus)} IN (SELECT unnest([${[...keys].join()}]::UBIGINT[]))`,
  );
  for (let first = 0; ; first += ROWS_A_PAGE) {
    const page = await selectRows<{ key: bigint; text: string; extra: Extra; origin: (string | null)[] }>(
      connection,
      `FROM _enrich_report_rows WHERE rowid >= ${first} AND rowid < ${first + ROWS_A_PAGE}`,
    );
    if (page.length === 0) return;
    for (const row of page) {
      const origin = row.origin.flatMap((value, i) =>
        value ? `${clip(columns[i].name, 24)} ${clip(value, 40)}` : [],
      );
      yield { ...row, text: row.text.slice(1), origin: origin.join(' · ') };
    }
  }
}
