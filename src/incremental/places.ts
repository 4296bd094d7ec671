// A row's place is its number in its table. Conditions on it spare DuckDB reading other rows, which a join does not.
import { VECTOR_ROWS } from '../db/settings.js';

/** See exactlySql, whose cost follows the range of the places. */
const MOST_SPREAD = 16;

/** A condition on `place`: it is in the range of `places`, and in the same stretch of `step` rows as one of them. */
function amongSql(places: readonly number[], step: number): string {
  const [first, last] = [Math.min, Math.max].map((pick) => places.reduce((a, b) => pick(a, b)));
  const low = Math.floor(first / step);
  const bits = Buffer.alloc(Math.floor(last / step) - low + 1, '0');
  for (const place of places) bits[Math.floor(place / step) - low] = '1'.charCodeAt(0);
  const range = `place BETWEEN ${first} AND ${last}`;
  if (!bits.includes('0')) return range;
  // DuckDB may try this before the range.
  const index = `(greatest(least(place, ${last}), ${first}) // ${step} - ${low})::INTEGER`;
  return `${range} AND get_bit('${bits.toString()}'::BIT, ${index}) = 1`;
}

/** Holds for the rows at one or more places, and for some others in the same vectors. */
export function nearSql(places: readonly number[]): string {
  return amongSql(places, VECTOR_ROWS);
}

/** Whether the places ascend and are close together, so that a scan under exactlySql gives their rows in this order. */
export function canBeScanned(places: readonly number[]): boolean {
  return (
    places.every((place, index) => index === 0 || place > places[index - 1]) &&
    places[places.length - 1] - places[0] < MOST_SPREAD * places.length
  );
}

/** Holds for just the rows at these places. It takes a byte for each place in their range. */
export function exactlySql(places: readonly number[]): string {
  return amongSql(places, 1);
}
