import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { enrich, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';

/**
 * Creates an enriched table whose lists are given, not computed, so that what a report shows does not depend
 * on the model. `entities` maps a piece of the text to its label.
 */
export async function createTable(folder, rows, name = 't') {
  const full = rows.map(({ text, entities = {}, ...rest }, i) => ({
    id: i + 1,
    text,
    ...rest,
    entities: Object.entries(entities).map(([part, label]) => {
      const start_char = [...text.slice(0, text.lastIndexOf(part))].length;
      return { text: part, label, start_char, end_char: start_char + [...part].length };
    }),
  }));
  const shape = `[{"id": "INTEGER", "text": "VARCHAR", "team": "VARCHAR", "year": "INTEGER",
    "verbs": "VARCHAR[]", "adjectives": "VARCHAR[]", "nouns": "VARCHAR[]", "noun_chunks": "VARCHAR[]",
    "entities": [{"text": "VARCHAR", "label": "VARCHAR", "start_char": "INTEGER", "end_char": "INTEGER"}]}]`;
  const sql = `CREATE TABLE ${name} AS SELECT unnest(from_json($1, '${shape}'), max_depth := 2)`;
  await query(join(folder, 'data.duckdb'), sql, [JSON.stringify(full)]);
}

/** Runs the command and returns the page. */
export function writeReport(folder, args) {
  expect(enrich(['report', ...args], { cwd: folder })).toMatchObject({ status: 0, stderr: '' });
  return readFileSync(join(folder, 'report.html'), 'utf8');
}

export function topicsOf(page) {
  return JSON.parse(/id="topics">(.*?)<\/script>/s.exec(page)[1]);
}

export const ROWS = [
  {
    text: '\ufeff😀 The children were happy in Paris, said Paris.',
    team: 'red',
    year: 2001,
    verbs: ['be', 'say'],
    adjectives: ['happy'],
    nouns: ['child', 'Paris', 'Paris'],
    noun_chunks: ['The children', 'Paris', 'Paris'],
    entities: { Paris: 'PERSON' },
  },
  {
    text: 'We like the children and their dogs in Oslo.',
    team: 'red',
    year: 2002,
    verbs: ['like'],
    adjectives: [],
    nouns: ['child', 'dog', 'Oslo'],
    noun_chunks: ['We', 'the children', 'their dogs', 'Oslo'],
    entities: { Oslo: 'GPE' },
  },
  {
    text: 'The dog is in Oslo with another dog.',
    team: 'blue',
    year: 2003,
    verbs: ['be'],
    adjectives: [],
    nouns: ['dog', 'Oslo', 'dog'],
    noun_chunks: ['The dog', 'Oslo', 'another dog'],
    entities: { Oslo: 'GPE' },
  },
  { text: null },
];

export async function folderWith(sql?) {
  const folder = scratchFolder();
  await createTable(folder, ROWS);
  if (sql) await query(join(folder, 'data.duckdb'), sql);
  return folder;
}
