import { words } from '../../word-set.js';

export const SCALES = words(
  'hundred thousand million billion trillion lakh lakhs lac lacs crore crores mln bln',
);

/** These are scales only in a sum of money: `5m` alone may be a length. */
export const SHORT_SCALES = words('k m b t mm mn mil bn bil tn tr trn trln cr');

export const NUMBER_WORDS =
  words(`zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
  fifteen sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety hundred thousand
  million billion trillion`);
