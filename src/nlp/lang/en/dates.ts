// Spellings that are dates and times wherever they stand.
export const MONTH =
  /^(?:jan(?:uary)?|feb(?:ruary)?|march|apr(?:il)?|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|(?:nov|dec)(?:ember)?)\.?$/;
export const CLOCK_TIME = /^(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d)?$/;
export const [YYYY, MM, DD] = [
  String.raw`(?:19|20)\d\d`,
  '(?:0?[1-9]|1[0-2])',
  String.raw`(?:0?[1-9]|[12]\d|3[01])`,
];
/** With full stops the year must be whole, or it may be a version. */
export const NUMERIC_DATE = new RegExp(
  String.raw`^(?:${YYYY}([-/.])${MM}\1${DD}|(?:${DD}([-/.])${MM}\2|${MM}([-/.])${DD}\3)(?:${YYYY}|(?<!\.)\d\d))$`,
);
/** As databases print dates: `12-Mar-1984`. It is several tokens. */
export const JOINED_DATE = new RegExp(
  String.raw`${DD}([-/])(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)\1(?:${YYYY}|\d\d)(?!\w)`,
  'iy',
);
export const DAY = new RegExp(`^${DD}(?:st|nd|rd|th)?$`);
export const COMPACT_DATE = new RegExp(String.raw`^${YYYY}(?=\d{4}$)${MM}${DD}$`);

export const WEEKDAY = '(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?';

/** A word that makes a date of the ordinal beside it. */
export const CALENDAR_WORD = new RegExp(
  String.raw`^(?:may|mar\.?|${WEEKDAY}\.?|(?:day|week|month|quarter|half|year|decade|birthday)s?|centur(?:y|ies)|millenni\w+|anniversary)$`,
);
