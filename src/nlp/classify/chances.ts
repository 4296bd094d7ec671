import type { Prediction } from '../analysis.js';

/** What makes a classifier's scores as high as it is right. */
export interface Calibration {
  /** What the evidence is multiplied by. */
  readonly trust: number;
  /** The share of rows whose label the text does not decide. No score is higher than it leaves room for. */
  readonly noise: number;
}

/** Turns the evidence for each label into its chance, in place. Without evidence, that is the label's share. */
export function toChances(evidence: Float32Array, shares: Float32Array, trust: number): void {
  const labels = shares.length;
  let [top, sum] = [-Infinity, 0];
  for (let label = 0; label < labels; label++) top = Math.max(top, evidence[label]);
  // The floor keeps chances out of the denormal range, where arithmetic is slow.
  for (let label = 0; label < labels; label++)
    sum += evidence[label] = shares[label] * Math.exp(Math.max(-30, trust * (evidence[label] - top)));
  for (let label = 0; label < labels; label++) evidence[label] /= sum;
}

/** It overwrites the evidence. */
export function likeliest(
  evidence: Float32Array,
  shares: Float32Array,
  { trust, noise, labels }: Calibration & { readonly labels: readonly string[] },
): Prediction {
  toChances(evidence, shares, trust);
  let [best, highest] = [0, 0];
  for (let label = 0; label < shares.length; label++) {
    const chance = (1 - noise) * evidence[label] + noise * shares[label];
    if (chance > highest) [best, highest] = [label, chance];
  }
  return { label: labels[best], score: Math.round(highest * 1e6) / 1e6 };
}
