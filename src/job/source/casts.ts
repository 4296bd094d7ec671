import { builtIn, withValue } from '../../db/built-in.js';
import { isNumberType } from '../../db/casts/numbers.js';
import {
  type Example,
  firstWhere,
  survey,
  type Values,
  withValues,
  writtenSql,
} from '../../db/casts/reading.js';
import { asStringSql, CAST_TYPES, type Caster, casterFor, type Conversion } from '../../db/casts/types.js';
import { quoteText } from '../../db/quote.js';
import { describeColumns, findColumn } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import { excerpt } from '../../input/source.js';
import type { SourceContext } from './context.js';
import { type CastRequest, parseCasts } from './cast-option.js';
import type { Field, Fields } from './fields.js';

/** An entry of `--cast` that makes sense, before any value has been looked at. */
export interface Cast {
  readonly request: CastRequest;
  readonly field: Field;
  /** As DESCRIBE spells it. */
  readonly type: string;
  readonly caster: Caster;
}

/** The source is read again for the snapshot, and may have changed by then. */
const CHANGED = quoteText(
  'Cannot apply --cast to a value that entered the source while it was read. Run again.',
);

const MEANINGS: Readonly<Record<string, string>> = {
  DMY: 'the day first',
  MDY: 'the month first',
  point: 'a decimal point',
  comma: 'a decimal comma',
};

/** The option with another format, ready for a shell. */
function spelled({ column, type }: CastRequest, format: string): string {
  const entry = `${column}=${type}:${format}`;
  return `--cast ${/^[\w.=:%/-]+$/.test(entry) ? entry : `'${entry.replaceAll("'", `'\\''`)}'`}`;
}

function waysToSay({ request, caster: { choices, pattern } }: Cast): string {
  const formats = [...choices.filter(Boolean), ...(pattern ? [pattern] : [])];
  return formats.map((format) => spelled(request, format)).join(' or ');
}

/** Undefined if DuckDB refuses the expression. */
async function typeOf(run: SourceContext, expression: string): Promise<string | undefined> {
  const columns = await describeColumns(run.connection, `(SELECT ${expression})`).catch(() => undefined);
  run.throwIfAborted();
  return columns?.[0].type;
}

async function checkFormat(run: SourceContext, cast: Cast): Promise<void> {
  const { column, type, format } = cast.request;
  if (format === undefined) return;
  if (cast.caster.takes(format) && (await typeOf(run, `try_strptime('', ${quoteText(format)})`))) return;
  const remedy = waysToSay(cast) ? `Write, for example, ${waysToSay(cast)}` : 'That type takes none.';
  throw new EnrichError('usage', `--cast ${column}=${type} cannot use the format "${format}". ${remedy}`);
}

export async function findCasts(run: SourceContext, fields: Fields): Promise<Cast[]> {
  const casts: Cast[] = [];
  for (const request of parseCasts(run.options.cast)) {
    const field = await run.gaps.field(fields, '--cast', request.column);
    if (
      findColumn(
        casts.map((cast) => cast.field),
        field.name,
      )
    )
      throw new EnrichError('usage', `--cast names "${field.name}" twice. Give it one type.`);
    const type = (await typeOf(run, `CAST(NULL AS ${request.type})`)) ?? '';
    const caster = casterFor(type);
    if (!caster)
      throw new EnrichError(
        'usage',
        `--cast cannot make the type ${request.type}. It takes types such as ${CAST_TYPES}.`,
      );
    casts.push({ request, field, type, caster });
    await checkFormat(run, casts.at(-1)!);
  }
  return casts;
}

/** Finds the one conversion that suits every value, or says why there is none. */
async function chooseConversion(
  run: SourceContext,
  cast: Cast,
  values: Values,
  isPrivate: boolean,
): Promise<Conversion> {
  const { request, field, type, caster } = cast;
  const shown = ({ written }: Example): string => (isPrivate ? 'the value' : excerpt(written));
  const about = (example: Example): string => `${example.place}: ${shown(example)} in "${field.name}"`;
  const stop = (example: Example, problem: string): never => {
    throw new EnrichError('failed', `${about(example)} ${problem}`);
  };

  // DuckDB spells the numbers of a typed column itself.
  const given = isNumberType(field.type) && isNumberType(type) ? 'point' : request.format;
  const conversions = await caster.conversions(values, given === undefined ? caster.choices : [given]);
  const { best, unread, rival } = await survey(values, conversions);
  if (rival) {
    const [one, other] = [best, rival.reading].map(({ format }) => MEANINGS[format]);
    stop(
      rival.example,
      `could have ${one} or ${other}, and no other value settles it.\nSay which: ${waysToSay(cast)}`,
    );
  }
  if (unread) {
    const other = conversions.find((conversion) => conversion !== best);
    const onlyBy = (one: Conversion, another: Conversion): Promise<Example | undefined> =>
      firstWhere(values, `${one.read('written')} IS NOT NULL AND ${another.read('written')} IS NULL`);
    const isMixed = other && (await onlyBy(other, best))?.written === unread.written;
    const against = isMixed && (await onlyBy(best, other));
    if (against) {
      stop(
        unread,
        `has ${MEANINGS[other.format]}, but ${shown(against)} (${against.place}) has ${MEANINGS[best.format]}.\n` +
          'Mend the source, or take each kind of row in a run of its own with --where.',
      );
    }
    const remedies = [
      caster.pattern && `spell out its format, as in ${spelled(request, caster.pattern)}`,
      'mend the source',
      'or make such values NULL in a --query, with nullif().',
    ];
    const asked = request.format === undefined ? '' : ` with the format ${request.format}`;
    stop(unread, `cannot be read as ${type}${asked}.\nYou can ${remedies.filter(Boolean).join(', ')}`);
  }
  const inexact = await firstWhere(values, `${best.convert('written')} IS NULL`);
  if (inexact)
    stop(inexact, `does not fit ${type}.\n${best.ifInexact((format) => spelled(request, format))}`);
  for (const { condition, says } of best.assumptions) {
    const example = await firstWhere(values, condition);
    if (example) run.warn(`${about(example)} ${says}.`);
  }
  return best;
}

/**
 * The field as its new type, once all its values in `rows` are known to fit. `place` is SQL that tells the user which
 * row this is. The values of a field that `isPrivate` stay out of messages.
 */
export async function applyCast(
  run: SourceContext,
  cast: Cast,
  { rows, place, isPrivate }: { rows: string; place: string; isPrivate: boolean },
): Promise<Field> {
  const { name, type: before, sql } = cast.field;
  const { type } = cast;
  if (type === before) return cast.field;
  if (type === 'VARCHAR') return { name, type, sql: asStringSql(sql, before) };
  if (type === 'JSON' && before !== 'VARCHAR') return { name, type, sql: builtIn`to_json(${sql})` };
  const { settings } = run.database;
  const written = writtenSql(asStringSql(sql, before));
  const { convert } = await settings.withEnoughMemory(() =>
    withValues(
      run.connection,
      `SELECT ${written} AS written, ${place} AS place FROM ${rows}`,
      (values) => chooseConversion(run, cast, values, isPrivate),
      (read) => settings.asUser(read),
    ),
  );
  const checked = (value: string): string =>
    builtIn`CASE WHEN ${value} IS NOT NULL THEN COALESCE(${convert(value)}, error(${CHANGED})) END`;
  return { name, type, sql: withValue(written, '_written', checked) };
}
