const BARS = [
  ['enrich', (shape) => [shape]],
  ['plain wink-nlp, one thread', (shape) => [`${shape}Wink`]],
  ['spaCy, best setting', (shape) => [`${shape}Spacy1`, `${shape}Spacy2`]],
];
const TITLES = { long: 'Long rows', short: 'Short rows' };
const [LEFT, BAR_WIDTH, LINE] = [200, 400, 28];

/** An SVG bar chart of words a second. */
export function chart(runs) {
  const speed = (key) => (runs[key] ? runs[key].result.words / runs[key].seconds : 0);
  const groups = Object.keys(TITLES)
    .filter((shape) => runs[shape])
    .map((shape) => [
      TITLES[shape],
      BARS.map(([name, keys]) => [name, Math.max(...keys(shape).map(speed))]).filter(
        ([, value]) => value > 0,
      ),
    ]);
  const scale = BAR_WIDTH / Math.max(...groups.flatMap(([, bars]) => bars.map(([, value]) => value)));
  const marks = [];
  let y = 0;
  for (const [title, bars] of groups) {
    marks.push(`<text x="16" y="${(y += LINE + 4)}" font-weight="bold">${title}, words a second</text>`);
    for (const [name, value] of bars) {
      const width = Math.round(value * scale);
      marks.push(
        `<text x="16" y="${(y += LINE)}">${name}</text>`,
        `<rect x="${LEFT}" y="${y - 14}" width="${width}" height="18" fill="${name === 'enrich' ? '#2563eb' : '#9ca3af'}"/>`,
        `<text x="${LEFT + width + 8}" y="${y}">${Number(value.toPrecision(3)).toLocaleString('en')}</text>`,
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="690" height="${y + 20}" font-family="sans-serif" font-size="13" fill="#111827">
<rect width="100%" height="100%" fill="#fff"/>
${marks.join('\n')}
</svg>
`;
}
