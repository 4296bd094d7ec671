import { posix } from 'node:path';
import { EnrichError } from '../../errors.js';
import { nameKey } from '../header.js';
import {
  type Cell,
  excerpt,
  excerpts,
  fileError,
  LIMITS,
  printable,
  type RowSink,
  rowTooLong,
  type Source,
} from '../source.js';
import { Archive, type Progress } from './archive.js';
import { type NumberFormat, numberFormat } from './numbers.js';
import { SharedStrings } from './shared-strings.js';
import { peekHeader, readSheet } from './sheet.js';
import { TextCollector } from './text-collector.js';

/** The limit for the parts that describe a workbook. */
const SMALL_PART_BYTES = 100_000_000;

interface Link {
  readonly id: string;
  readonly kind: string;
  readonly part: string;
}

interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

/** The parts that a part points to. The package itself is the part ''. */
async function linksOf(archive: Archive, part: string): Promise<Link[]> {
  const folder = posix.dirname(part);
  const file = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const links: Link[] = [];
  if (!archive.has(file)) return links;
  await archive.visit(file, SMALL_PART_BYTES, {
    open(name, { Id: id, Type: type = '', Target: target = '' }) {
      if (name !== 'Relationship') return;
      links.push({ id, kind: posix.basename(type), part: posix.resolve('/', folder, target).slice(1) });
      archive.checkCount(links.length, 'links');
    },
  });
  return links;
}

async function readSheets(
  archive: Archive,
  part: string,
  links: Link[],
): Promise<{ sheets: Sheet[]; from1904: boolean }> {
  const sheets: Sheet[] = [];
  const linksById = new Map(links.toReversed().map((link) => [link.id, link]));
  let from1904 = false;
  await archive.visit(part, SMALL_PART_BYTES, {
    open(name, attributes) {
      if (name === 'workbookPr') from1904 ||= ['1', 'true'].includes(attributes.date1904);
      if (name !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const link = linksById.get(id ?? '');
      if (link?.kind !== 'worksheet') return;
      sheets.push({
        name: attributes.name ?? '',
        part: link.part,
        isHidden: /hidden/i.test(attributes.state),
      });
      archive.checkCount(sheets.length, 'sheets');
    },
  });
  return { sheets, from1904 };
}

async function readStrings(
  archive: Archive,
  part: string,
  path: string,
  strings: SharedStrings,
): Promise<void> {
  const collector = new TextCollector(() => rowTooLong(path, printable(part), 'Shorten it.'));
  await archive.visit(part, LIMITS.xlsxStringBytes, {
    open: (name) => collector.open(name),
    text: (text) => collector.text(text),
    close(name) {
      collector.close(name);
      if (name === 'si') strings.add(collector.take() ?? '');
    },
  });
}

async function readFormats(archive: Archive, part: string, from1904: boolean): Promise<NumberFormat[]> {
  const codes = new Map<string, string>();
  const ids: string[] = [];
  let list = '';
  await archive.visit(part, SMALL_PART_BYTES, {
    open(name, { numFmtId = '0', formatCode }) {
      if (name === 'numFmts' || name === 'cellXfs') list = name;
      if (name === 'numFmt' && list === 'numFmts') codes.set(numFmtId, formatCode);
      if (name === 'xf' && list === 'cellXfs') ids.push(numFmtId);
      archive.checkCount(ids.length + codes.size, 'formats');
    },
    close(name) {
      if (name === list) list = '';
    },
  });
  const formats = new Map(
    [...new Set(ids)].map((id) => [id, numberFormat(Number(id), codes.get(id), from1904)]),
  );
  return ids.map((id) => formats.get(id)!);
}

/** The sheets in question: the one that the user chose, else those that are visible. */
function candidates(sheets: readonly Sheet[], { path, options: { sheet } }: Source): Sheet[] {
  if (sheet === undefined) return sheets.filter(({ isHidden }) => !isHidden);
  const chosen =
    sheets.find(({ name }) => nameKey(name) === nameKey(String(sheet))) ?? sheets[Number(sheet) - 1];
  if (chosen) return [chosen];
  const names = excerpts(sheets.map(({ name }) => name));
  throw new EnrichError(
    'usage',
    `${printable(path)} has no sheet ${excerpt(String(sheet))}. Give --sheet one of ${names}.`,
  );
}

/** The first sheet with all the columns that the user named (else `text`), or else the first that is not empty. */
async function likeliest(
  sheets: readonly Sheet[],
  { options: { hints } }: Source,
  headerOf: (sheet: Sheet) => Promise<Cell[]>,
): Promise<Sheet | undefined> {
  if (sheets.length < 2) return sheets[0];
  const wanted = hints?.length ? hints : ['text'];
  // A hint may name no column of any sheet, as `filename` and a path do.
  let best = { sheet: sheets[0], score: 0 };
  for (const sheet of sheets) {
    const names = (await headerOf(sheet)).map(nameKey);
    const has = (name: string): boolean => names.includes(nameKey(name));
    const found = wanted.flatMap((hint) => (has(hint) ? [true] : hint.split(',').map(has)));
    if (found.every(Boolean)) return sheet;
    const score = Math.min(names.length, 1) + found.filter(Boolean).length;
    if (score > best.score) best = { sheet, score };
  }
  return best.sheet;
}

/** Reads one sheet of the xlsx file at `location`. `progress` is awaited after each piece unpacked. */
export async function readWorkbook(
  location: string,
  source: Source,
  sink: RowSink,
  progress: Progress,
): Promise<void> {
  const archive = await Archive.open(location, source, progress);
  const strings = new SharedStrings(source.path);
  try {
    const main =
      (await linksOf(archive, '')).find(({ kind }) => kind === 'officeDocument')?.part ?? 'xl/workbook.xml';
    if (!archive.has(main) || !/workbook[^/]*\.xml$/i.test(main)) {
      throw fileError(
        source.path,
        null,
        'this zip file is not an xlsx workbook. Unpack it, or save it as xlsx or CSV.',
      );
    }
    const links = await linksOf(archive, main);
    const { sheets, from1904 } = await readSheets(archive, main, links);
    const tried = candidates(sheets, source);
    if (tried.length > 0) archive.checkSize(tried[0].part, LIMITS.xlsxSheetBytes);
    const [shared, styles] = ['sharedStrings', 'styles'].map(
      (kind) => links.find((link) => link.kind === kind && archive.has(link.part))?.part,
    );
    if (shared) await readStrings(archive, shared, source.path, strings);
    const lookups = { strings, formats: styles ? await readFormats(archive, styles, from1904) : [] };
    const sheet = await likeliest(tried, source, ({ part }) => peekHeader(archive, part, lookups, source));
    if (!sheet) return;
    await readSheet(archive, sheet.part, lookups, source, sink);
    if (source.options.sheet === undefined && sheets.length > 1) {
      const others = excerpts(sheets.filter((other) => other !== sheet).map(({ name }) => name));
      source.warn(`only the sheet ${excerpt(sheet.name)} is read, not ${others}. Choose with --sheet.`);
    }
  } finally {
    strings.close();
    archive.close();
  }
}
