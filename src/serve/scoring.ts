// MLflow's scoring protocol, as mlflow/pyfunc/scoring_server and mlflow/utils/proto_json_utils.py read it.
import { listed } from '../errors.js';
import { CsvParser } from '../input/csv/parser.js';
import { type AnalyzeRequest, toAnalyzeRequest } from './analyze-request.js';
import { isObject, parseJson } from './body.js';
import { HttpError, quoted } from './http-error.js';
import { checkTextCount, type Limits, mostValues, tooManyValues } from './limits.js';

export const CSV_TYPE = 'text/csv';

/** Rows by column name. A row may lack a column, which is then null. */
type Frame = readonly Readonly<Record<string, unknown>>[];

function refuse(message: string): never {
  throw new HttpError('bad_request', message);
}

/** Filling a table makes more than the body held, so the limits on a body apply again. */
function checkFilledSize(values: number, chars: number, limits: Limits): void {
  if (values > mostValues(limits)) throw tooManyValues(limits);
  if (chars > limits.maxBodyBytes)
    throw new HttpError('too_large', 'A single value is too long to stand in every row. Send fewer rows.');
}

/** Rows given as objects, as arrays or as single values. As in pandas, unnamed columns are numbered, and short rows end in nulls. */
function fromRows(rows: unknown, what: string, limits: Limits, names?: readonly unknown[]): Frame {
  if (!Array.isArray(rows)) refuse(`${what} must be an array of rows.`);
  checkTextCount(rows.length, limits);
  return rows.map((row: unknown, index) => {
    if (isObject(row)) return row;
    const cells: unknown[] = Array.isArray(row) ? row : [row];
    if (names && cells.length > names.length)
      refuse(`Row ${index} of ${what} has ${cells.length} values for ${names.length} columns.`);
    if (names && cells.length < names.length) checkFilledSize(rows.length * names.length, 0, limits);
    const keys = names ?? [...cells.keys()];
    return Object.fromEntries(keys.map((key, column) => [String(key), cells[column] ?? null]));
  });
}

/** As in pandas, a single value stands in every row. */
function fromColumns(columns: Record<string, unknown>, what: string, limits: Limits): Frame {
  const values = Object.values(columns);
  const [length = 1, other] = new Set(values.filter(Array.isArray).map((cells) => cells.length));
  if (values.length === 0 || other !== undefined) refuse(`${what} must hold columns of one length.`);
  checkTextCount(length, limits);
  const repeated = values.filter((value) => typeof value === 'string').join('');
  checkFilledSize(length * values.length, length * repeated.length, limits);
  const rows = Array.from({ length }, (_, row) =>
    values.map((cells): unknown => (Array.isArray(cells) ? cells[row] : cells)),
  );
  return fromRows(rows, what, limits, Object.keys(columns));
}

function fromSplit(split: unknown, what: string, limits: Limits): Frame {
  const shape = `${what} must be an object with "data", and optionally "columns" and "index".`;
  if (!isObject(split) || !('data' in split)) refuse(shape);
  if (Object.keys(split).some((key) => !['data', 'columns', 'index'].includes(key))) refuse(shape);
  const names = split.columns ?? undefined;
  const isName = (name: unknown): boolean => typeof name === 'string' || typeof name === 'number';
  if (names !== undefined && !(Array.isArray(names) && names.every(isName)))
    refuse(`${what}.columns must be an array of names.`);
  const { data } = split;
  if (isObject(data)) {
    const columns = names
      ? names.map((name) => [name, Object.hasOwn(data, name) ? data[name] : null])
      : Object.entries(data);
    return fromColumns(Object.fromEntries(columns), `${what}.data`, limits);
  }
  const isShort = (row: unknown): boolean => Array.isArray(row) && row.length < (names?.length ?? 0);
  if (Array.isArray(data) && data.length > 0 && data.every(isShort))
    refuse(`Row 0 of ${what}.data has ${data[0].length} values for ${names?.length} columns.`);
  return fromRows(data ?? [], `${what}.data`, limits, names);
}

/** TensorFlow Serving's forms: rows, one value, or an object of columns. */
function fromTensors(value: unknown, what: string, limits: Limits): Frame {
  if (isObject(value)) return fromColumns(value, what, limits);
  return fromRows(typeof value === 'string' ? [value] : value, what, limits);
}

const FORMATS = {
  dataframe_records: fromRows,
  dataframe_split: fromSplit,
  instances: fromTensors,
  inputs: fromTensors,
};

export const FORMAT_NAMES = Object.keys(FORMATS) as (keyof typeof FORMATS)[];

/** The column that is asked for, else `text` in any letter case, else the only column, else the only one of strings. */
function textColumn(frame: Frame, wanted: unknown): string {
  const names = [...new Set(frame.flatMap(Object.keys))];
  const present = `The columns are: ${listed(names.map(quoted)) || 'none'}.`;
  if (wanted != null)
    return names.find((name) => name === wanted) ?? refuse(`params.text names no column. ${present}`);
  const ofStrings = new Set(
    frame.flatMap((row) => Object.keys(row).filter((name) => typeof row[name] === 'string')),
  );
  const called = names.filter((name) => name.toLowerCase() === 'text');
  const choices = [called.filter((name) => name === 'text'), called, names, [...ofStrings]];
  return (
    choices.find(({ length }) => length === 1)?.[0] ??
    refuse(`Call the column of texts "text", or name it in params.text. ${present}`)
  );
}

function toRequest(frame: Frame, params: Record<string, unknown>, limits: Limits): AnalyzeRequest {
  const column = frame.length > 0 ? textColumn(frame, params.text) : '';
  const texts = frame.map((row, index) => {
    const text = Object.hasOwn(row, column) ? row[column] : null;
    if (typeof text === 'string' || text === null) return text;
    return refuse(`Row ${index} of the column ${quoted(column)} must be a string or null.`);
  });
  return toAnalyzeRequest({ texts, pipeline: params.pipeline, columns: params.columns }, limits);
}

/** As in MLflow, other keys of the body and of `params` are ignored. */
export function fromScoringJson(json: string, limits: Limits): AnalyzeRequest {
  const body = parseJson(json, limits, { nanIsNull: true });
  const formats = isObject(body) ? FORMAT_NAMES.filter((name) => name in body) : [];
  if (!isObject(body) || formats.length !== 1)
    refuse(`The body must be an object with exactly one of the keys ${FORMAT_NAMES.join(', ')}.`);
  const params = body.params ?? {};
  if (!isObject(params)) refuse('params must be an object.');
  const [format] = formats;
  return toRequest(FORMATS[format](body[format], format, limits), params, limits);
}

/** Reads what `DataFrame.to_csv` writes. Blank lines are skipped, as pandas skips them. */
export function fromScoringCsv(csv: string, limits: Limits): AnalyzeRequest {
  const rows: unknown[][] = [];
  const parser = new CsvParser(',', 0);
  let room = mostValues(limits);
  parser.parse(csv, true, ({ cells, line, fault }) => {
    if (fault) refuse(`The CSV has a misplaced quote in line ${line}.`);
    if ((room -= cells.length) < 0) throw tooManyValues(limits);
    if (cells.length > 1 || cells[0] !== null) rows.push(cells);
  });
  if (parser.excess) throw tooManyValues(limits);
  const names = rows.shift()?.map((name) => name ?? '');
  return toRequest(fromRows(rows, 'the CSV', limits, names), {}, limits);
}

const ERROR_CODES: Partial<Record<number, string>> = {
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'RESOURCE_DOES_NOT_EXIST',
  500: 'INTERNAL_ERROR',
  503: 'TEMPORARILY_UNAVAILABLE',
};

/** The keys from which MLflow's clients read an error. */
export function scoringError(status: number, message: string): { error_code: string; message: string } {
  return { error_code: ERROR_CODES[status] ?? 'BAD_REQUEST', message };
}
