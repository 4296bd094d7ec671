import { anyOf, holdsAt } from '../../../personal/matches.js';
import { COMMON_CODES, CURRENCY_NAMES } from '../currencies.js';
import { SCALES } from '../numbers.js';

const CURRENCY = anyOf([...COMMON_CODES].join());

const UNITS =
  anyOf(`${[...CURRENCY_NAMES, ...COMMON_CODES, ...SCALES].join()}, percent, per cent, bucks, times, seconds?,
  secs?, ms, minutes?, mins?, hours?, hrs?, days?, weeks?, months?, years?, miles?, km, kms, metres, meters, feet, ft, kg,
  lbs?, tons, tonnes, bytes, [kmgt]b, points, units, items, pieces, copies, people, users, views, votes, rows, records, shares`);

const UNIT_AFTER = new RegExp(
  String.raw`[.,]\d{1,3}(?!\d)|\s?(?:[%\p{Sc}](?!\s?\d)|${UNITS}\b(?!\s?[:\d]))`,
  'iuy',
);
const CURRENCY_BEFORE = new RegExp(String.raw`(?<=\p{Sc}\s?|\b${CURRENCY}\.?\s?)`, 'iuy');

export function isQuantity(text: string, start: number, end: number): boolean {
  return holdsAt(UNIT_AFTER, text, end) || holdsAt(CURRENCY_BEFORE, text, start);
}

/** These number a kind of thing, and so nobody. */
const CATALOGUES =
  anyOf(`sku, model, part, product, item, isbn, isbn 1[03], issn, doi, ean, upc, asin, version, build, error,
  status, cve, kb, colou?r, recall, campaign, mileage, population, total, balance, amount`);
const CATALOGUE_BEFORE = new RegExp(
  String.raw`(?<=\b${CATALOGUES}(?:\W{1,3}(?:number|no|code|id|is|was|of)){0,2}[\s:=#.-]{0,3})|(?:cve|kb|sku|isbn)[-\d]`,
  'iy',
);

export function explainsNumber(text: string, start: number, end: number): boolean {
  return isQuantity(text, start, end) || holdsAt(CATALOGUE_BEFORE, text, start);
}
