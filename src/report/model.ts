/** A term that the reader can choose, and where its uses are to be found. */
export interface Topic {
  /** The column that holds it. Without one it is not quoted. */
  readonly column?: string;
  readonly term: string;
  /** Where the column's own items are not what is counted: SQL for a row's list of keys, and this term's key. */
  readonly found?: { readonly list: string; readonly key: string };
  /** For what is more than one word: groups of lemmas, one of which a sentence must hold. */
  readonly lemmas?: readonly (readonly string[])[];
  /** The query for more, where looking for the term's spellings would not do. */
  readonly more?: string;
  /** For an entity. */
  readonly label?: string;
  /** Narrows it to the rows where an SQL expression, as text, has this value. */
  readonly scope?: { readonly expression: string; readonly value: string | null; readonly name: string };
}

export interface Bar {
  readonly topic: Topic;
  /** Shown after the term. */
  readonly remark?: string;
  readonly value: number;
  /** The counts behind the bar, in words. */
  readonly detail: string;
  /** Marks a score that may well be chance. */
  readonly isWeak?: boolean;
}

export interface BarChart {
  readonly kind: 'bars';
  readonly title: string;
  readonly note?: string;
  readonly bars: readonly Bar[];
}

export interface Point {
  /** A year, or seconds since 1970. */
  readonly time: number;
  readonly label: string;
  readonly value: number;
}

export interface LineChart {
  readonly kind: 'line';
  readonly topic: Topic;
  readonly detail: string;
  readonly points: readonly Point[];
  readonly unit?: '%';
  readonly tone?: Tone;
}

export type Tone = 'negative' | 'positive';

/** A group's texts by their sentiment. Its topic leads to the negative ones. */
export interface Split {
  readonly topic: Topic;
  readonly negative: number;
  readonly neutral: number;
  readonly positive: number;
}

/** The result of one query: a chart, or several small ones. */
export interface Figure {
  readonly title: string;
  readonly note: string;
  readonly sql: string;
  readonly content:
    | readonly Bar[]
    | { readonly panels: readonly (BarChart | LineChart)[] }
    | { readonly splits: readonly Split[] };
  readonly tone?: Tone;
  /** Its bars hold scores and not counts. */
  readonly isScored?: true;
}

export interface Section {
  readonly title: string;
  readonly introduction: string;
  readonly figures: readonly Figure[];
  /** A slim figure above the others. */
  readonly lead?: Figure;
  /** Its queries are long, or would push the findings off the first screen. */
  readonly foldsQueries?: true;
  /** Figures that stay folded until the reader asks. */
  readonly more?: { readonly title: string; readonly figures: readonly Figure[] };
}

/** One use of a term. */
export interface Excerpt {
  /** The id of its row, and the values of the columns compared by. */
  readonly origin: string;
  readonly before: string;
  readonly match: string;
  readonly after: string;
}

export interface Passage {
  readonly origin: string;
  /** The text in order; a piece with a label is an entity. */
  readonly pieces: readonly { readonly text: string; readonly label?: string }[];
}

export interface Context {
  readonly excerpts: readonly Excerpt[];
  /** The query for more uses. */
  readonly sql: string | null;
}

export interface Report {
  readonly title: string;
  readonly source: { readonly kind: 'table' | 'file'; readonly name: string };
  readonly totals: readonly { readonly name: string; readonly value: number }[];
  readonly sections: readonly Section[];
  readonly passages: readonly Passage[];
  readonly contexts: ReadonlyMap<Topic, Context>;
}
