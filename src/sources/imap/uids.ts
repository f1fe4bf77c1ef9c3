import type { UidRange } from "../../store/mailboxes/folders.js";

/** RFC 2683 asks clients to keep a command under 1,000 bytes, and some servers insist. */
const MAX_SET_LENGTH = 800;

/** A range may end at Infinity. */
export function toSet([first, last]: UidRange): string {
  return first === last ? `${first}` : `${first}:${last === Infinity ? "*" : last}`;
}

/** Ranges as IMAP sets such as `1:4,9`, each short enough for one command. */
export function toSets(ranges: readonly UidRange[]): string[] {
  const sets: string[] = [];
  for (const run of ranges.map(toSet)) {
    const set = sets.at(-1);
    if (set !== undefined && set.length + run.length < MAX_SET_LENGTH)
      sets[sets.length - 1] = `${set},${run}`;
    else sets.push(run);
  }
  return sets;
}

/** Ascending UIDs as runs. */
export function toRanges(uids: readonly number[]): UidRange[] {
  const ranges: [number, number][] = [];
  for (const uid of uids) {
    const range = ranges.at(-1);
    if (range?.[1] === uid - 1) range[1] = uid;
    else ranges.push([uid, uid]);
  }
  return ranges;
}

export function isWithin(ranges: readonly UidRange[], uid: number): boolean {
  return ranges.some(([first, last]) => uid >= first && uid <= last);
}

export function rangesWithout(ranges: readonly UidRange[], uids: Iterable<number>): UidRange[] {
  const holes = [...uids].sort((a, b) => a - b);
  return ranges.flatMap((range) =>
    rangeWithout(
      range,
      holes.filter((uid) => uid >= range[0] && uid <= range[1]),
    ),
  );
}

/** The range without the given ascending UIDs. */
function rangeWithout([first, last]: UidRange, holes: readonly number[]): UidRange[] {
  const starts = [first, ...holes.map((uid) => uid + 1)];
  return starts
    .map((start, index): UidRange => [start, (holes[index] ?? last + 1) - 1])
    .filter(([from, to]) => from <= to);
}
