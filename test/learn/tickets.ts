import { Random } from '../../src/learn/train/random.js';

const TOPICS = {
  billing: ['the invoice is wrong', 'I was charged twice', 'please refund my payment', 'the price went up'],
  delivery: [
    'my parcel is late',
    'the courier never came',
    'where is my shipment',
    'the box was lost in the post',
  ],
  account: ['I forgot my password', 'I cannot log in', 'change my user name', 'my profile is locked'],
};
const OPENINGS = ['Hello,', 'Hi there,', 'Good morning,', 'Dear team,', 'Sorry but', 'Once again', 'Help,'];
const CLOSINGS = ['Thanks.', 'It is urgent.', 'Can you help?', 'Let me know.', 'This is not good.'];

/** Rows that are all different. A share `wrong` of them has a label picked at random. */
export function tickets(count: number, { seed = 1, wrong = 0 } = {}) {
  const random = new Random(seed);
  const names = Object.keys(TOPICS);
  return Array.from({ length: count }, (_, id) => {
    const topic = names[id % names.length];
    const body = `${random.pick(OPENINGS)} ${random.pick(TOPICS[topic])}. ${random.pick(CLOSINGS)} Ref ${seed}-${id}`;
    return { id, body, category: random.chance(wrong) ? random.pick(names) : topic };
  });
}

export const jsonLines = (rows: object[]) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');
