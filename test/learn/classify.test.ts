import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { DEFAULT_COLUMNS } from '../../src/nlp/columns.js';
import { awkwardText } from '../nlp/awkward-text.js';
import { enrich, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { write } from './corpus.js';
import { jsonLines, tickets } from './tickets.js';
import { LABELLED, PREDICTED, predictor } from './classifier.js';

describe('a classifier trained on a table', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'enrich-test-'));
  const [db, model] = [join(cwd, 'help.duckdb'), join(cwd, 'tickets.model')];
  const command = (...args) => enrich(args, { cwd });
  let training;

  beforeAll(async () => {
    const rows = tickets(900).map((row) => (row.id < 750 ? row : { ...row, category: null }));
    const file = write(cwd, 'rows.jsonl', jsonLines([...rows, { id: 900, body: null, category: 'billing' }]));
    await query(db, `CREATE TABLE tickets AS FROM read_json('${file}')`);
    const before = readFileSync(db);
    training = command('train', '--table', 'tickets', ...LABELLED, '--out', 'tickets.model');
    expect(readFileSync(db).equals(before)).toBe(true);
  });
  afterAll(() => rmSync(cwd, { recursive: true }));

  test('tells its progress, its scores and what it skipped', () => {
    expect(training.stderr).toMatch(/^(Training: \d+%, loss [\d.]+, .* left\n){10}$/);
    expect(training.stdout).toMatch(
      /^Accuracy on 600 held-out rows: 100.0%. Always guessing the commonest label, "account", gives 33.3%./,
    );
    expect(training.stdout).toMatch(/\ndelivery +100.0 +100.0 +100.0 +200\n/);
    expect(training.stdout).toMatch(
      /150 rows without a label.\nSkipped 1 labelled row without a text to read.\nTrained 3 labels on 750 rows/,
    );
    expect(readdirSync(cwd).sort()).toEqual(['help.duckdb', 'rows.jsonl', 'tickets.model']);
  });

  test('fills in the other rows, and leaves the other columns as they were', async () => {
    const job = ['--table', 'tickets', '--text', 'body', '--json', '--quiet'];
    command(...job, '--out', 'plain');
    command(...job, '--out', 'nlp', '--model', model);
    const rows = await query(db, 'FROM nlp ORDER BY id');
    expect(Object.keys(rows[0])).toEqual(['id', 'body', ...DEFAULT_COLUMNS, ...PREDICTED]);
    expect(await query(db, `SELECT * EXCLUDE (${PREDICTED}) FROM nlp ORDER BY id`)).toEqual(
      await query(db, 'FROM plain ORDER BY id'),
    );
    expect(rows.map((row) => row.predicted_label)).toEqual([
      ...tickets(900).map((row) => row.category),
      null,
    ]);
    expect(JSON.parse(command(...job, '--out', 'nlp', '--model', model).stdout).computed).toBe(0);

    const { body, predicted_label, predicted_score } = rows[800];
    const piped = enrich(['pipe', '--model', model], { input: JSON.stringify({ text: body }) });
    expect(JSON.parse(piped.stdout)).toMatchObject({ predicted_label, predicted_score });
    const sql = 'SELECT unnest(nlp(body)) FROM tickets WHERE id = 800';
    expect(JSON.parse(command('sql', sql, '--model', model, '--format', 'jsonl').stdout)).toMatchObject({
      predicted_label,
      predicted_score,
    });
  });

  test('is left out of `default` and `all`', () => {
    for (const columns of ['default', 'all'])
      expect(createPipeline({ model, columns }).columns).toEqual(createPipeline({ columns }).columns);
  });

  test('knows words that mean the same as those it was shown, and doubts what it knows nothing of', () => {
    const predict = predictor(model);
    const labels = ['fees', 'mail truck', 'authentication'].map((text) => predict(text).predicted_label);
    expect(labels).toEqual(['billing', 'delivery', 'account']);
    expect(predict(' ')).toEqual({ predicted_label: 'account', predicted_score: 0.333333 });
    expect(predict('Hello, thanks.').predicted_score).toBeLessThan(0.9);
  });

  test('gives any text a chance, whatever it read before', () => {
    const [used, texts] = [predictor(model), fc.sample(awkwardText, { seed: 1, numRuns: 300 })];
    const forwards = texts.map((text) => used(text));
    // More words than are remembered.
    used(Array.from({ length: 150_000 }, (_, at) => `w${at}`).join(' '));
    expect(texts.toReversed().map((text) => used(text))).toEqual(forwards.toReversed());
    for (const { predicted_score } of forwards)
      expect(predicted_score >= 0.333333 && predicted_score < 1).toBe(true);
  });

  test('is scored by enrich eval, which knows the rows that it was trained on', () => {
    const rows = [...tickets(60, { seed: 2 }), { body: 'My parcel is late.', category: 'rant\u001b[2J' }];
    const file = write(scratchFolder(), 'new.jsonl', jsonLines(rows));
    const fresh = command('eval', '--file', file, ...LABELLED, '--model', model);
    expect(fresh.stdout).toMatch(/^Accuracy on 61 rows: 98.4%\. .* gives 32.8%/);
    expect(fresh.stdout).toMatch(/rant\\u001b\[2J +delivery +My parcel is late. +1\n$/);
    expect(fresh.stderr).toMatch(
      /^enrich: warning: The model was not trained on these labels.*"rant\\u001b\[2J"\.\n$/,
    );

    const again = command(
      'eval',
      '--table',
      'tickets',
      '--where',
      'id < 90',
      ...LABELLED,
      '--model',
      model,
      '--json',
    );
    expect(JSON.parse(again.stdout)).toMatchObject({ texts: 90, accuracy: 100, baseline: 33.3 });
    expect(again.stderr).toContain('trained on about 100% of these texts');
  });

  test('never takes the place of its own source', () => {
    const before = readFileSync(db);
    for (const source of [
      ['--table', 'tickets', '--out', db],
      ['--file', 'rows.jsonl', '--out', 'rows.jsonl'],
    ])
      expect(command('train', ...source, ...LABELLED, '--replace').stderr).toContain(
        'is an input of the training',
      );
    expect(readFileSync(db).equals(before)).toBe(true);
  });
});

test('a model without a classifier says so', () => {
  expect(() => createPipeline({ columns: 'predicted_label' })).toThrow(
    'The shipped model has no classifier. Use a model made by enrich train --label',
  );
  expect(enrich(['eval', '--query', 'SELECT 1', '--label', 'a']).stderr).toContain(
    '--label scores a classifier',
  );
});
