import { markup, type Markup } from './html.js';
import type { Bar, Figure, LineChart, Split, Topic } from './model.js';
import { clip, counted, formatCount, formatShare } from './wording.js';

/** Records a term that can be chosen, and returns the number under which the page's script finds its context. */
export type Offer = (topic: Topic, detail: string) => number;

const percent = (share: number): string => (100 * share).toFixed(1);

function barList(
  bars: readonly Bar[],
  largest: number,
  format: (value: number) => string,
  offer: Offer,
): Markup {
  if (bars.length === 0) return markup`<p class="none">None found.</p>`;
  const rows = bars.map(({ topic, remark, value, detail, isWeak }) => {
    const term = remark
      ? markup`<span class="term"><bdi>${clip(topic.term)}</bdi> <small><bdi>${clip(remark)}</bdi></small></span>`
      : markup`<bdi class="term">${clip(topic.term)}</bdi>`;
    const attributes = markup`class="bar${isWeak && ' weak'}" title="${clip(topic.term)}: ${detail}" style="--share:${percent(value / largest)}%"`;
    const content = markup`${term} <span class="value">${format(value)}</span>`;
    return topic.column
      ? markup`<li><button ${attributes} data-topic="${offer(topic, detail)}">${content}</button></li>`
      : markup`<li><div ${attributes}>${content}</div></li>`;
  });
  const digits = Math.max(format(largest).length, 3);
  return markup`<ol class="bars" style="--digits:${digits}">${rows}</ol>`;
}

/** A narrower part has no room for its number. */
const LABELLED_SHARE = 0.06;

function splitList(splits: readonly Split[], offer: Offer): Markup {
  const rows = splits.map(({ topic, negative, neutral, positive }) => {
    const all = negative + neutral + positive;
    const parts = Object.entries({ negative, neutral, positive });
    const detail = `${counted(all, 'text')}: ${parts.map(([name, count]) => `${formatShare(count, all)} ${name}`).join(', ')}`;
    const drawn = parts.map(
      ([name, count]) =>
        markup`<span class="${name}" style="flex:${count}">${count / all >= LABELLED_SHARE && formatShare(count, all)}</span>`,
    );
    return markup`
      <li><button class="split" data-topic="${offer(topic, detail)}" title="${detail}">
        <bdi>${topic.scope?.name ?? 'All texts'}</bdi> <span class="parts" role="img" aria-label="${detail}">${drawn}</span> <span class="value">${formatCount(all)}</span>
      </button></li>`;
  });
  return markup`<ol>${rows}</ol>`;
}

function rate(value: number): string {
  return value.toLocaleString('en', { maximumFractionDigits: value < 10 ? 1 : 0 });
}

/** Drawn in a square of 100 that stretches to any width; the labels are HTML, so they keep their size. */
function lineChart({ topic, detail, points, unit, tone }: LineChart, offer: Offer): Markup {
  const [first, last] = [points[0], points[points.length - 1]];
  const peak = points.reduce((best, point) => (point.value > best.value ? point : best));
  const xs = points.map(({ time }) => (100 * (time - first.time)) / (last.time - first.time || 1));
  const ys = points.map(({ value }) => 100 - (100 * value) / (peak.value || 1));
  const at = (i: number): string => `${xs[i].toFixed(1)},${ys[i].toFixed(1)}`;
  const line = points.map((_, i) => at(i)).join(' ');
  const targets = points.map(({ label, value }, i) => {
    const [left, right] = [(xs[i] + (xs[i - 1] ?? 0)) / 2, (xs[i] + (xs[i + 1] ?? 100)) / 2];
    return markup`<rect x="${left.toFixed(1)}" width="${(right - left).toFixed(1)}" height="100"><title>${label}: ${rate(value)}${unit}</title></rect>`;
  });
  const summary = `peak ${rate(peak.value)}${unit ?? ''}, ${peak.label}`;
  return markup`
    <div class="panel${tone && ` ${tone}`}">
      <h4><button class="link" data-topic="${offer(topic, detail)}" title="${detail}"><bdi>${clip(topic.term)}</bdi></button> <small>${summary}</small></h4>
      <svg class="line" viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="${clip(topic.term)}: ${summary}">
        <polygon points="0,100 ${line} ${xs[xs.length - 1].toFixed(1)},100"/>
        <polyline points="${line}"/><path d="M${at(points.indexOf(peak))}h0"/>${targets}
      </svg>
      <p class="axis"><span>${first.label}</span><span>${last.label}</span></p>
    </div>`;
}

export function sqlBlock(sql: string): Markup {
  // A named argument stays on one line.
  const code = sql.split(/(\w+ := \S{1,16})/).map((part, i) => (i % 2 ? markup`<span>${part}</span>` : part));
  return markup`<div class="sql"><button class="copy">Copy SQL</button><pre><code>${code}</code></pre></div>`;
}

const formatScore = (score: number): string => score.toFixed(1);

function drawing({ content, isScored }: Figure, offer: Offer): Markup {
  if ('splits' in content) return splitList(content.splits, offer);
  if (!('panels' in content))
    return barList(content, content[0]?.value, isScored ? formatScore : formatCount, offer);
  // The panels' bars share one scale, so that groups can be compared.
  const largest = Math.max(
    ...content.panels.map((panel) => (panel.kind === 'bars' ? (panel.bars[0]?.value ?? 0) : 0)),
  );
  const panels = content.panels.map((panel) =>
    panel.kind === 'line'
      ? lineChart(panel, offer)
      : markup`
        <div class="panel">
          <h4><bdi>${panel.title}</bdi> <small>${panel.note}</small></h4>
          ${barList(panel.bars, largest, formatScore, offer)}
        </div>`,
  );
  return markup`<div class="panels">${panels}</div>`;
}

export function figureCard(figure: Figure, offer: Offer, foldsQuery = false): Markup {
  const query = foldsQuery
    ? markup`<details class="query"><summary>Query</summary>${sqlBlock(figure.sql)}</details>`
    : sqlBlock(figure.sql);
  return markup`
    <figure class="card${!Array.isArray(figure.content) && ' wide'}${figure.tone && ` ${figure.tone}`}">
      <figcaption><h3>${figure.title}</h3><p>${figure.note}</p></figcaption>
      ${drawing(figure, offer)}${query}
    </figure>`;
}
