/** Amounts are decimals with two places, and are added as whole hellers. */
export const hellersOf = (amount: string): bigint => BigInt(amount.replace(".", ""));

export function sumOf(amounts: readonly (string | null)[]): string {
  const hellers = amounts.reduce((sum, amount) => sum + hellersOf(amount ?? "0"), 0n);
  return `${hellers}`.padStart(3, "0").replace(/\d\d$/, ".$&");
}
