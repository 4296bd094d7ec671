// The network's inner loops, in AssemblyScript, compiled to WebAssembly SIMD by scripts/build.js.
// src/nlp/model/kernels.ts documents each export. Their arithmetic is exact or IEEE, so every machine
// gets the same bits.
export * from './fixed';
export * from './float';
export * from './recurrent';
export * from './sparse';

export function heapStart(): usize {
  return __heap_base;
}
