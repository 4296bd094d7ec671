import type { AmountWords } from '../shared/amount-words.js';

const DIGITS = 'zwei drei vier fünf sechs sieben acht neun'.split(' ');
const TENS = 'zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig'.split(' ');

export const amounts: AmountWords = {
  months: 'januar jänner februar märz april mai juni juli august september oktober november dezember',
  doubtfulMonths: 'jan feb febr mär apr jun jul aug sep sept okt nov dez',
  days: 'montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag gestern vorgestern heute übermorgen',
  numbers: [
    ...DIGITS,
    'zehn elf zwölf dreizehn vierzehn fünfzehn sechzehn siebzehn achtzehn neunzehn anderthalb eineinhalb',
    ...TENS.flatMap((ten) => [ten, ...['ein', ...DIGITS].map((digit) => `${digit}und${ten}`)]),
    ...['ein', ...DIGITS].flatMap((digit) => [`${digit}hundert`, `${digit}tausend`]),
  ].join(' '),
  ones: 'ein eine einen einem einer',
  scales: 'hundert tausend tsd million millionen mio milliarde milliarden mrd billion billionen',
  currencies: 'mark dm franken rappen pfennig schilling rubel',
  per: '',
  cent: '',
  percent: 'prozent promille prozentpunkte',
  clock: 'uhr',
  longSpans: 'tag tage tagen werktage werktagen woche wochen monat monate monaten jahr jahre jahren',
  shortSpans: 'sekunde sekunden minute minuten stunde stunden std',
  units: `meter metern kilometer kilometern zentimeter zentimetern millimeter quadratmeter quadratmetern quadratkilometer qm
    hektar gramm kilo kilogramm tonne tonnen liter litern grad watt volt zoll`,
  of: '',
  and: '',
};
