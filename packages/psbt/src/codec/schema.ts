import {
  type ByteReader,
  ByteWriter,
  bytesToHex,
  checkArray,
  checkBytes,
  checkOptions,
  hash160,
  hexToBytes,
  invalidArgument,
  type SatchelError,
} from '@satchel/primitives';
import { invalidPsbt, type Place } from '../errors.ts';
import type { Patch, UnknownField } from '../fields.ts';
import { type Budget, BudgetedReader } from './budget.ts';
import { checkLimit, MAX_KEY_SIZE, type RawMap } from './container.ts';

/** Reads and writes one entry. `key` holds what follows the type; what `read` leaves unread is an error. */
export interface Coder<Value> {
  read(value: ByteReader, key: ByteReader): Value;
  /** May return the value's bytes instead of writing them, to share them between maps. */
  write(item: Value, value: ByteWriter, key: ByteWriter): unknown;
}

export interface Field<Value> {
  readonly type: number;
  readonly coder: Coder<Value>;
  /** Whether a map may hold many, told apart by their keys. */
  readonly isList: boolean;
}

type FieldFor<Value> = undefined extends Value
  ? Field<NonNullable<Value>>
  : Value extends readonly (infer Item)[]
    ? Field<Item>
    : never;

/** The field behind each property of `Fields`. Entries of any other type are gathered in `unknown`. */
export type FieldTable<Fields> = { readonly [Name in Exclude<keyof Fields, 'unknown'>]-?: FieldFor<Fields[Name]> };

export const one = <Value>(type: number, coder: Coder<Value>): Field<Value> => ({ type, coder, isList: false });
export const many = <Value>(type: number, coder: Coder<Value>): Field<Value> => ({ type, coder, isList: true });

const NO_ITEMS: readonly never[] = /* @__PURE__ */ Object.freeze([]);

/** Every known type is below 0xfd, so the first byte of a key is enough to tell them from the rest. */
const typeOf = (key: string): number => Number.parseInt(key.slice(0, 2), 16);

/** Translates between one kind of map and its typed fields. */
export class Schema<Fields extends { readonly unknown: readonly UnknownField[] }> {
  readonly #byName: ReadonlyMap<string, Field<unknown>>;
  readonly #nameOfType: ReadonlyMap<number, string>;

  constructor(table: FieldTable<Fields>) {
    this.#byName = new Map(Object.entries(table as Record<string, Field<unknown>>));
    this.#nameOfType = new Map([...this.#byName].map(([name, { type }]) => [type, name]));
  }

  /** Checks every entry. The result shares no bytes with the map, so a caller who changes it harms no PSBT. */
  read(map: RawMap, place: Place, budget: Budget): Fields {
    const fields: Record<string, unknown> = { unknown: NO_ITEMS };
    for (const [name, { isList }] of this.#byName) if (isList) fields[name] = NO_ITEMS;
    for (const [key, value] of map) {
      const name = this.#nameOfType.get(typeOf(key)) ?? 'unknown';
      const invalid = (reason: string): SatchelError => invalidPsbt(`the field ${name} is malformed: ${reason}`, place);
      const readerOf = (bytes: Uint8Array): ByteReader => new BudgetedReader(bytes, invalid, budget);
      const item = this.#readEntry(name, readerOf(hexToBytes(key)), readerOf(value));
      if (fields[name] === NO_ITEMS) fields[name] = [item];
      else if (this.#byName.get(name)?.isList === false) fields[name] = item;
      else (fields[name] as unknown[]).push(item);
    }
    return fields as Fields;
  }

  /** The map with a patch applied, or the same map if that changes nothing. Only `read` checks the result. */
  write(map: RawMap, patch: Patch<Fields>): RawMap {
    const changed = new Map(map);
    let isTouched = false;
    for (const [name, value] of Object.entries(patch)) {
      if (value === undefined) continue;
      const field = this.#byName.get(name);
      if (value === null) {
        for (const key of map.keys()) {
          if ((this.#nameOfType.get(typeOf(key)) ?? 'unknown') === name) isTouched = changed.delete(key);
        }
        continue;
      }
      for (const item of field?.isList === false ? [value] : checkArray(name, value as unknown[])) {
        if (item === null || item === undefined) throw invalidArgument(`An item of ${name}`, 'an object', item);
        changed.set(...(field ? writeEntry(field, item) : this.#unknownEntry(item as UnknownField)));
        isTouched = true;
      }
    }
    return isTouched ? this.sorted(changed) : map;
  }

  /** Refuses a caller's patch that names anything but the fields of this map, less those that are `managed`. */
  check<Given extends object>(argument: string, patch: Given, managed: readonly string[], extra: string[] = []): Given {
    const names = [...this.#byName.keys(), 'unknown'].filter((name) => !managed.includes(name));
    return checkOptions(argument, patch, [...extra, ...names] as (keyof Given & string)[]);
  }

  /** By key, except that signatures go by their key's hash: the order of Bitcoin Core and of BIP174's examples. */
  sorted(map: RawMap): RawMap {
    const rankOf = (key: string): string =>
      this.#nameOfType.get(typeOf(key)) === 'partialSignatures'
        ? key.slice(0, 2) + bytesToHex(hash160(hexToBytes(key.slice(2))))
        : key;
    const ranked = [...map].map((entry) => ({ entry, rank: rankOf(entry[0]) }));
    return new Map(ranked.sort((a, b) => (a.rank < b.rank ? -1 : 1)).map(({ entry }) => entry));
  }

  #readEntry(name: string, key: ByteReader, value: ByteReader): unknown {
    key.compactSize();
    const field = this.#byName.get(name);
    if (!field) return { key: key.source, value: value.source.slice() };
    const item = field.coder.read(value, key);
    if (key.remaining > 0) throw key.invalid(`its key is ${key.remaining} bytes too long`);
    value.expectEnd();
    return item;
  }

  #unknownEntry({ key, value }: UnknownField): [string, Uint8Array] {
    if (checkBytes('key', key).length === 0 || this.#nameOfType.has(key[0]!)) {
      throw invalidArgument('The key of an unknown field', 'of a type that has no field of its own', key[0]);
    }
    checkLimit('bytes in a key', key.length, MAX_KEY_SIZE);
    return [bytesToHex(key), new Uint8Array(checkBytes('value', value))];
  }
}

function writeEntry({ type, coder }: Field<unknown>, item: unknown): [string, Uint8Array] {
  const key = new ByteWriter(64).u8(type);
  const value = new ByteWriter(64);
  const ready = coder.write(item, value, key);
  return [bytesToHex(key.finish()), ready instanceof Uint8Array ? ready : value.finish()];
}
