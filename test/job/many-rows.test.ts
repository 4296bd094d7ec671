import { expect, test } from 'vitest';
import { workspace } from '../support/job.js';

test('an output of many short rows is patched, and an edit of it is still noticed', async () => {
  const space = await workspace(
    `CREATE TABLE t AS SELECT i::INTEGER AS id, 'Dog ' || i % 7 AS text FROM range(200000) AS r(i)`,
  );
  const run = () => space.run({ columns: 'token' });
  await run();
  await space.sql(
    `UPDATE t SET text = 'Cat' WHERE id = 3; INSERT INTO t VALUES (-1, 'Dog 1'); DELETE FROM t WHERE id = 9`,
  );
  expect(await run()).toMatchObject({ computed: 1, deleted: 1, rebuilt: null });
  await space.sql(`UPDATE out SET token = ['Dog', if(id = 1, '2', '1')] WHERE id IN (1, 2)`);
  expect(await run()).toMatchObject({ rebuilt: "the output's rows were changed" });
  expect(await space.sql('SELECT id, token FROM out WHERE rowid >= 200000 ORDER BY id')).toEqual([
    { id: -1, token: ['Dog', '1'] },
    { id: 1, token: ['Dog', '1'] },
    { id: 2, token: ['Dog', '2'] },
    { id: 3, token: ['Cat'] },
  ]);
});
