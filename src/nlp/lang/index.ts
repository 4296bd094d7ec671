import type { Language } from '../language.js';
import { english } from './en/index.js';

/** By code. */
export const LANGUAGES: ReadonlyMap<string, Language> = new Map(
  [english].map((language) => [language.code, language]),
);
