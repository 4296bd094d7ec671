export const MOST_LABELS = 1000;

export interface LabelledRow {
  readonly text: string;
  /** Its place among the labels. */
  readonly label: number;
  /**
   * Numbers the distinct texts, label by label, so that every Nth turn is a fair sample. Texts that differ only in letter
   * case and white space have one turn.
   */
  readonly turn: number;
}

/** Rows of any number, which are read a page at a time, as often as need be. Each page is a random sample. */
export interface LabelledRows {
  readonly labels: readonly string[];
  /** The rows of each label. */
  readonly counts: readonly number[];
  readonly count: number;
  readonly turns: number;
  /** The source's other rows: those without a label, and those without a text that can be read. */
  readonly skipped: { readonly unlabelled: number; readonly unread: number };
  /** What the source calls the column of labels. */
  readonly column: string;
  readonly pages: number;
  page(number: number): Promise<readonly LabelledRow[]>;
  /** Whether the rows came from this file. */
  readsFile(path: string): Promise<boolean>;
}
