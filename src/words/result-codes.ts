import {
  type CodeWords,
  explainCode,
  isSuccess,
  type KnownCode,
  type ResultCode,
} from "../protocol/result-codes.js";
import { inBoth } from "./language.js";

const ASK_REGISTRAR = "Pošlete registrátorovi oba tikety a zeptejte se, co změnit.";
const FIX_VALUE = "Opravte hodnotu, kterou zpráva uvádí, a odešlete žádost znovu.";
const TRY_LATER = "Chyba je mezi registrátorem a registrem. Odešlete žádost později znovu.";

const CZECH: Readonly<Record<KnownCode, CodeWords>> = {
  1000: ["Hotovo"],
  1001: ["Přijato, čeká na potvrzení", "Potvrďte žádost u registru. Výsledek přijde e-mailem."],
  1300: ["Hotovo, žádné zprávy nečekají"],
  1301: ["Hotovo, čeká zpráva"],
  1500: ["Hotovo, relace skončila"],
  1800: ["Testy jmenných serverů prošly"],
  2000: ["Neznámý příkaz", ASK_REGISTRAR],
  2001: ["Registrátor sestavil chybný příkaz", "Pošlete všechny strojové řádky na bugs@generalregistry.cz."],
  2002: ["Příkaz v nesprávném pořadí", ASK_REGISTRAR],
  2003: [
    "Chybí parametr",
    "Doplňte parametr, který zpráva uvádí. Jde-li o (period), objednejte převod spolu s prodloužením.",
  ],
  2004: ["Hodnota je mimo rozsah", FIX_VALUE],
  2005: ["Parametr má chybnou hodnotu", FIX_VALUE],
  2100: ["Nepodporovaná verze protokolu", ASK_REGISTRAR],
  2101: ["Nepodporovaný příkaz", ASK_REGISTRAR],
  2102: ["Nepodporovaná volba", ASK_REGISTRAR],
  2103: ["Nepodporované rozšíření", ASK_REGISTRAR],
  2104: ["Registr nemohl registrátorovi vyúčtovat poplatek", ASK_REGISTRAR],
  2105: [
    "Nelze prodloužit",
    "Ověřte současné datum expirace, které zpráva může uvádět jako curExpDate: doména už možná prodloužena je.",
  ],
  2106: ["Nelze převést", "Zeptejte se současného registrátora, co převodu brání, a objednejte jej znovu."],
  2200: ["Registr odmítl přihlášení registrátora", TRY_LATER],
  2201: ["Chybí oprávnění", "Ověřte, že objekt spravuje tento registrátor a že žádala oprávněná osoba."],
  2202: ["Chybné autorizační heslo", "Vyžádejte si nové autorizační heslo a odešlete žádost znovu."],
  2300: ["Právě probíhá převod", "Počkejte na konec převodu a odešlete žádost znovu."],
  2301: ["Žádný převod neprobíhá", "Ověřte, zda převod už neskončil."],
  2302: [
    "Již existuje",
    "Zjistěte držitele, nebo zvolte jiné jméno či identifikátor. Registr pracuje v dávkách, takže k tomu může dojít i po ověření, že je jméno volné.",
  ],
  2303: [
    "Neexistuje",
    "Zkontrolujte zápis domény či identifikátoru a nejprve založte kontakty, na které odkazuje.",
  ],
  2304: [
    "Stav objektu to nedovoluje",
    "Doména je v ochranné lhůtě nebo blokována soudem. Nechte nejprve blokaci zrušit.",
  ],
  2305: [
    "Vazba objektu to nedovoluje",
    "Vyřešte vazbu, kterou zpráva uvádí. Jde-li o (registrar), doménu nejprve převeďte.",
  ],
  2306: ["Hodnota odporuje pravidlům registru", FIX_VALUE],
  2307: ["Nepodporovaná služba objektu", ASK_REGISTRAR],
  2308: ["Odporuje pravidlům registru pro správu údajů", ASK_REGISTRAR],
  2400: ["Registr selhal", TRY_LATER],
  2500: ["Registr selhal a ukončil spojení", TRY_LATER],
  2501: ["Registr odmítl přihlášení registrátora a ukončil spojení", TRY_LATER],
  2502: ["Registrátor má příliš mnoho relací", TRY_LATER],
  2800: [
    "Chybí glue záznam",
    "Doplňte IP adresu jmenného serveru, který zpráva uvádí, a odešlete změnu znovu.",
  ],
  2801: [
    "Testy jmenných serverů selhaly",
    "Zajistěte, aby každý uvedený jmenný server odpovídal pro doménu autoritativně. Registrace přesto platí.",
  ],
};

export const CODE_WORDS = inBoth(explainCode, (code): ResultCode => {
  const unknown: CodeWords = isSuccess(code)
    ? ["Hotovo, s neznámým kódem"]
    : ["Selhalo s neznámým kódem", ASK_REGISTRAR];
  const [meaning, advice = null] = (CZECH as Record<number, CodeWords>)[code] ?? unknown;
  return { meaning, advice };
});
