import { expect, test } from 'vitest';
import { enrich } from '../support/command.js';
import { analysed, expectFresh, FAULTS, THREE_TEXTS, workspace } from '../support/job.js';

test('texts that are too long, throw, hang or kill their worker get NULLs and a record, and are tried again', async () => {
  const space = await workspace(`${THREE_TEXTS}; INSERT INTO t (id, text) VALUES
    (4, '#throw'), (5, repeat('a ', 16)), (6, '#exit'), (7, repeat('😀', 30)), (8, '#hang'), (9, '#throw'), (10, 'The end.')`);
  const { status, summary, stderr } = space.command(['--max-chars', '30'], FAULTS);
  const failures = [
    { id: '4', reason: 'analysis failed: asked to throw' },
    { id: '5', reason: 'the text is longer than --max-chars (30)' },
    { id: '6', reason: 'its worker exited with code 7' },
    { id: '8', reason: 'analysis timed out after 10 s' },
    { id: '9', reason: 'analysis failed: asked to throw' },
  ];
  expect([status, summary]).toMatchObject([3, { rows: 10, computed: 5, reused: 0, failed: 5, failures }]);
  expect(stderr).toContain(`enrich runs ${summary.runId}`);
  const [nulls] = analysed([{ text: null }]);
  const expected = analysed(await space.sql('SELECT id, text FROM t'));
  expect(await space.rows()).toEqual(
    expected.map((row) =>
      failures.some(({ id }) => id === `${row.id}`) ? { ...nulls, id: row.id, text: row.text } : row,
    ),
  );
  expect(JSON.parse(enrich(['runs', summary.runId, '--json'], space).stdout)).toMatchObject([
    { status: 'done', failures },
  ]);
  expect(enrich(['runs'], space).stdout).toContain('failed id 6: its worker exited with code 7');

  expect(await space.run()).toMatchObject({ computed: 4, reused: 6, failed: 0, rebuilt: null });
  await expectFresh(space);
});
