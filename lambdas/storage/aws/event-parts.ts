// An item holds 400 KB, so an event is stored in parts. Each has a partition key of its own: one key takes only
// 1 MB a second, and a link's other items share theirs.
import { joinBytes } from '../../shared/base/bytes.ts';
import type { CallKey } from '../calls/record.ts';
import { itemKey, type Key, type Table } from './table.ts';

const PART_BYTES = 384 * 1024;

export const partKeys = ({ link, id }: CallKey, parts: number): Key[] =>
  Array.from({ length: parts }, (_, part) => itemKey(`${link}/${id}/${part}`, 'event'));

/** Resolves to the number of parts. */
export async function putEvent(table: Table, call: CallKey, event: Uint8Array, expires: number): Promise<number> {
  const parts = Math.max(1, Math.ceil(event.length / PART_BYTES));
  await Promise.all(
    partKeys(call, parts).map((key, part) =>
      table.put(key, { bytes: event.subarray(part * PART_BYTES, (part + 1) * PART_BYTES), parts, expires }),
    ),
  );
  return parts;
}

let lastJob: Promise<unknown> = Promise.resolve();

/** Ten large events read at once would hold all their text in memory together, and each use up the others' deadline. */
function oneAtATime<Result>(job: () => Promise<Result>): Promise<Result> {
  const result = lastJob.then(job);
  lastJob = Promise.allSettled([result]).then(() => {});
  return result;
}

export async function getEvent(table: Table, call: CallKey): Promise<Uint8Array | undefined> {
  const getAll = (keys: Key[]) => Promise.all(keys.map((key) => table.get(key)));
  const [first] = await getAll(partKeys(call, 1));
  const otherKeys = partKeys(call, Number(first?.parts?.N ?? 1)).slice(1);
  const others = otherKeys.length > 0 ? await oneAtATime(() => getAll(otherKeys)) : [];
  const parts = [first, ...others].map((item) => item?.bytes?.B);
  return parts.every((part) => part !== undefined) ? joinBytes(parts) : undefined;
}
