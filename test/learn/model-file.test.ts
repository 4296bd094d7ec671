import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { encodeModel, readModel, SHIPPED_MODEL } from '../../src/nlp/model/model-file.js';
import { enrich, scratchFolder } from '../support/command.js';
import { write } from './corpus.js';

const shipped = readFileSync(SHIPPED_MODEL);
const model = readModel(SHIPPED_MODEL);

function changed(at: number, byte: number) {
  const bytes = Buffer.from(shipped);
  bytes[at] = byte;
  return bytes;
}

test('the shipped model is under 20 MB, and is written back as it was read', () => {
  expect(shipped.length).toBeLessThan(20e6);
  expect(encodeModel(model).equals(shipped)).toBe(true);
});

test.each([
  ['a flipped byte', () => changed(5e6, shipped[5e6] ^ 1), 'is damaged: its checksum does not match'],
  ['its end cut off', () => shipped.subarray(0, -1), 'is damaged: its checksum does not match'],
  ['only its first bytes', () => shipped.subarray(0, 20), 'is damaged'],
  [
    'a newer format',
    () => changed(8, 3),
    'has format version 3, but this enrich reads versions up to 2. Upgrade enrich',
  ],
  [
    'an unknown language',
    () => encodeModel({ ...model, language: { ...model.language, code: 'xx' } }),
    'is for the language "xx", which this enrich lacks. Upgrade enrich',
  ],
  ['other content', () => Buffer.from('{}'), 'is not an enrich model'],
])('a model with %s gets a one-line error', (_, bytes, message) => {
  const path = write(scratchFolder(), 'bad.model', bytes());
  const { status, stdout, stderr } = enrich(['pipe', '--model', path], { input: '{"text": "Hello"}\n' });
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(message)]);
});

test('a missing model is wrong usage', () => {
  const { status, stderr } = enrich(['pipe', '--model', 'nowhere.model'], { input: '' });
  expect(stderr).toMatch(/Cannot read the model .*nowhere\.model/);
  expect(status).toBe(2);
});

test('a model of format 1 gives the values that its release gave', () => {
  const fixture = (name: string) => readFileSync(new URL(`../fixtures/format-1/${name}`, import.meta.url));
  const path = write(scratchFolder(), 'old.model', gunzipSync(fixture('small.model.gz')));
  const pipeline = createPipeline({ columns: 'all', model: path });
  const recorded = JSON.parse(fixture('small-model-values.json').toString());
  expect(recorded.at(-1).values.entities).toContainEqual(expect.objectContaining({ label: 'PART' }));
  for (const { text, values } of recorded) expect(pipeline.analyze(text)).toEqual(values);
});

test('a model can carry further weights, and add columns to the default ones', () => {
  const arrays = { codes: Int8Array.of(-1, 2, 3), weights: Float32Array.of(0.5, -2) };
  const parts = { topics: { settings: { classes: ['a', 'b'] }, arrays } };
  const path = write(
    scratchFolder(),
    'more.model',
    encodeModel({ ...model, parts, addedColumns: ['sentences'] }),
  );
  expect(readModel(path).parts).toEqual(parts);
  const keys = (...flags: string[]) =>
    Object.keys(
      JSON.parse(enrich(['pipe', '--model', path, ...flags], { input: '{"text": "Hi"}\n' }).stdout),
    );
  expect(keys().slice(-2)).toEqual(['entities', 'sentences']);
  expect(keys('--columns', 'default')).not.toContain('sentences');
});
