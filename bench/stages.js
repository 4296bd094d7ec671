// Where one thread's analysis time goes, by a sampling profile: `node bench/stages.js [DATA]`.
import { Session } from 'node:inspector/promises';
import { createPipeline } from '../dist/pipeline/create.js';
import { SHAPES, texts } from './corpus.js';

/** A sample belongs to the first stage that matches a file or function on its stack. */
const STAGES = [
  ['Cleaning, splitting and laying out the text', /nlp\/reader/],
  ['Embedding words not seen before', /#admit/],
  ['The network', /model\/(?:network|scorer|window-layer|token-context)/],
  ['Decoding tags, chunks and entities', /entities\/|model\/spans|readPassage|#readChunks/],
  ['Lemmas, and building the lists', /nlp\/columns/],
];

const rows = [...texts(process.argv[2], 2_500_000, SHAPES.long)];
const pipeline = createPipeline();
const session = new Session();
session.connect();
await session.post('Profiler.enable');
await session.post('Profiler.start');
for (const text of rows) pipeline.analyze(text);
const { profile } = await session.post('Profiler.stop');

const nodes = new Map(profile.nodes.map((node) => [node.id, node]));
const samples = new Map();

function visit(node, stack) {
  const path = `${stack} ${node.callFrame.url} ${node.callFrame.functionName}`;
  const stage = STAGES.find(([, pattern]) => pattern.test(path))?.[0] ?? 'Garbage collection and the rest';
  samples.set(stage, (samples.get(stage) ?? 0) + node.hitCount);
  for (const id of node.children ?? []) visit(nodes.get(id), path);
}

visit(profile.nodes[0], '');
const total = [...samples.values()].reduce((a, b) => a + b);
for (const [stage, count] of [...samples].sort((a, b) => b[1] - a[1])) {
  console.log(`| ${stage} | ${Math.round((100 * count) / total)}% |`);
}
console.log(`${((profile.endTime - profile.startTime) / 2_500_000).toFixed(2)} µs a word while profiling`);
