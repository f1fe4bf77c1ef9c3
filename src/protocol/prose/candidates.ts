/** A field's possible values, and the rule that chooses among them: the best label wins, and a tie gives nothing. */
import type { Mention } from "./mentions.js";
import type { Sentence } from "./sentences.js";

export interface Candidate {
  /** Null if the words themselves have two readings. */
  readonly value: string | null;
  /** How plainly its label says that it is the field. Zero is no label. */
  readonly rank: number;
  readonly quote: string;
}

const QUOTED_BEFORE = 50;

/** A value with the words that lead up to it. */
export function quoteOf({ text }: Sentence, { start, end, before }: Mention): string {
  const from = start - Math.min(before.length, QUOTED_BEFORE);
  const words = text.slice(from, end).replace(/ +/g, " ");
  return before.length > QUOTED_BEFORE
    ? `…${words.slice(words.indexOf(" ") + 1)}`
    : words.replace(/^[ ,;:)]{1,9}/, "");
}

const ALTERNATIVE = /\b(?:nebo|anebo|alebo|ci|resp|pripadne|popr|or)\b|^ ?[/,] ?$|^ (?:a|and) $/;

/**
 * The mentions that `rankOf` takes for the field. It gives null for one that is labelled as something else, and
 * undefined for one without a label, which shares the label before it if it is offered as an alternative.
 */
export function candidatesIn(
  sentences: readonly Sentence[],
  rankOf: (mention: Mention, sentence: Sentence) => number | null | undefined,
  unlabelled: number | null = null,
): (Candidate & { readonly mention: Mention })[] {
  return sentences.flatMap((sentence) => {
    let last: { rank: number; type: string } | undefined;
    return sentence.mentions.flatMap((mention) => {
      const isAlternative = last?.type === mention.type && ALTERNATIVE.test(mention.before);
      const own = rankOf(mention, sentence);
      const rank =
        own === null ? null : isAlternative ? Math.max(own ?? 0, last?.rank ?? 0) : (own ?? unlabelled);
      if (rank === null) return [];
      last = { rank, type: mention.type };
      return { value: mention.value, rank, quote: quoteOf(sentence, mention), mention };
    });
  });
}

export function bestOf<Some extends Candidate>(readings: readonly Some[]): Some[] {
  const best = readings.reduce((most, { rank }) => Math.max(most, rank), 0);
  return readings.filter(({ rank }) => rank === best);
}

/** The value that all agree on. */
export function agreedValue(readings: readonly Candidate[]): string | null {
  const [first] = readings;
  return first && readings.every(({ value }) => value === first.value) ? first.value : null;
}
