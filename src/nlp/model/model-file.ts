import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MB, needAddresses } from '../../address-space.js';
import { EnrichError, messageOf } from '../../errors.js';
import { DEFAULT_LANGUAGE, LANGUAGES } from '../lang/index.js';
import type { Language } from '../language.js';
import { Lexicon } from './lexicon.js';
import type { IrregularLemmas, Model, ModelArray, NetworkData } from './model.js';

// The layout is documented in docs/training.md. Every later release must still read each version up to this one.
const FORMAT_VERSION = 2;
const MAGIC = 'ENRICHMD';
const CHECKSUM_AT = 12;
const BODY_AT = 44;

/** By the code of their language. */
export const SHIPPED_MODELS: ReadonlyMap<string, string> = new Map(
  Array.from(LANGUAGES, ([code, { name }]) => [
    code,
    fileURLToPath(new URL(`../../../model/${name.toLowerCase()}.model`, import.meta.url)),
  ]),
);
export const SHIPPED_MODEL = SHIPPED_MODELS.get(DEFAULT_LANGUAGE)!;

/** For `auto` it is the English one. */
export const shippedModelOf = (language = DEFAULT_LANGUAGE): string =>
  SHIPPED_MODELS.get(language) ?? SHIPPED_MODEL;

export const isShipped = (path: string): boolean => [...SHIPPED_MODELS.values()].includes(path);

const ARRAY_TYPES = { Int8Array, Uint8Array, Int16Array, Int32Array, Uint32Array, Float32Array };
type ArrayType = keyof typeof ARRAY_TYPES;

/** Version 1 has none of the optional keys, and is English. */
interface Contents {
  readonly language?: string;
  readonly addedColumns?: readonly string[];
  readonly irregularLemmas: IrregularLemmas;
  readonly networks: readonly Pick<NetworkData, 'shape' | 'heads'>[];
  readonly parts?: readonly { name: string; settings: unknown; arrays: readonly [string, ArrayType][] }[];
  /** The size in bytes of each array that follows: the lexicon's, the networks', the parts'. */
  readonly arrays: readonly number[];
}

const aligned = (size: number): number => Math.ceil(size / 4) * 4;
const checksumOf = (file: Buffer): Buffer => createHash('sha256').update(file.subarray(BODY_AT)).digest();

export function encodeModel({
  language,
  addedColumns,
  lexicon,
  irregularLemmas,
  networks,
  parts,
}: Model): Buffer {
  const arrays = [
    lexicon.keys,
    lexicon.entries,
    lexicon.vectors,
    ...networks.flatMap(({ weights, features, featureScales }) => [weights, features, featureScales]),
    ...Object.values(parts).flatMap((part) => Object.values(part.arrays)),
  ].map((array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength));
  const contents: Contents = {
    language: language.code,
    addedColumns,
    irregularLemmas,
    networks: networks.map(({ shape, heads }) => ({ shape, heads })),
    parts: Object.entries(parts).map(([name, part]) => ({
      name,
      settings: part.settings,
      arrays: Object.entries(part.arrays).map(([key, array]) => [key, array[Symbol.toStringTag]]),
    })),
    arrays: arrays.map((array) => array.length),
  };
  const json = Buffer.from(JSON.stringify(contents));
  const padded = [json, ...arrays].flatMap((bytes) => [
    bytes,
    Buffer.alloc(aligned(bytes.length) - bytes.length),
  ]);
  const file = Buffer.concat([Buffer.alloc(BODY_AT + 4), ...padded]);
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
  const remedy = isShipped(path)
    ? 'Install enrich again.'
    : 'Copy it again, or rebuild it with enrich train.';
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

function readStart(path: string, length: number): Buffer {
  return readBytes(path, () => {
    const descriptor = openSync(path, 'r');
    try {
      const bytes = Buffer.alloc(Math.min(length, fstatSync(descriptor).size));
      return bytes.subarray(0, readSync(descriptor, bytes));
    } finally {
      closeSync(descriptor);
    }
  });
}

const contentsEnd = (file: Buffer): number => BODY_AT + 4 + file.readUInt32LE(BODY_AT);
const contentsOf = (file: Buffer): Contents =>
  JSON.parse(file.toString('utf8', BODY_AT + 4, contentsEnd(file))) as Contents;

function statedContents(path: string): Contents {
  try {
    return contentsOf(readStart(path, contentsEnd(readStart(path, BODY_AT + 4))));
  } catch {
    throw damaged(path);
  }
}

function languageOf({ language: code = 'en' }: Contents, path: string): Language {
  const language = LANGUAGES.get(code);
  if (language) return language;
  const cause = `The model ${path} is for the language ${JSON.stringify(code)}, which this enrich lacks.`;
  throw new EnrichError('failed', `${cause} Upgrade enrich.`);
}

/** A model file's language, read without loading it. */
export function statedLanguage(path: string): Language {
  return languageOf(statedContents(path), path);
}

/** The columns that a model file adds, read without loading it. */
export function statedColumns(path: string): readonly string[] {
  return statedContents(path).addedColumns ?? [];
}

/** The names of a model file's parts, read without loading it. */
export function statedParts(path: string): string[] {
  return statedContents(path).parts?.map(({ name }) => name) ?? [];
}

/** A model file's entity labels, read without loading it. */
export function statedLabels(path: string): string[] {
  return statedContents(path).networks.flatMap(({ heads }) => heads.label?.classes ?? []);
}

/** The checksum that a model file states, read without loading it. */
export function statedChecksum(path: string): string {
  const start = readStart(path, BODY_AT);
  if (start.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw new EnrichError(
      'failed',
      `${path} is not an enrich model, or is damaged. Make one with enrich train.`,
    );
  }
  if (start.length < BODY_AT) throw damaged(path);
  const version = start.readUInt32LE(MAGIC.length);
  if (version < 1 || version > FORMAT_VERSION) {
    const cause = `The model ${path} has format version ${version}, but this enrich reads versions up to ${FORMAT_VERSION}.`;
    throw new EnrichError('failed', `${cause} Upgrade enrich, or train the model again.`);
  }
  return start.toString('hex', CHECKSUM_AT);
}

/** Reads and verifies a model. `checksum` is what the file stated when it was chosen. */
export function readModel(path: string, checksum = statedChecksum(path)): Model {
  needAddresses(32 * MB, 'the model');
  const file = readBytes(path, () => readFileSync(path));
  if (!isIntactModel(file)) throw damaged(path);
  if (file.toString('hex', CHECKSUM_AT, BODY_AT) !== checksum) {
    throw new EnrichError('failed', `The model ${path} was replaced while in use. Start again.`);
  }
  const contents = contentsOf(file);
  const language = languageOf(contents, path);
  const sizes = [...contents.arrays];
  let offset = file.byteOffset + aligned(contentsEnd(file));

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
    language,
    addedColumns: contents.addedColumns ?? [],
    irregularLemmas: contents.irregularLemmas,
    lexicon: new Lexicon(next(Uint32Array), next(Int32Array), next(Uint8Array)),
    networks: contents.networks.map((network) => ({
      ...network,
      weights: next(Float32Array),
      features: next(Int8Array),
      featureScales: next(Float32Array),
    })),
    parts: Object.fromEntries(
      (contents.parts ?? []).map(({ name, settings, arrays }) => [
        name,
        {
          settings,
          arrays: Object.fromEntries(arrays.map(([key, type]) => [key, next<ModelArray>(ARRAY_TYPES[type])])),
        },
      ]),
    ),
  };
}
