// Runs the job in the first argument as if its output were large, so that a few rows are enough to get a patch.
import { runJob } from '../../dist/job/run-job.js';

await runJob(JSON.parse(process.argv[2]), { largeBytes: 0 });
