const DESCRIPTIONS = new Map(
  Object.entries({
    PERSON: 'People',
    ORG: 'Organisations',
    GPE: 'Countries, states and cities',
    NORP: 'Nationalities and groups',
    LOC: 'Other places',
    FAC: 'Buildings and facilities',
    PRODUCT: 'Products',
    EVENT: 'Events',
    WORK_OF_ART: 'Titles of works',
    LAW: 'Laws and documents',
    LANGUAGE: 'Languages',
    DATE: 'Dates',
    TIME: 'Times',
    PERCENT: 'Percentages',
    MONEY: 'Money',
    QUANTITY: 'Measurements',
    ORDINAL: 'Ordinals',
    CARDINAL: 'Other numbers',
    URL: 'Web addresses',
    EMAIL: 'E-mail addresses',
    MENTION: 'Mentions',
    HASHTAG: 'Hashtags',
    PHONE: 'Phone numbers',
    CARD: 'Card numbers',
    IBAN: 'Bank accounts',
    IP: 'Network addresses',
    ID: 'Identifying numbers',
    ADDRESS: 'Street addresses',
    USERNAME: 'User names',
    SECRET: 'Passwords and keys',
  }),
);

/** The labels that readers look for first, in that order. */
export const LEADING_LABELS: readonly string[] = ['PERSON', 'ORG', 'GPE', 'NORP', 'LOC'];

export function describeLabel(label: string): string {
  return DESCRIPTIONS.get(label) ?? label;
}

/** The colour that a label is highlighted in. */
export function familyOf(label: string): 'person' | 'group' | 'place' | 'number' | 'other' {
  if (label === 'PERSON') return 'person';
  if (/^(ORG|NORP)$/.test(label)) return 'group';
  if (/^(GPE|LOC|FAC)$/.test(label)) return 'place';
  return /^(DATE|TIME|PERCENT|MONEY|QUANTITY|ORDINAL|CARDINAL)$/.test(label) ? 'number' : 'other';
}
