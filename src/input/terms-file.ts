import type { Term } from '../nlp/spec.js';
import { CsvReader } from './csv/reader.js';
import { Decoder } from './decode.js';
import { binaryFormat } from './formats.js';
import { nameKey } from './header.js';
import { excerpt, excerpts, fileError, LIMITS, type RowSink, type Source } from './source.js';
import { Warnings } from './warnings.js';
import { readWholeFile } from './whole-file.js';

const SHAPE = 'A dictionary is a CSV file with the columns term, label and, optionally, id.';

/**
 * Reads a dictionary: a CSV file with the columns `term`, `label` and, optionally, `id`, saved in any
 * way that `--file` accepts. Cells are trimmed. `warn` is told of guesses, such as the encoding.
 */
export function readTermsFile(path: string, warn?: (message: string) => void): Term[] {
  const bytes = readWholeFile(path, LIMITS.termsBytes, 'Shorten the dictionary.');
  const format = binaryFormat(path, bytes);
  if (format) throw fileError(path, null, `this is a ${format} file. ${SHAPE}`);

  const names: string[] = [];
  let positions: number[] | undefined;
  const findColumns = (): number[] => {
    const found = ['term', 'label', 'id'].map((name) => names.map(nameKey).indexOf(name));
    if (found[0] >= 0 && found[1] >= 0) return found;
    const cause = names.length > 0 ? `the header has ${excerpts(names)}` : 'the file is empty';
    throw fileError(path, null, `${cause}. ${SHAPE}`);
  };
  const terms: Term[] = [];
  const sink: RowSink = {
    column: (name) => names.push(name) - 1,
    add(cells, line) {
      const [term, label, id] = (positions ??= findColumns()).map((at) => cells[at]?.trim());
      if (!term) throw fileError(path, line ?? null, 'the term is empty. Fill it in or remove the row.');
      if (!label) throw fileError(path, line ?? null, `the term ${excerpt(term)} has no label. Give it one.`);
      if (terms.length === LIMITS.terms) {
        const cause = `there are more terms than the limit of ${LIMITS.terms.toLocaleString('en')}`;
        throw fileError(path, line ?? null, `${cause}. Shorten the dictionary.`);
      }
      terms.push({ term, label, id: id || null });
    },
  };
  const warnings = new Warnings();
  const source: Source = {
    path,
    options: { hints: ['term', 'label'] },
    hasFlags: false,
    warn: (message, line) => warnings.about(path, message, line ? `line ${line}` : ''),
  };
  new CsvReader(source, sink).read(new Decoder(source).decode(bytes, true), true);
  findColumns();
  if (terms.length === 0)
    throw fileError(path, null, 'the dictionary has no terms. Add rows below its header.');
  for (const message of warnings.list()) warn?.(message);
  return terms;
}
