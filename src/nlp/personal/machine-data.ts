// What logs and configuration files give away.
import { isIPv6 } from 'node:net';
import type { LabelledSpan } from '../analysis.js';
import { words } from '../word-set.js';
import { matchesOf, readAtMatches } from './matches.js';

const BYTE = String.raw`(?:25[0-5]|2[0-4]\d|[01]?\d?\d)`;
const IPV4 = new RegExp(String.raw`(?<!\d\.?)${BYTE}(?:\.${BYTE}){3}(?:[:/]\d{1,5})?(?!\.?\d)`, 'g');
const VERSION_WORD = /(?:\bv|\b(?:ver|version|build|release|firmware)\W{0,3})$/i;
const MAYBE_IPV6 =
  /(?<![\da-z])(?:[\da-f]{1,4}|(?=::))(?::[\da-f]{0,4}){2,7}(?:(?:\.\d{1,3}){3})?(?![\da-z])/gi;
const MAC = /(?<![\w:-])[\da-f]{2}([:-])[\da-f]{2}(?:\1[\da-f]{2}){4}(?!\w)/gi;

export function findNetworkAddresses(text: string): LabelledSpan[] {
  const found = matchesOf(text, IPV4, (_, { index }) =>
    VERSION_WORD.test(text.slice(Math.max(0, index - 12), index)) ? undefined : 'IP',
  );
  const inSixteens = matchesOf(text, MAYBE_IPV6, (value) =>
    /\d/.test(value) && isIPv6(value.replace(/(?<!:):$/, '')) ? 'IP' : undefined,
  );
  return found.concat(inSixteens, matchesOf(text, MAC, 'ID'));
}

/** Keys that say by their own form what they are. */
const KEY = new RegExp(
  [
    String.raw`-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----(?:[\s\w+/=:,\\]|-(?!----)){0,20000}(?:-----END [A-Z ]{1,40}-----)?`,
    String.raw`\beyJ[\w-]{8,2000}\.[\w-]{8,8000}\.[\w-]{0,2000}`,
    String.raw`\b(?:AKIA|ASIA)[A-Z\d]{16}\b`,
    String.raw`\b(?:AIza|gh[pousr]_|github_pat_|glpat-|xox[abprs]-|[sr]k_(?:live|test)_|sk-)(?=[\w-]{0,60}\d)[\w-]{16,400}`,
  ].join('|'),
  'g',
);

export function findKeys(text: string): LabelledSpan[] {
  return matchesOf(text, KEY, 'SECRET');
}

const FOLDER_NAME = String.raw`[\p{L}\d][\p{L}\d._'-]{0,63}`;
const HOME_FOLDER = new RegExp(
  String.raw`(?:[\\/](?:users|homes?|profiles|documents and settings)\$?[\\/]{1,2}|\bu/|~(?=[a-z]\w{2,30}/))` +
    String.raw`(${FOLDER_NAME}(?:(?: ${FOLDER_NAME}){1,2}(?=[\\/]))?)(?<!\.)`,
  'giu',
);
const SHARED_FOLDERS = words('public default shared');

export function findHomeFolders(text: string): LabelledSpan[] {
  return readAtMatches(text, HOME_FOLDER, ([, name], end) =>
    SHARED_FOLDERS.has(name.toLowerCase()) ? undefined : { start: end - name.length, end, label: 'USERNAME' },
  );
}
