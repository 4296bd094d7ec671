// Scores the latest model of the work folder on the development texts that it was not trained on.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { evaluate, scoredColumns } from '../../../dist/learn/score/evaluate.js';
import { createPipeline } from '../../../dist/pipeline/create.js';
import { readLabelled } from './corpora.js';
import { readStep } from './plan.js';

const step = await readStep();
const [tagger, parsed] = ['tagger.model', 'parsed.model'].map((name) => join(step.work, name));
const hasParser = existsSync(parsed) && statSync(parsed).mtimeMs > statSync(tagger).mtimeMs;
for (const folder of ['ud', 'ner']) {
  for (const file of readdirSync(join(step.data, folder)).filter((name) => name.includes('-dev.'))) {
    const texts = readLabelled(step, join(folder, file), 'heldOut');
    const pipeline = createPipeline({
      model: hasParser ? parsed : tagger,
      columns: scoredColumns(texts, hasParser),
    });
    const { scores } = evaluate(texts, (text) => pipeline.analyze(text), step.language);
    console.log(
      file,
      Object.entries(scores)
        .map(([name, { f1 }]) => `${name} ${f1}`)
        .join(', '),
    );
  }
}
