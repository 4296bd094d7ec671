import type { Language } from '../language.js';
import { german } from './de/index.js';
import { english } from './en/index.js';
import { spanish } from './es/index.js';
import { french } from './fr/index.js';

export const DEFAULT_LANGUAGE = english.code;

/** In place of a code: each text in its own language. */
export const AUTO = 'auto';

/** By code. */
export const LANGUAGES: ReadonlyMap<string, Language> = new Map(
  [english, german, french, spanish].map((language) => [language.code, language]),
);

/** What `--language` takes. */
export const LANGUAGE_CHOICES: readonly string[] = [...LANGUAGES.keys(), AUTO];
