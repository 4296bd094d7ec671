// Puts what training/teacher/learn_meanings.py wrote into a model: `add-meanings.js MEANINGS MODEL OUT`.
import { readFileSync } from 'node:fs';
import { MEANING_WIDTH, type MeaningsPart, pieceKey, SIZE_STEPS } from '../../dist/nlp/classify/meanings.js';
import { VECTOR_STEP } from '../../dist/nlp/model/lexicon.js';
import { encodeModel, readModel } from '../../dist/nlp/model/model-file.js';
import { writeWholeFile } from '../../dist/write-file.js';

/** The teacher marks a piece that goes on with a word. Those of other scripts are left out. */
const KEPT_PIECE = /^(?:(?:##)?[a-z\d]+|[!-~£€])$/;

const [meaningsFile, modelFile, out] = process.argv.slice(2);

const pieces = Object.entries(JSON.parse(readFileSync(meaningsFile, 'utf8')) as Record<string, number[]>)
  .filter(([name]) => KEPT_PIECE.test(name))
  .map(([name, vector]) => ({
    key: pieceKey(name.replace(/^##/, ''), !name.startsWith('##')),
    vector,
    size: Math.hypot(...vector) / Math.sqrt(MEANING_WIDTH),
  }))
  .sort((a, b) => a.key - b.key);

const vectors = new Uint8Array((pieces.length * MEANING_WIDTH) / 2);
pieces.forEach(({ vector, size }, piece) => {
  vector.forEach((value, unit) => {
    const level = Math.min(15, Math.max(0, Math.round(value / size / VECTOR_STEP + 7.5)));
    vectors[(piece * MEANING_WIDTH + unit) >> 1] |= level << (4 * (unit & 1));
  });
});
const largest = Math.max(...pieces.map(({ size }) => size));
const meanings: MeaningsPart = {
  settings: null,
  arrays: {
    keys: Uint32Array.from(pieces, ({ key }) => key),
    vectors,
    sizes: Uint8Array.from(pieces, ({ size }) =>
      Math.max(0, Math.round(255 + SIZE_STEPS * Math.log2(size / largest))),
    ),
  },
};
const model = readModel(modelFile);
writeWholeFile(out, encodeModel({ ...model, parts: { ...model.parts, meanings } }));
