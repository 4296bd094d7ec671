import { EnrichError, messageOf } from '../errors.js';

/**
 * Runs `load`, which reads a model or a table and sees no text. Its failure is an EnrichError, which
 * fails the whole run, even where the analysis of a text was the first to need it.
 */
export function loading<T>(what: string, load: () => T, remedy = 'Install enrich again.'): T {
  try {
    return load();
  } catch (error) {
    if (error instanceof EnrichError) throw error;
    const [cause] = messageOf(error).split('\n');
    throw new EnrichError('failed', `${what} could not be loaded: ${cause}\n${remedy}`, { cause: error });
  }
}
