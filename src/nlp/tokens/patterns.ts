// Sources of regular expressions, for the `u` flag. Every repetition is bounded, so that a match
// attempt takes constant time whatever follows it.

/** The longest token; a longer run of letters is cut. */
export const MAX_TOKEN = 2048;

/** U+02BC is a letter to Unicode, but writers use it as an apostrophe. */
export const ALPHANUMERIC = String.raw`[^\p{P}\p{S}\p{Z}\p{C}\u02BC]`;
export const APOSTROPHE = "['’‘ʼ´`]";

export const URL_START = String.raw`(?:[A-Za-z]{2,10}://|[Ww]{3}\.(?=[A-Za-z\d]))`;

const DOMAINS =
  'com org net edu gov mil info biz io ai dev app co.uk org.uk ac.uk gov.uk com.au co.nz ca de fr eu ly tv';
const DOMAIN = `${DOMAINS} ${DOMAINS.toUpperCase()}`.replaceAll('.', '\\.').replaceAll(' ', '|');
export const WEB_HOST = String.raw`(?:[A-Za-z\d][A-Za-z\d-]{0,62}\.){1,5}(?:${DOMAIN})(?!${ALPHANUMERIC})`;

/** With a path after it, any country's domain shows a web address. */
export const HOST_WITH_PATH = String.raw`(?:[A-Za-z\d][A-Za-z\d-]{1,62}\.){1,5}[a-z]{2}/(?=\w{3})`;

const LABEL = String.raw`[\p{L}\d][\p{L}\d-]{0,62}`;
export const EMAIL = String.raw`[\p{L}\d][\p{L}\d._%+'-]{0,63}@${LABEL}(?:\.${LABEL}){1,6}`;
export const MENTION = String.raw`@(?=[\d_]{0,30}\p{L})[\p{L}\p{M}\d_]{1,64}`;
export const HASHTAG = String.raw`#(?=[\d_]{0,30}\p{L})[\p{L}\p{M}\d_]{1,140}`;

const PICTURE = String.raw`\p{Extended_Pictographic}[\uFE0E\uFE0F\p{Emoji_Modifier}\u{E0020}-\u{E007F}]{0,8}`;
export const EMOJI = String.raw`\p{Regional_Indicator}{2}|[\d#*]\uFE0F?\u20E3|${PICTURE}(?:\u200D${PICTURE}){0,8}`;
export const EMOTICON = String.raw`[:;=]['-]?(?:\){1,4}|\({1,4}|[DPpO\]])|:-[/|]|</?3{1,4}|\^_{0,3}\^|-_{1,3}-`;
