// What the tokenizer knows of English. It follows the English treebanks of Universal Dependencies.

export const words = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

/** These keep their full stop in any letter case. */
export const ABBREVIATIONS = words(`
  mr mrs ms dr prof st jr sr messrs mme mlle gov sen lt sgt capt cpl maj adm supt mt ft
  inc corp ltd co bros dept univ assn ave blvd rd hwy vs etc approx appt attn cf viz
  jan feb apr aug sep sept oct nov dec tues thurs thur fri vol vols pp ph.d esq calif fla`);

/** These are also ordinary words or names, so they keep their full stop only when capitalised. */
export const CAPITALISED_ABBREVIATIONS = words(`
  rep reps rev gen col hon pres fig figs mar jun jul mon tue wed thu ste tel ext`);

/** A hyphen after one of these does not end the word. */
export const PREFIXES = words(`
  e x co de re un ex bi pre pro non mid sub tri neo mis dis anti post semi over mini vice
  multi inter intra ultra micro macro mega meta cyber counter pseudo quasi socio psycho trans`);

/** These are split from a number that they follow. */
export const UNITS = words(`
  am pm a.m p.m k m b bn mm cm km kg mg ml g lb lbs oz ft mi mph kph gb mb kb tb mw kw hz ghz mhz
  h hr hrs hour hours min mins minutes sec secs day days week weeks month months yr yrs year years
  million billion usd eur gbp`);

export const SLASHED = words('w/o w/out b/c n/a c/o a/c l/c i/o');

/** Words written as one that are two, with the length of the first. */
export const FUSED: ReadonlyMap<string, number> = new Map(
  `can|not gon|na wan|na got|ta out|ta lem|me gim|me i|m i|ve you|re you|ve you|ll you|d they|re they|ve
  they|ll we|ve he|s she|s that|s there|s what|s do|nt does|nt did|nt is|nt are|nt was|nt were|nt has|nt
  have|nt had|nt ca|nt wo|nt ai|nt could|nt would|nt should|nt could|ve would|ve should|ve`
    .split(/\s+/)
    .map((entry) => [entry.replace('|', ''), entry.indexOf('|')]),
);

/** These stand for "it's" and "let's" when a word follows that no possessive and no "lets" can have after it. */
export const MAYBE_CONTRACTED = ['its', 'Its', 'ITS', 'lets', 'Lets', 'LETS'];

const followers = (list: string): RegExp =>
  new RegExp(`(?:${list.trim().split(/\s+/).join('|')})(?![\\w'’-])`, 'iy');

export const AFTER_IT_IS = followers(`
  a an the my your his her our their that this not no been just so too really also still always never
  all like because about in on at for to from ok okay going gonna getting probably definitely
  actually pretty simply nothing between worth how what when where`);
export const AFTER_LET_US = followers(
  'go get see say just not do be make take try have start talk hope keep face look',
);
