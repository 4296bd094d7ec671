import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encodeModel, readModel, SHIPPED_MODEL } from '../../src/nlp/model/model-file.js';
import { enrich, scratchFolder } from '../support/command.js';
import { write } from './corpus.js';

const shipped = readFileSync(SHIPPED_MODEL);

function changed(at: number, byte: number) {
  const bytes = Buffer.from(shipped);
  bytes[at] = byte;
  return bytes;
}

test('the shipped model is at most 15 MB, and is written back as it was read', () => {
  expect(shipped.length).toBeLessThanOrEqual(15e6);
  expect(encodeModel(readModel(SHIPPED_MODEL)).equals(shipped)).toBe(true);
});

test.each([
  ['a flipped byte', () => changed(5e6, shipped[5e6] ^ 1), 'is damaged: its checksum does not match'],
  ['its end cut off', () => shipped.subarray(0, -1), 'is damaged: its checksum does not match'],
  ['only its first bytes', () => shipped.subarray(0, 20), 'is damaged'],
  [
    'a newer format',
    () => changed(8, 2),
    'has format version 2, but this enrich reads version 1. Upgrade enrich',
  ],
  ['other content', () => Buffer.from('{}'), 'is not an enrich model'],
])('a model with %s gets a one-line error', (_, bytes, message) => {
  const model = write(scratchFolder(), 'bad.model', bytes());
  const { status, stdout, stderr } = enrich(['pipe', '--model', model], { input: '{"text": "Hello"}\n' });
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(message)]);
});

test('a missing model is wrong usage', () => {
  const { status, stderr } = enrich(['pipe', '--model', 'nowhere.model'], { input: '' });
  expect(stderr).toMatch(/Cannot read the model .*nowhere\.model/);
  expect(status).toBe(2);
});
