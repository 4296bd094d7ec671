import {
  ADDRESS_LIMIT,
  addressesLeft,
  needAddresses,
  outOfAddresses,
  SMALL_MEMORIES_FLAG,
} from '../../address-space.js';
import { EnrichError } from '../../errors.js';

interface Memory {
  readonly buffer: ArrayBuffer;
}

// Node has this global, but only the browser's type library declares it.
declare const WebAssembly: { Memory: new (limits: { initial: number; maximum: number }) => Memory };

const PAGE_BYTES = 65536;

/** Without a maximum, even a memory that has no guard around it reserves 4 GB to grow into. */
function tryMemory(pages: number): Memory | undefined {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** A WebAssembly memory of a fixed size, with room for `bytes` after the kernels' own data. */
export function newMemory(bytes: number, what = 'the model'): Memory {
  needAddresses(bytes, what);
  const memory = tryMemory(Math.ceil(bytes / PAGE_BYTES) + 2);
  if (memory && addressesLeft() > 0) return memory;
  if (ADDRESS_LIMIT === undefined)
    throw new EnrichError(
      'failed',
      `The system refused ${Math.ceil(bytes / 1e6)} MB for ${what}. Free some memory, or use fewer workers.`,
    );
  if (!memory && tryMemory(1)) throw outOfAddresses(what);
  const node = process.allowedNodeEnvironmentFlags.has(SMALL_MEMORIES_FLAG)
    ? 'Node'
    : 'Node 20.15, 22.2 or later';
  throw outOfAddresses(
    what,
    `Raise it, or run ${node} with NODE_OPTIONS=${SMALL_MEMORIES_FLAG}, without which each WebAssembly memory reserves 10 GB.`,
  );
}
