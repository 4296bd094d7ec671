import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** CoNLL-U from sentences of `form/lemma/UPOS/Penn/head/relation` words. */
export function conllu(sentences: readonly (readonly [text: string, words: string])[]) {
  const blocks = sentences.map(([text, words]) => {
    const rows = words.split(' ').map((word, i) => {
      const [form, lemma, pos, tag, head, relation] = word.split('/');
      return [i + 1, form, lemma, pos, tag, '_', head, relation, '_', '_'].join('\t');
    });
    return `# text = ${text}\n${rows.join('\n')}\n`;
  });
  return blocks.join('\n');
}

export const TREEBANK = conllu([
  [
    'The old dogs barked.',
    'The/the/DET/DT/3/det old/old/ADJ/JJ/3/amod dogs/dog/NOUN/NNS/4/nsubj barked/bark/VERB/VBD/0/root ././PUNCT/./4/punct',
  ],
  [
    'She bought a car.',
    'She/she/PRON/PRP/2/nsubj bought/buy/VERB/VBD/0/root a/a/DET/DT/4/det car/car/NOUN/NN/2/obj ././PUNCT/./2/punct',
  ],
]);

/** A JSON line for a sentence whose entities are marked as `[words](LABEL)`. */
export function entityLine(marked: string) {
  const entities: object[] = [];
  let removed = 0;
  const text = marked.replace(/\[(.+?)\]\((\w+)\)/g, (whole, words, label, at) => {
    entities.push({ start: at - removed, end: at - removed + words.length, label });
    removed += whole.length - words.length;
    return words;
  });
  return JSON.stringify({ text, entities });
}

export function write(folder: string, name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
