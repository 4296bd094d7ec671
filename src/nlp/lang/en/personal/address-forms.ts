// The words and spellings that addresses are made of.
import { anyOf } from '../../../personal/matches.js';
import { words } from '../../../word-set.js';

/** After a number and a word or two, these make an address in any letter case. */
export const SURE_STREETS =
  words(`street st str road rd avenue ave av boulevard blvd lane ln crescent cres terrace parkway pkwy
  hwy ct cir pl mews nagar marg`);

/** These do only with capitals, or where the text speaks of an address. */
export const LIKELY_STREETS =
  words(`drive dr way court place close circle square sq highway row walk grove gardens park hill rise
  view trail loop plaza alley path pike broadway quay wharf parade green heights ridge crossing point run bend cove commons
  gate end fields meadow meadows estate colony`);

/** Those of the United States, Canada and Australia. The second kind are words too. */
const PLAIN_STATES = `AL AK AZ AR CA CO CT DE DC FL GA IL IA KS KY LA MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH PA RI SC SD TN TX
  UT VT VA WA WV WI WY`;
export const STATES = words(
  `${PLAIN_STATES} HI ID IN ME OK OR PR AB BC MB NB NL NS ON PE QC SK NSW VIC QLD TAS ACT NT SA`,
);

const WORD = String.raw`\p{L}[\p{L}\p{M}'’-]{0,30}`;
const NAME = String.raw`\p{Lu}[\p{L}\p{M}'’-]{0,30}`;
const NTH = String.raw`\d{1,3}(?:st|nd|rd|th)\b`;
const LITTLE_WORD = String.raw`(?:d[aeiou]\p{L}{0,3}|l[aeo]s?)`;

export const HOUSE_NUMBER =
  /(?<![\p{L}\d\p{Sc}]|\d[.,:/-])\d{1,6}[A-Za-z]?(?:[-/]\d{1,5}[A-Za-z]?)?(?![\p{L}\d])/gu;
export const STREET_WORD = new RegExp(String.raw`,? (?:${NTH}|${WORD})(?:(?<= \p{L}{1,2})\.(?= ))?`, 'uy');
export const DIRECTION = /\.? (?:[NS][EW]?|[EW]|North|South|East|West)\b(?![.'’-]\w| \p{Lu}\p{Ll})/uy;
export const POST_BOX = /\b(?:g?p\.? ?o\.? ?box|post office box|postfach) ?#?\d{1,7}\b/gi;

/** After the number: `rue de la Paix`, `US Highway 61`. */
export const STREET_KIND_FIRST = new RegExp(
  String.raw`,? (?:(?:[Rr]ue|[Aa]venue|[Bb]oulevard|[Cc]hemin)(?: ${LITTLE_WORD}){0,2}(?: (?:[dl]['’])?${NAME}){1,3}|` +
    String.raw`(?:\p{L}{1,9}\.? ){0,2}(?:[Hh]ighway|[Hh]wy|[Rr]oute|[Rr]te|[Ll]oop) \d{1,4}\b)`,
  'uy',
);

/** Before the number: `Hauptstraße`, `Calle Mayor`. */
export const STREET_BEFORE_NUMBER = new RegExp(
  String.raw`(?<=((?:${NAME}(?: ?[Ss]tra(?:ß|ss)e| ?[Ss]tr\.| ?[Ww]eg| ?[Pp]latz| ?[Aa]llee|gasse|straat|laan|gracht|gatan|vägen|vej)|` +
    String.raw`(?:Calle|Avenida|Carrera|Paseo|Viale|Via|Piazza|Corso|Rua|[Uu]l\.|Jalan)(?: (?:${LITTLE_WORD}|${NAME})){0,3} ${NAME},?) ))`,
  'uy',
);

const UNIT_KIND = anyOf(
  'apt, apartment, suite, ste, unit, flat, floor, fl, room, rm, building, bldg, block, lot, house, pmb, sector',
);
const ANY_UNIT = String.raw`(?:${UNIT_KIND}\b\.? ?(?:#|no\.? ?)?|# ?)(?:[a-z]-?)?\d{1,4}[a-z]?\b|${UNIT_KIND}\.? [b-h]\b|${NTH} (?:floor|fl)\b`;
export const UNIT = new RegExp(ANY_UNIT, 'iy');
export const UNIT_BEFORE = new RegExp(
  String.raw`(?<=\b((?:${ANY_UNIT}),?\s(?:${WORD} (?:house|court|building|tower),?\s)?|no\.? ?))`,
  'iuy',
);

/** A full stop is one only after an abbreviation. */
export const SEPARATOR = /(?:(?<=\b(?:\w{1,2}|ave|blvd))\.)?(?: ?[,-] ?\r?\n?| ?\r?\n| {1,2})/iy;
export const PLACE_WORD = new RegExp(String.raw`${WORD}(?![\p{L}:@])`, 'uy');

/** Britain's and Canada's. */
const lettered = (space: string): string =>
  String.raw`[A-PR-UWYZ][A-HK-Y]?\d[A-Z\d]?${space}(?!\d(?:ST|ND|RD|TH|[GT]B|HP|HZ|LB|FT|HR))\d[ABD-HJLNP-UW-Z]{2}|[A-Z]\d[A-Z]${space}\d[A-Z]\d`;
const POSTCODE_ENDS = String.raw`(?![\p{L}\d]|[-/.,:]\d)`;

export const POSTCODE = new RegExp(
  String.raw`(?:${lettered(' ?')}|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}|\d{5}-\d{3,4}|\d{4,6}|\d{3} \d{2,3}|\d\d-\d{3})${POSTCODE_ENDS}`,
  'iuy',
);
export const ZIP_AFTER = new RegExp(String.raw`,? \d{5,6}(?:-\d{4})?${POSTCODE_ENDS}`, 'uy');

/** Those that need no street to be known. */
export const LONE_POSTCODE = new RegExp(
  String.raw`\b(?:${lettered(' ?')}|${lettered(' ').toLowerCase()}|(?:${[...words(PLAIN_STATES)].join('|')}),? {1,2}\d{5}(?:-\d{4})?)\b`,
  'g',
);
