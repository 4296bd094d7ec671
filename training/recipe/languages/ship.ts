// Puts the finished model in model/.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SHIPPED_MODELS } from '../../../dist/nlp/model/model-file.js';
import { writeWholeFile } from '../../../dist/write-file.js';
import { readStep } from './plan.js';

const MOST_BYTES = 10e6;

const { work, language } = await readStep();
const model = readFileSync(join(work, 'parsed.model'));
if (model.length >= MOST_BYTES)
  throw new Error(
    `The model has ${model.length} bytes. Lower mostVectors in plans/${language.code}.ts, and remove ${work}.`,
  );
writeWholeFile(SHIPPED_MODELS.get(language.code)!, model);
