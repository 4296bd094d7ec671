import { builtIn } from '../../db/built-in.js';
import { quoteText, sameName } from '../../db/quote.js';
import { type ColumnInfo, findColumn } from '../../db/tables.js';
import { EnrichError, listed } from '../../errors.js';
import { ROW_NUMBER } from '../../incremental/snapshot.js';
import type { NameList } from '../../nlp/selection.js';
import type { SourceContext } from './context.js';
import { distinct, type Field, fieldOf, type Fields } from './fields.js';
import { guessId, guessText, type Hints, isString } from './guess.js';
import { EVERY_COLUMN, findNamed } from './names.js';

/** What the output takes from the source. */
export interface Choice {
  readonly id: readonly Field[];
  readonly text: Field;
  /** What the text is made of: itself, or the fields that are joined. */
  readonly parts: readonly Field[];
  readonly keep: readonly Field[];
}

/** What several texts that are joined are called in the output. */
export const JOINED_TEXT = 'text';

function refuse(message: string): never {
  throw new EnrichError('usage', message);
}

async function namedTexts(fields: Fields, list: NameList): Promise<Field[]> {
  const parts = await fields.all('--text', list);
  return parts.length > 0 ? parts : [await fields.one('--text', [list].flat().join())];
}

function checkText({ name, type }: Field): void {
  // A column of nothing but NULL has no type of its own.
  if (isString(type) || ['JSON', '"NULL"'].includes(type)) return;
  const remedy = /^(STRUCT|MAP)/.test(type)
    ? `Give --text a path into it, as in ${name}.KEY.`
    : 'Choose another with --text, or cast it in a --query.';
  refuse(`The column "${name}" is ${type}, not text. ${remedy}`);
}

function joined(parts: readonly Field[]): Field {
  const values = parts.map(({ sql }) => `${sql}::VARCHAR`).join(', ');
  const sql = builtIn`CASE WHEN COALESCE(${values}) IS NOT NULL THEN concat_ws(${quoteText('\n\n')}, ${values}) END`;
  return { name: JOINED_TEXT, type: 'VARCHAR', sql };
}

/** What `*` stands for. It leaves out the columns that could be named only with an error. */
function otherColumns(run: SourceContext, others: readonly ColumnInfo[], added: readonly string[]): Field[] {
  const clashing = others.filter(({ name }) => added.some((other) => sameName(name, other)));
  if (clashing.length > 0) {
    run.warn(
      `--keep '*' leaves out ${listed(clashing.map(({ name }) => `"${name}"`))}, since the output has its own. To keep such a column, rename it in a --query.`,
    );
  }
  return others.filter((column) => !clashing.includes(column)).map(fieldOf);
}

/** `others` are not guessed to be the text. `cast` are the fields that `--cast` names. */
async function chooseText(
  run: SourceContext,
  fields: Fields,
  hints: Hints,
  others: readonly Field[],
  cast: readonly Field[],
): Promise<Pick<Choice, 'text' | 'parts'>> {
  const { text } = run.options;
  const parts =
    text === undefined ? [await guessText(run, hints, [...others, ...cast])] : await namedTexts(fields, text);
  parts.forEach(checkText);
  if (parts.length > 1) return { text: joined(parts), parts };
  if (findColumn(cast, parts[0].name)) refuse(`--cast cannot change "${parts[0].name}", which is the text.`);
  return { text: parts[0], parts };
}

/** Picks the text, and keeps nothing but the column of labels. */
export async function chooseLabelled(
  run: SourceContext,
  fields: Fields,
  hints: Hints,
  cast: readonly Field[],
  name: string,
): Promise<Choice> {
  const label = await fields.one('--label', name);
  if (/^(?:STRUCT|MAP|UNION)|\]$/.test(label.type))
    refuse(
      `The column "${label.name}" is ${label.type}, but a row can have one label only. Give --label a path into it, or choose one in a --query.`,
    );
  const { text, parts } = await chooseText(run, fields, hints, [label, ...guessId(hints)], cast);
  if (parts.some((part) => part.name === label.name))
    refuse(
      `"${label.name}" is both the label and a text, so it would give the answer away. Name the texts with --text.`,
    );
  return {
    id: [],
    text: sameName(text.name, label.name) ? { ...text, name: 'the texts' } : text,
    parts,
    keep: [label],
  };
}

/** Picks the id, text and kept columns. What `--cast` names is kept too. `computed` are the output's own columns. */
export async function chooseRoles(
  run: SourceContext,
  fields: Fields,
  hints: Hints,
  cast: readonly Field[],
  computed: readonly string[],
): Promise<Choice> {
  const { options } = run;
  const id = options.id === undefined ? guessId(hints) : await fields.all('--id', options.id);
  const { text, parts } = await chooseText(run, fields, hints, id, cast);
  const isJoined = parts.length > 1;

  const added = id.length === 0 ? [ROW_NUMBER, ...computed] : computed;
  const asked: Field[] = [];
  for (const name of fields.split(options.keep ?? [])) {
    if (name.trim() !== EVERY_COLUMN || findNamed(fields.columns, name))
      asked.push(await run.gaps.field(fields, '--keep', name));
    else {
      const others = hints.keepable.filter((column) => !findColumn([...id, ...parts], column.name));
      asked.push(...otherColumns(run, others, [...added, text.name]));
    }
  }
  const taken = isJoined ? id : [...id, text];
  const keep = distinct([...asked, ...cast]).filter(
    ({ name }) => !taken.some((field) => field.name === name),
  );

  const carried = distinct([...taken, ...keep]);
  if (isJoined && findColumn(carried, text.name)) {
    refuse(
      `The joined texts are called "text" in the output, so the source's column of that name cannot be kept or be the id. Rename it in a --query, or leave it out.`,
    );
  }
  const clash = carried.find(({ name }) => added.some((other) => sameName(name, other)));
  if (clash) {
    refuse(
      `The source's column "${clash.name}" clashes with an output column of that name. Rename it in a --query, or leave it out.`,
    );
  }
  const twin = carried.find((field) => findColumn(carried, field.name) !== field);
  if (twin)
    refuse(
      `Two paths differ only in letter case, as columns cannot: ${twin.name}. Extract one in a --query.`,
    );
  return { id, text, parts, keep };
}
