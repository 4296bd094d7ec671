import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readTermsFile } from '../../src/input/terms-file.js';
import { bytes, folderWith, utf16 } from './support.js';

const read = (content, warn?) => readTermsFile(join(folderWith({ 'terms.csv': content }), 'terms.csv'), warn);
const CLEAN = 'term,label,id\n"Café, Inc",ORG,007\nNA,PLACE,\n';

test.each([
  ['a clean file', CLEAN],
  ['gzip', gzipSync(CLEAN)],
  ['UTF-16 with tabs', utf16('\ufeffterm\tlabel\tid\r\nCafé, Inc\tORG\t007\r\nNA\tPLACE\t\r\n', 'be')],
  [
    'Windows-1252 with a title',
    bytes('Codes;;;\n\nID;Note; Label ;Term\n007;x;ORG; Caf\xe9, Inc \n;;PLACE;NA\n;;;'),
  ],
])('%s gives the same terms', (_, content) => {
  expect(read(content)).toEqual([
    { term: 'Café, Inc', label: 'ORG', id: '007' },
    { term: 'NA', label: 'PLACE', id: null },
  ]);
});

test('the id column is optional, and 150,000 terms keep their order', () => {
  const terms = read(`term,label\n${Array.from({ length: 150_000 }, (_, at) => `term ${at},X\n`).join('')}`);
  expect([terms.length, terms.at(-1)]).toEqual([150_000, { term: 'term 149999', label: 'X', id: null }]);
});

test('a guess is reported without a flag that does not apply', () => {
  const warnings = [];
  read(bytes('term,label\ncaf\xe9,X'), (message) => warnings.push(message));
  expect(warnings).toEqual([expect.stringMatching(/Windows-1252.*save it as UTF-8/)]);
});

test.each([
  ['name,kind\na,b', /terms\.csv: the header has "name", "kind"\. A dictionary is/],
  ['', /the file is empty/],
  ['term,label,id\n\n', /the dictionary has no terms/],
  ['term,label\na,X\nb,\n', /line 3: the term "b" has no label/],
  ['term,label\n ,X\n', /line 2: the term is empty/],
  ['term,label\nAcme, Inc,ORG\n', /line 2: the row has 3 cells.*\n.*holds a comma\.$/],
  ['PK\x03\x04', /xlsx.*A dictionary is a CSV file/],
])('%j is refused', (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test('a missing file is named', () => {
  expect(() => readTermsFile('missing.csv')).toThrow(/^missing\.csv: cannot be read: no such file/);
});
