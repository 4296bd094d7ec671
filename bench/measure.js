import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Runs a command as a whole process. Returns its time, the JSON that it prints, and what it wrote to descriptor 3. */
export function timed([program, ...args], env = {}) {
  const started = performance.now();
  const { status, output, error } = spawnSync(program, args, {
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0)
    throw new Error(`${program} ${args.join(' ')} failed: ${error?.message ?? `exit code ${status}`}.`);
  return { seconds, result: JSON.parse(output[1]), report: output[3] };
}

/** Runs a Node script, held to the listed `cpus` if any are given. Also returns its CPU time and peak memory. */
export function measure(script, args, cpus) {
  const node = [
    process.execPath,
    '--import',
    new URL('report-usage.js', import.meta.url).href,
    script,
    ...args,
  ];
  const { report, ...run } = timed(cpus === undefined ? node : ['taskset', '--cpu-list', cpus, ...node]);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(report);
  return { ...run, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakMb: maxRSS / 1024 };
}

/** The run whose time is the median, with the highest peak memory and the range of times of them all. */
export function median(runs) {
  const byTime = runs.toSorted((a, b) => a.seconds - b.seconds);
  return {
    ...byTime[Math.floor(runs.length / 2)],
    peakMb: Math.max(...runs.map(({ peakMb }) => peakMb)),
    range: [byTime[0].seconds, byTime.at(-1).seconds],
  };
}
