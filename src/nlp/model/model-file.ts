import { createHash } from 'node:crypto';
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { EnrichError, messageOf } from '../../errors.js';
import { Lexicon } from './lexicon.js';
import type { IrregularLemmas, Model, NetworkData } from './model.js';

// The layout is documented in docs/training.md. Every later release must still read this version.
const FORMAT_VERSION = 1;
const MAGIC = 'ENRICHMD';
const CHECKSUM_AT = 12;
const BODY_AT = 44;

export const SHIPPED_MODEL = fileURLToPath(new URL('../../../model/english.model', import.meta.url));

interface Contents {
  readonly irregularLemmas: IrregularLemmas;
  readonly networks: readonly Pick<NetworkData, 'shape' | 'heads'>[];
  /** The size in bytes of each array that follows. */
  readonly arrays: readonly number[];
}

const aligned = (size: number): number => Math.ceil(size / 4) * 4;
const checksumOf = (file: Buffer): Buffer => createHash('sha256').update(file.subarray(BODY_AT)).digest();

export function encodeModel({ lexicon, irregularLemmas, networks }: Model): Buffer {
  const arrays = [
    lexicon.keys,
    lexicon.entries,
    lexicon.vectors,
    ...networks.flatMap(({ weights, features, featureScales }) => [weights, features, featureScales]),
  ].map((array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength));
  const contents: Contents = {
    irregularLemmas,
    networks: networks.map(({ shape, heads }) => ({ shape, heads })),
    arrays: arrays.map((array) => array.length),
  };
  const json = Buffer.from(JSON.stringify(contents));
  const parts = [json, ...arrays].flatMap((part) => [part, Buffer.alloc(aligned(part.length) - part.length)]);
  const file = Buffer.concat([Buffer.alloc(BODY_AT + 4), ...parts]);
  file.write(MAGIC);
  file.writeUInt32LE(FORMAT_VERSION, MAGIC.length);
  file.writeUInt32LE(json.length, BODY_AT);
  checksumOf(file).copy(file, CHECKSUM_AT);
  return file;
}

/** Whether the bytes are a whole model of any format version. */
export function isIntactModel(file: Buffer): boolean {
  return (
    file.toString('latin1', 0, MAGIC.length) === MAGIC &&
    checksumOf(file).equals(file.subarray(CHECKSUM_AT, BODY_AT))
  );
}

function damaged(path: string): EnrichError {
  const remedy =
    path === SHIPPED_MODEL ? 'Install enrich again.' : 'Copy it again, or rebuild it with enrich train.';
  return new EnrichError('failed', `The model ${path} is damaged: its checksum does not match. ${remedy}`);
}

function readBytes(path: string, read: () => Buffer): Buffer {
  try {
    return read();
  } catch (error) {
    const remedy = 'Give --model the path of a file made by enrich train.';
    throw new EnrichError('usage', `Cannot read the model ${path} (${messageOf(error)}). ${remedy}`, {
      cause: error,
    });
  }
}

/** The checksum that a model file states, read without loading it. */
export function statedChecksum(path: string): string {
  const start = readBytes(path, () => {
    const descriptor = openSync(path, 'r');
    try {
      const bytes = Buffer.alloc(BODY_AT);
      return bytes.subarray(0, readSync(descriptor, bytes));
    } finally {
      closeSync(descriptor);
    }
  });
  if (start.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw new EnrichError(
      'failed',
      `${path} is not an enrich model, or is damaged. Make one with enrich train.`,
    );
  }
  if (start.length < BODY_AT) throw damaged(path);
  const version = start.readUInt32LE(MAGIC.length);
  if (version !== FORMAT_VERSION) {
    const cause = `The model ${path} has format version ${version}, but this enrich reads version ${FORMAT_VERSION}.`;
    throw new EnrichError('failed', `${cause} Upgrade enrich, or train the model again.`);
  }
  return start.toString('hex', CHECKSUM_AT);
}

/** Reads and verifies a model. `checksum` is what the file stated when it was chosen. */
export function readModel(path: string, checksum = statedChecksum(path)): Model {
  const file = readBytes(path, () => readFileSync(path));
  if (!isIntactModel(file)) throw damaged(path);
  if (file.toString('hex', CHECKSUM_AT, BODY_AT) !== checksum) {
    throw new EnrichError('failed', `The model ${path} was replaced while in use. Start again.`);
  }
  const jsonLength = file.readUInt32LE(BODY_AT);
  const contents = JSON.parse(file.toString('utf8', BODY_AT + 4, BODY_AT + 4 + jsonLength)) as Contents;
  const sizes = [...contents.arrays];
  let offset = file.byteOffset + BODY_AT + 4 + aligned(jsonLength);

  function next<View>(kind: {
    new (buffer: ArrayBuffer, at: number, length: number): View;
    BYTES_PER_ELEMENT: number;
  }): View {
    const size = sizes.shift() ?? 0;
    const view = new kind(file.buffer as ArrayBuffer, offset, size / kind.BYTES_PER_ELEMENT);
    offset += aligned(size);
    return view;
  }

  return {
    irregularLemmas: contents.irregularLemmas,
    lexicon: new Lexicon(next(Uint32Array), next(Int32Array), next(Uint8Array)),
    networks: contents.networks.map((network) => ({
      ...network,
      weights: next(Float32Array),
      features: next(Int8Array),
      featureScales: next(Float32Array),
    })),
  };
}
