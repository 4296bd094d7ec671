import type { DuckDBConnection } from '@duckdb/node-api';
import { macrosSql } from '../db/macros.js';
import { EnrichError } from '../errors.js';
import { comparisonSection } from './comparisons.js';
import { readContexts } from './contexts.js';
import { type CorpusOptions, openCorpus } from './corpus.js';
import { entitiesSection, mainColumn, personalDataSection, readTotals, wordsSection } from './frequencies.js';
import type { Figure, Report, Section, Topic } from './model.js';
import { opinionSections } from './opinions.js';
import { readPassages } from './passages.js';

export interface ReportOptions extends CorpusOptions {
  readonly title?: string;
}

function topicsOf({ content }: Figure): Topic[] {
  if ('splits' in content) return content.splits.map(({ topic }) => topic);
  if (!('panels' in content)) return content.map(({ topic }) => topic);
  return content.panels.flatMap((panel) =>
    panel.kind === 'line' ? panel.topic : panel.bars.map(({ topic }) => topic),
  );
}

/** Everything that the page shows. DuckDB does the counting; only the rows that are quoted are read. */
export async function buildReport(
  connection: DuckDBConnection,
  options: ReportOptions,
  warn: (message: string) => void,
): Promise<Report> {
  await connection.run(macrosSql());
  const corpus = await openCorpus(connection, options, warn);
  const column = mainColumn(corpus);
  if (corpus.by.length > 0 && !column && !corpus.enriched.has('sentiment')) {
    throw new EnrichError(
      'usage',
      `--by compares words, and ${corpus.source.name} has none. Add nouns to the job's --columns.`,
    );
  }

  const sections: Section[] = await opinionSections(corpus, column);
  const words = column ? [await wordsSection(corpus)] : [];
  const comparisons: Section[] = [];
  for (const by of corpus.by) comparisons.push(await comparisonSection(corpus, column, by));
  // After the opinions, the next question is where they are held.
  sections.push(...(sections.length > 0 ? [...comparisons, ...words] : [...words, ...comparisons]));
  for (const spans of ['entities', 'terms'] as const) {
    if (corpus.enriched.has(spans)) sections.push(await entitiesSection(corpus, spans));
  }
  if (corpus.enriched.has('personal_data')) sections.push(await personalDataSection(corpus));

  const figures = sections.flatMap((section) => [
    ...(section.lead ? [section.lead] : []),
    ...section.figures,
    ...(section.more?.figures ?? []),
  ]);
  return {
    title: options.title ?? corpus.source.name,
    source: corpus.source,
    totals: await readTotals(corpus),
    sections,
    passages: await readPassages(corpus),
    contexts: await readContexts(corpus, figures.flatMap(topicsOf)),
  };
}
