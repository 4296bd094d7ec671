import { resolve } from 'node:path';
import { EnrichError } from '../errors.js';
import { AUTO } from '../nlp/lang/index.js';
import { SHIPPED_MODELS, shippedModelOf, statedChecksum, statedLanguage } from '../nlp/model/model-file.js';
import { selectLanguage } from '../nlp/selection.js';
import type { ModelFile, PipelineSpec } from '../nlp/spec.js';
import type { PipelineOptions } from './options.js';

const fileAt = (path: string): ModelFile => ({
  path,
  checksum: statedChecksum(path),
  language: statedLanguage(path).code,
});

/** A user's model sets the language. With `auto`, it takes the place of its language's shipped one. */
export function chooseModels(
  options: PipelineOptions,
): Pick<PipelineSpec, 'language' | 'model' | 'otherModels'> {
  const asked = options.language === undefined ? undefined : selectLanguage(options.language);
  const model = fileAt(options.model === undefined ? shippedModelOf(asked) : resolve(options.model));
  const language = asked ?? model.language;
  if (language !== AUTO && language !== model.language) {
    throw new EnrichError(
      'usage',
      `The model ${model.path} is for ${statedLanguage(model.path).name}, and does not go with --language ${language}. Leave that out, or train a model with it.`,
    );
  }
  const others = language === AUTO ? [...SHIPPED_MODELS].filter(([code]) => code !== model.language) : [];
  return { language, model, otherModels: others.map(([, path]) => fileAt(path)) };
}
