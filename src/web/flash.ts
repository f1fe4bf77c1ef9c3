/** What the last button did. It reaches the next page in a cookie, as the button's own address and perhaps a line of its own. */
import { type Content, html } from "../text/html.js";
import type { Words } from "../words/words.js";
import { returnField } from "./pages/parts.js";

export const FLASH_COOKIE = "domainpost-said";
export const NOTHING_DONE = "/already";

/** A bill and a mail have a button of their own for that. */
const UNDOING: Readonly<Record<string, string>> = {
  "today snooze": "undo",
  "today dismiss": "undo",
  "statements settle": "unsettle",
  "payments accept": "unaccept",
  "tracked remove": "resume",
};

export function flashMessage(pressed: string, here: string, { done }: Words): Content {
  const [path = "", own] = pressed.split("\n");
  const parts = path.split("/");
  const [section, verb = ""] = [parts[1], parts.at(-1)];
  const said = own || Object.entries(done.said).find(([known]) => known === verb)?.[1];
  const undoing = parts.length === 4 && parts[0] === "" && UNDOING[`${section} ${verb}`];
  const undo =
    undoing &&
    html`<form method="post" action="${parts.with(-1, undoing).join("/")}">${returnField(here)}<button>${done.takeBack}</button></form>`;
  return said && html`<div class="card said" role="status">${said}${undo}</div>`;
}
