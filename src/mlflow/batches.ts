// The limits of MLflow's log-batch request.
const KEY_CHARS = 250;
const VALUE_CHARS = 6000;
const METRICS_A_BATCH = 1000;
/** It allows 100, but also only a megabyte a request, and JSON may spend six bytes on a character. */
const PARAMETERS_A_BATCH = 25;

export interface Metric {
  readonly key: string;
  readonly value: number;
  readonly step?: number;
}

/** MLflow takes few characters in a key, and none that reads as a path. `PRP$` becomes `PRP_24`. */
function validKey(key: string): string {
  const escaped = (char: string): string => `_${char.codePointAt(0)?.toString(16)}`;
  return key.replace(/[^\w.-]|^\./gu, escaped).slice(0, KEY_CHARS);
}

function chunked<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

export function parameterBatches(parameters: Readonly<Record<string, unknown>>): object[] {
  const params = Object.entries(parameters)
    .filter(([, value]) => value != null)
    .map(([key, value]) => ({
      key: validKey(key),
      value: String(value).slice(0, VALUE_CHARS).toWellFormed(),
    }));
  return chunked(params, PARAMETERS_A_BATCH).map((batch) => ({ params: batch }));
}

export function metricBatches(metrics: readonly Metric[], timestamp: number): object[] {
  const entries = metrics
    .filter(({ value }) => Number.isFinite(value))
    .map(({ key, value, step = 0 }) => ({ key: validKey(key), value, step, timestamp }));
  return chunked(entries, METRICS_A_BATCH).map((batch) => ({ metrics: batch }));
}

/** The numbers among an object's own values. */
export function metricsOf(values: object, prefix = ''): Metric[] {
  return Object.entries(values).flatMap(([key, value]) =>
    typeof value === 'number' ? [{ key: prefix + key, value }] : [],
  );
}
