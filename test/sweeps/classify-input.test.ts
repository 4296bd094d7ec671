import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, scratchFolder } from '../support/command.js';
import { write } from '../learn/corpus.js';
import { jsonLines, tickets } from '../learn/tickets.js';
import { attempt, LABELLED, predictor, trained } from '../learn/classifier.js';

test.each([
  [
    'a query',
    ({ body, category }) => ({ a: body, b: category }),
    ['--query', 'SELECT a AS text, b FROM file', '--label', 'b'],
  ],
  ['a path', ({ body, category }) => ({ text: body, of: { kind: category } }), ['--label', 'of.kind']],
  [
    'several texts',
    ({ body, category }) => ({ a: 'Ticket', b: body, text: category }),
    ['--text', 'a,b', '--label', 'text'],
  ],
  ['a guessed text', ({ body, category }) => ({ row_number: body, category }), ['--label', 'category']],
])('the source may have %s', (name, shape, flags) => {
  const { summary, stderr } = trained(tickets(90).map(shape), [...flags, '--epochs', '15']);
  expect(summary).toMatchObject({
    labels: ['account', 'billing', 'delivery'],
    texts: 90,
    heldOut: { accuracy: 100 },
  });
  expect(stderr.includes('The texts are taken from "row_number"')).toBe(name === 'a guessed text');
});

test('labels stay as they are written, and doubtful ones are named', () => {
  const names = { billing: '__proto__', delivery: 'it\'s\n"late" 😀', account: '007' };
  const rows = tickets(60).map((row) => ({ ...row, category: names[row.category] }));
  const odd = [' 007', '', '\u00a0'].map((category) => ({ body: 'I cannot log in.', category }));
  const { summary, stderr, model } = trained([...rows, ...odd], [...LABELLED, '--epochs', '20']);
  expect(summary).toMatchObject({
    labels: [' 007', '007', '__proto__', names.delivery],
    skipped: { unlabelled: 2 },
  });
  expect(stderr).toMatch(
    /differ only in letter case or spaces.*" 007", "007".*\n.*fewer than 5 rows.*" 007"/,
  );
  expect(predictor(model)('My parcel is late.').predicted_label).toBe(names.delivery);
});

test.each([
  [
    ['--label', 'category', '--text', 'body', '--where', "category = 'billing'"],
    'Every labelled row has the same value in "category"',
  ],
  [
    ['--label', 'id', '--text', 'body'],
    '"id" has 30 distinct values in 30 rows, so it is no column of categories',
  ],
  [['--label', 'kind'], 'no column "kind" for --label. Its columns: id, body, category'],
  [['--label', 'category', '--text', 'body,category'], '"category" is both the label and a text'],
  [['--text', 'body'], 'Name the column of labels with --label.'],
  [[...LABELLED, '--where', 'false'], 'The source has no rows'],
  [[...LABELLED, '--max-chars', '5'], 'No labelled row has a text in "body" that can be read'],
  [['--query', 'SELECT body AS text, NULL AS c FROM file', '--label', 'c'], 'No row has a label in "c"'],
  [
    ['--query', 'SELECT body AS text, [category] AS c FROM file', '--label', 'c'],
    'a row can have one label only',
  ],
  [
    ['--query', "SELECT 'Hi' AS text, category FROM file", '--label', 'category'],
    'Every labelled row has the same text',
  ],
  [[...LABELLED, 'gold.conllu'], 'does not go with gold files'],
])('%j is refused', (flags, message) => {
  const { status, stderr, model } = attempt(tickets(30), flags);
  expect([status, existsSync(model)]).toEqual([2, false]);
  expect(stderr).toContain(message);
});

test('an interrupted training writes nothing', async () => {
  const cwd = scratchFolder();
  write(cwd, 'rows.jsonl', jsonLines(tickets(900)));
  const args = ['train', '--file', 'rows.jsonl', ...LABELLED, '--out', 'my.model'];
  const child = spawn(process.execPath, [BIN, ...args], { cwd });
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect([(await once(child, 'exit'))[0], readdirSync(cwd)]).toEqual([130, ['rows.jsonl']]);
});
