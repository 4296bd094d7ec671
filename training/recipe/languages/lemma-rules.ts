import {
  endingKey,
  type LemmasPart,
  LONGEST_ENDING,
  WORD_START,
  type WordClass,
} from '../../../dist/nlp/model/lemma-rules.js';

interface Entry {
  readonly marked: string;
  readonly edit: string;
  readonly cut: number;
}

const UNCHANGED = '\t';

function entryOf(form: string, lemma: string): Entry {
  let same = 0;
  while (same < form.length && form[same] === lemma[same]) same++;
  return {
    marked: WORD_START + form,
    edit: `${form.slice(same)}\t${lemma.slice(same)}`,
    cut: form.length - same,
  };
}

/**
 * The fewest rules that give each listed form its lemma. An ending gets the edit that most of its words need,
 * and a longer ending gets a rule only where that one is wrong.
 */
export function learnLemmaRules(lemmas: ReadonlyMap<WordClass, ReadonlyMap<string, string>>): LemmasPart {
  const rules = new Map<number, string>();

  function learn(wordClass: WordClass, entries: readonly Entry[], length: number, inherited: string): void {
    if (entries.every(({ edit }) => edit === inherited) || length > LONGEST_ENDING) return;
    const counts = new Map<string, number>();
    for (const { edit, cut } of entries) if (cut <= length) counts.set(edit, (counts.get(edit) ?? 0) + 1);
    let best = inherited;
    for (const [edit, count] of counts) if (length > 0 && count > (counts.get(best) ?? 0)) best = edit;
    if (best !== inherited) rules.set(endingKey(wordClass, entries[0].marked.slice(-length)), best);
    const longer = new Map<string, Entry[]>();
    for (const entry of entries) {
      const letter = entry.marked.at(-length - 1);
      if (letter && !longer.get(letter)?.push(entry)) longer.set(letter, [entry]);
    }
    for (const group of longer.values()) learn(wordClass, group, length + 1, best);
  }

  for (const [wordClass, table] of lemmas)
    learn(
      wordClass,
      Array.from(table, ([form, lemma]) => entryOf(form, lemma)),
      0,
      UNCHANGED,
    );
  const edits = new Map([...new Set(rules.values())].map((edit, place) => [edit, place]));
  const keys = Uint32Array.from(rules.keys()).sort();
  return {
    settings: null,
    arrays: {
      keys,
      editOf: Int32Array.from(keys, (key) => edits.get(rules.get(key)!)!),
      edits: new TextEncoder().encode([...edits.keys()].join('\n')),
    },
  };
}
