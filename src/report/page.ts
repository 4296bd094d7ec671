import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { macrosSql } from '../db/macros.js';
import { figureCard, type Offer, sqlBlock } from './charts.js';
import { embeddedJson, Markup, markup } from './html.js';
import { describeLabel, familyOf } from './labels.js';
import type { Figure, Passage, Report, Section } from './model.js';
import { clip, formatCount } from './wording.js';

function asset(name: string): Markup {
  // Browsers hash a script after normalising its line ends, which a checkout on Windows may have changed.
  return new Markup(
    readFileSync(new URL(`assets/${name}`, import.meta.url), 'utf8').replaceAll('\r\n', '\n'),
  );
}

function figureGrid(figures: readonly Figure[], offer: Offer, foldsQueries = false): Markup {
  const { length } = figures;
  const columns =
    length <= 2 && foldsQueries ? 'halves' : length % 3 === 0 || length > 4 ? 'thirds' : 'quarters';
  return markup`<div class="cards ${columns}">${figures.map((figure) => figureCard(figure, offer, foldsQueries))}</div>`;
}

function sectionBlock(
  { title, introduction, figures, lead, foldsQueries, more }: Section,
  index: number,
  offer: Offer,
): Markup {
  return markup`
    <section id="section-${index}">
      <h2>${title}</h2><p class="introduction">${introduction}</p>
      ${lead && markup`<div class="lead">${figureCard(lead, offer, true)}</div>`}
      ${figures.length > 0 ? figureGrid(figures, offer, foldsQueries) : !lead && markup`<p class="none">Nothing to show.</p>`}
      ${more && markup`<details><summary>${more.title}</summary>${figureGrid(more.figures, offer)}</details>`}
    </section>`;
}

function passageCard({ origin, pieces }: Passage): Markup {
  const text = pieces.map(({ text, label }) =>
    label
      ? markup`<mark class="${familyOf(label)}" data-label="${clip(label)}" title="${clip(describeLabel(label))}">${text}</mark>`
      : text,
  );
  return markup`<blockquote class="card"><p>${text}</p><footer>${origin}</footer></blockquote>`;
}

function passagesBlock(passages: readonly Passage[]): Markup {
  return markup`
    <section id="passages">
      <h2>Sample passages</h2><p class="introduction">A few of the texts, with the entities found in them.</p>
      <div class="cards halves">${passages.map(passageCard)}</div>
    </section>`;
}

const CONTEXT_DIALOG = markup`
  <dialog id="context" aria-labelledby="context-term">
    <div class="sheet">
      <form method="dialog"><h2 id="context-term"></h2><button class="close">Close</button></form>
      <p id="context-detail" class="introduction"></p>
      <ol id="context-excerpts"></ol>
      <div id="context-more"><p class="introduction">To read more:</p>${sqlBlock('')}</div>
    </div>
  </dialog>`;

/** One file that needs nothing else. Its policy forbids every request, and every script but its own. */
export function renderPage(report: Report): string {
  const topics: unknown[] = [];
  const offer: Offer = (topic, detail) => {
    const { excerpts = [], sql = null } = report.contexts.get(topic) ?? {};
    return (
      topics.push({
        term: clip(topic.term),
        detail: [topic.scope?.name, topic.label, detail].filter(Boolean).join(' · '),
        excerpts: excerpts.map(({ before, match, after, origin }) => [before, match, after, origin]),
        sql,
      }) - 1
    );
  };
  const sections = report.sections.map((section, index) => sectionBlock(section, index, offer));
  const hasPassages = report.passages.length > 0;
  const script = asset('report.js');
  const scriptHash = createHash('sha256').update(script.source).digest('base64');
  const today = new Date().toLocaleDateString('en-GB', { dateStyle: 'long' });

  return markup`
    <!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'; base-uri 'none'">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta name="generator" content="enrich">
      <title>${report.title}</title>
      <link rel="icon" href="data:,">
      <style>${asset('report.css')}</style>
    </head>
    <body>
      <header>
        <h1>${report.title}</h1>
        <p class="introduction">A report on the ${report.source.kind} <code>${report.source.name}</code>, ${today}. Choose any term to read it in context.</p>
        <dl class="totals">${report.totals.map(({ name, value }) => markup`<div><dt>${name}</dt><dd>${formatCount(value)}</dd></div>`)}</dl>
      </header>
      <nav aria-label="Sections">
        ${report.sections.map(({ title }, index) => markup`<a href="#section-${index}">${title}</a>`)}
        ${hasPassages && markup`<a href="#passages">Sample passages</a>`}
      </nav>
      <main>${sections}${hasPassages && passagesBlock(report.passages)}</main>
      <footer>
        <p>Made with enrich. The query under each chart runs in <code>enrich sql</code>, or in any DuckDB after these macros.</p>
        <details><summary>The macros</summary>${sqlBlock(macrosSql().replaceAll('\r\n', '\n'))}</details>
      </footer>
      ${CONTEXT_DIALOG}
      <script type="application/json" id="topics">${embeddedJson(topics)}</script>
      <script type="module">${script}</script>
    </body>
    </html>`.source;
}
