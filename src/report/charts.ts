import { markup, type Markup } from './html.js';
import type { Bar, Figure, LineChart, Topic } from './model.js';
import { clip, formatCount } from './wording.js';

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
  const rows = bars.map(
    ({ topic, value, detail, isWeak }) => markup`
      <li><button class="bar${isWeak && ' weak'}" data-topic="${offer(topic, detail)}" title="${clip(topic.term)}: ${detail}" style="--share:${percent(value / largest)}%">
        <bdi class="term">${clip(topic.term)}</bdi> <span class="value">${format(value)}</span>
      </button></li>`,
  );
  const digits = Math.max(format(largest).length, 3);
  return markup`<ol class="bars" style="--digits:${digits}">${rows}</ol>`;
}

function rate(value: number): string {
  return value.toLocaleString('en', { maximumFractionDigits: value < 10 ? 1 : 0 });
}

/** Drawn in a square of 100 that stretches to any width; the labels are HTML, so they keep their size. */
function lineChart({ topic, detail, points }: LineChart, offer: Offer): Markup {
  const [first, last] = [points[0], points[points.length - 1]];
  const peak = points.reduce((best, point) => (point.value > best.value ? point : best));
  const xs = points.map(({ time }) => (100 * (time - first.time)) / (last.time - first.time || 1));
  const ys = points.map(({ value }) => 100 - (100 * value) / (peak.value || 1));
  const at = (i: number): string => `${xs[i].toFixed(1)},${ys[i].toFixed(1)}`;
  const line = points.map((_, i) => at(i)).join(' ');
  const targets = points.map(({ label, value }, i) => {
    const [left, right] = [(xs[i] + (xs[i - 1] ?? 0)) / 2, (xs[i] + (xs[i + 1] ?? 100)) / 2];
    return markup`<rect x="${left.toFixed(1)}" width="${(right - left).toFixed(1)}" height="100"><title>${label}: ${rate(value)}</title></rect>`;
  });
  const summary = `peak ${rate(peak.value)}, ${peak.label}`;
  return markup`
    <div class="panel">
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

function drawing({ content }: Figure, offer: Offer): Markup {
  if (!('panels' in content)) return barList(content, content[0]?.value, formatCount, offer);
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
          ${barList(panel.bars, largest, (score) => score.toFixed(1), offer)}
        </div>`,
  );
  return markup`<div class="panels">${panels}</div>`;
}

export function figureCard(figure: Figure, offer: Offer): Markup {
  return markup`
    <figure class="card${'panels' in figure.content && ' wide'}">
      <figcaption><h3>${figure.title}</h3><p>${figure.note}</p></figcaption>
      ${drawing(figure, offer)}${sqlBlock(figure.sql)}
    </figure>`;
}
