/** Why a mail is held, in Czech. Findings are stored in English, so the usual ones are known by their wording. */
const REASONS: readonly (readonly [english: RegExp, czech: string])[] = [
  [/^The mail names more than one sender/, "Zpráva uvádí více odesílatelů."],
  [
    /^The receiving server found that (\S+) did not send/,
    "Přijímající server zjistil, že zprávu neposlala adresa $1. Může být podvržená.",
  ],
  [/^The forwarded mail failed/, "Přeposlaná zpráva neprošla ověřením odesílatele. Může být podvržená."],
  [
    /^The sender stands below an empty line/,
    "Odesílatel je uveden na místě, kde ho přijímající server neověřuje.",
  ],
  [
    /^The receiving server did not confirm (\S+),/,
    "Přijímající server nepotvrdil odesílatele $1, což nastavení SENDER_AUTH vyžaduje.",
  ],
  [
    / has confirmed earlier mail from /,
    "Přijímající server tohoto odesílatele jindy potvrzuje, ale u této zprávy ho nepotvrdil. Může být podvržená.",
  ],
  [
    /^A [\w ]+ came from (\S+), which is not in (\w+)/,
    "Zpráva přišla z adresy $1, která není v nastavení $2.",
  ],
  [
    /^(\S+) is not a configured sender/,
    "Adresa $1 není mezi nastavenými odesílateli. Píše-li z ní registrátor, nechte ji přidat.",
  ],
  [/^The payment link does not use https/, "Platební odkaz nepoužívá https."],
  [
    /^The payment link has a user name/,
    "Platební odkaz má před názvem serveru uživatelské jméno, takže může vést jinam, než se zdá.",
  ],
  [
    /^The payment link leads to (\S+),/,
    "Platební odkaz vede na $1, a tento server není v nastavení PAYMENT_HOSTS.",
  ],
  [/^The text and the HTML hold different/, "Textová a HTML podoba zprávy obsahují různé údaje."],
  [/^A machine line is quoted/, "Údaje jsou ve zprávě jen citované, a proto se nepočítají."],
];

export function inCzech(message: string): string | undefined {
  for (const [english, czech] of REASONS) {
    const match = english.exec(message);
    if (match) return czech.replace(/\$(\d)/g, (_, group: string) => match[Number(group)] ?? "");
  }
  return undefined;
}
