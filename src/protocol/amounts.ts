/** Amounts are decimals with two places, and are added as whole hellers. */
export const hellersOf = (amount: string): bigint => BigInt(amount.replace(".", ""));

export const amountOf = (hellers: bigint): string =>
  hellers < 0n ? `-${amountOf(-hellers)}` : `${hellers}`.padStart(3, "0").replace(/\d\d$/, ".$&");

export const sumOf = (amounts: readonly (string | null)[]): string =>
  amountOf(amounts.reduce((sum, amount) => sum + hellersOf(amount ?? "0"), 0n));
