import type { Gang } from "../../../actors/gang/gang";
import { StorageSlot } from "../../../actors/location/storage";

const REMEMBERED_ORDERS = 16;

/**
 * JavaScript lists an object's integer keys first and in ascending order, so a record cannot hold the order of columns
 * such as `country,2020,2019`. Each location remembers the latest such orders that it has read, newest first.
 */
const orders = new StorageSlot((): (readonly string[])[] => []);

const isIntegerKey = (name: string) => /^(?:0|[1-9]\d{0,9})$/.test(name);

/** Local. For readers. */
export function rememberOrder(gang: Gang, names: readonly string[]): void {
  if (!names.some(isIntegerKey)) return;
  const others = gang.storage.get(orders).filter((order) => !Bun.deepEquals(order, names));
  gang.storage.reset(orders, [names, ...others].slice(0, REMEMBERED_ORDERS));
}

/** Local. For writers: a record's keys, in the order of the file that its integer keys came from. New ones go last. */
export function orderedKeys(gang: Gang, record: object): string[] {
  const keys = Object.keys(record);
  const integers = keys.filter(isIntegerKey);
  for (const order of integers.length > 0 ? gang.storage.get(orders) : []) {
    const known = new Set(order);
    if (!integers.every((key) => known.has(key))) continue;
    return [...order.filter((name) => Object.hasOwn(record, name)), ...keys.filter((key) => !known.has(key))];
  }
  return keys;
}
