import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Runs a Node script as a whole process. Returns its time, CPU time, peak memory and the JSON that it prints. */
export function measure(script, args) {
  const started = performance.now();
  const { status, output } = spawnSync(
    process.execPath,
    ['--import', new URL('report-usage.js', import.meta.url).href, script, ...args],
    {
      stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
      encoding: 'utf8',
    },
  );
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${script} ${args.join(' ')} exited with ${status}.`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output[3]);
  return {
    seconds,
    cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
    peakMb: maxRSS / 1024,
    result: JSON.parse(output[1]),
  };
}

/** The run whose time is the median, with the highest peak memory of them all. */
export function median(runs) {
  const byTime = runs.toSorted((a, b) => a.seconds - b.seconds);
  return { ...byTime[Math.floor(runs.length / 2)], peakMb: Math.max(...runs.map(({ peakMb }) => peakMb)) };
}
