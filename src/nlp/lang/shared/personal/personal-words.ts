/** What announces personal data in a language. Lists are for `anyOf`, and match in any letter case, with or without accents. */
export interface PersonalWords {
  /** By label, the words that come before such a number. */
  readonly numberCues: Readonly<
    Record<'IBAN' | 'CARD' | 'SECRET' | 'PHONE' | 'DATE' | 'ADDRESS' | 'ID', string>
  >;
  /** What may stand between a cue and its value: "my", "is", "number". */
  readonly linking: string;
  readonly passwords: string;
  readonly userNames: string;
  /** The verbs that state a password or a user name. */
  readonly stating: string;
  /** What comes before numbers of kinds of thing, such as articles and errors. */
  readonly catalogues: string;
  readonly titles: string;
  readonly greetings: string;
  readonly signOffs: string;
  /** "My name is". */
  readonly introductions: string;
  /** Fields of forms and mail that hold a person. */
  readonly nameFields: string;
  /** Those who are greeted or sign without being named, with white space between them. */
  readonly noNames: string;
  /** Sources of regular expressions, for the `u` flag. A street includes its house number. */
  readonly street: string;
  readonly postcode: string;
  /** What may follow a street, such as the floor. */
  readonly streetExtra: string;
  /** Forms that are phone numbers, and that are national numbers, whatever stands beside them. */
  readonly phone: string;
  readonly nationalNumber: string;
}
