import { builtIn, withValue } from '../built-in.js';
import { selectRows } from '../query.js';
import { quoteText } from '../quote.js';
import type { Reading, Values } from './reading.js';

export type DecimalMark = 'point' | 'comma';

const SPACE = '[ \u00a0\u202f\u2009]';
const CURRENCY = String.raw`\p{Sc}`;

/** The groups are the whole part, the fraction and the exponent. Thousands are grouped in threes, or as in India. */
function patternOf(mark: DecimalMark): string {
  const [decimal, other] = mark === 'point' ? ['[.]', ','] : [',', '[.]'];
  const grouped = [other, SPACE, "['’]"].map((gap) => String.raw`[1-9]\d{0,2}(?:${gap}\d{3})+`);
  const indian = mark === 'point' ? [String.raw`[1-9]\d?(?:,\d\d)+,\d{3}`] : [];
  const whole = [...grouped, ...indian, String.raw`\d*`].join('|');
  return String.raw`^[-+−]?(${whole})(?:${decimal}(\d+))?(?:[eE]([-+]?\d{1,3}))?$`;
}

/** DuckDB loses digits when it casts `0.00125e5` to a DECIMAL, so the point is moved here. */
function withoutExponent(parts: string): string {
  const whole = builtIn`regexp_replace(${parts}.whole, '[^0-9]', '', 'g')`;
  const digits = `${whole} || ${parts}.fraction`;
  const point = builtIn`length(${whole}) + COALESCE(TRY_CAST(${parts}.exponent AS INTEGER), 0)`;
  return withValue(`{digits: NULLIF(${digits}, ''), point: ${point}}`, '_number', (number) => {
    const [all, at] = [`${number}.digits`, `${number}.point`];
    const before = builtIn`rpad(${all}, greatest(${at}, 0)::INTEGER, '0')`;
    const after = builtIn`repeat('0', -${at}) || substr(${all}, greatest(${at}, 0) + 1)`;
    return builtIn`'0' || ltrim(${before}, '0') || '.' || rtrim(${after}, '0')`;
  });
}

/** Reads a string as plain digits with a point, one zero in front and none behind: `-01234.5`, `012.`. */
function readingWith(mark: DecimalMark, currency: string | undefined): Reading {
  const unit = `[${currency}]`;
  const around = quoteText(`^([-+−]?)${unit}${SPACE}?([^${currency}]*)$|${SPACE}?${unit}$`);
  return {
    format: mark,
    read(written) {
      const bare = currency ? builtIn`regexp_replace(${written}, ${around}, '\\1\\2')` : written;
      const parts = builtIn`regexp_extract(${bare}, ${quoteText(patternOf(mark))}, ['whole', 'fraction', 'exponent'])`;
      const sign = builtIn`CASE WHEN left(${bare}, 1) IN ('-', '−') THEN '-' ELSE '' END`;
      return `(${sign} || ${withValue(parts, '_parts', withoutExponent)})`;
    },
  };
}

/** A reading for each mark. They pass over one currency sign, since amounts in two would become alike. */
export async function numberReadings(
  { connection, table }: Values,
  marks: readonly DecimalMark[],
): Promise<Reading[]> {
  const [first] = await selectRows<{ sign: string }>(
    connection,
    `SELECT regexp_extract(written, ${quoteText(CURRENCY)}) AS sign FROM ${table} WHERE sign <> '' LIMIT 1`,
  );
  return marks.map((mark) => readingWith(mark, first?.sign));
}

export function isNumberType(type: string): boolean {
  return /^(U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)|DOUBLE|FLOAT|DECIMAL\(\d+,\d+\))$/.test(type);
}

function significantDigits(number: string): string {
  return builtIn`trim(regexp_replace(${number}, 'e.*|[-.]', '', 'g'), '0')`;
}

/** SQL for what a reading gave as this type; NULL if that would change any of its digits. */
export function exactNumberSql(meaning: string, type: string): string {
  return withValue(meaning, '_plain', (plain) => {
    const cast = builtIn`TRY_CAST(rtrim(${plain}, '.') AS ${type})`;
    if (type !== 'DOUBLE' && type !== 'FLOAT') {
      const scale = /,(\d+)\)$/.exec(type)?.[1] ?? 0;
      return builtIn`CASE WHEN length(split_part(${plain}, '.', 2)) <= ${scale} THEN ${cast} END`;
    }
    // Programs print a float either with the fewest digits that tell it apart, or with a fixed number of them.
    const digits = significantDigits(plain);
    const fixed = builtIn`printf('%.' || least(greatest(length(${digits}) - 1, 0), 60) || 'e', ${cast}::DOUBLE)`;
    return `CASE WHEN ${digits} = ${significantDigits(`${cast}::VARCHAR`)} THEN ${cast}
      WHEN ${digits} = ${significantDigits(fixed)} THEN ${cast} END`;
  });
}
