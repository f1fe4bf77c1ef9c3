// Conveniences only: every page works without this script.

for (const button of document.querySelectorAll("button[data-copy]")) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    const source = document.getElementById(button.dataset.copy);
    getSelection().selectAllChildren(source);
    // Browsers offer the clipboard only over https and on loopback.
    await navigator.clipboard?.writeText(source.textContent);
    button.textContent = navigator.clipboard ? button.dataset.copied : button.dataset.selected;
  });
}

document.addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  if (event.key !== "/" || !search || event.target.matches("input, textarea")) return;
  event.preventDefault();
  search.select();
});

for (const all of document.querySelectorAll("[data-tick-all]")) {
  all.hidden = false;
  all.addEventListener("change", () => {
    for (const box of all.closest("table").querySelectorAll("td input")) box.checked = all.checked;
  });
}

// Ticks last over the pages of one filter, until a button has done its work.
for (const form of document.querySelectorAll("form[data-ticks]")) {
  const kept = JSON.parse(sessionStorage.ticks ?? "{}");
  const isCurrent = kept.filter === form.dataset.ticks && !document.querySelector(".said[role=status]");
  const boxes = [...form.querySelectorAll("td input")];
  const ticked = new Set(isCurrent ? kept.names : []);
  for (const box of boxes) box.checked = ticked.delete(box.name);
  for (const name of ticked)
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value: "on" }));
  const elsewhere = form.querySelector("[data-elsewhere]");
  elsewhere.hidden = ticked.size === 0;
  elsewhere.querySelector("b").textContent = ticked.size;
  function keep() {
    const names = [...ticked, ...boxes.filter((box) => box.checked).map((box) => box.name)];
    sessionStorage.ticks = JSON.stringify({ filter: form.dataset.ticks, names });
  }
  form.addEventListener("change", keep);
  keep();
}

for (const form of document.querySelectorAll("form[data-order]")) {
  const isCzech = document.documentElement.lang === "cs";
  function addUp() {
    const ticked = [...form.querySelectorAll("td input:checked")];
    const hellers = ticked.reduce((sum, box) => sum + Number(box.value.replace(".", "")), 0);
    const total = (hellers / 100).toLocaleString("cs", { minimumFractionDigits: 2 });
    form.querySelector("[data-count]").textContent = ticked.length;
    const currency = form.dataset.order;
    form.querySelector("[data-total]").textContent = isCzech
      ? `${total} ${currency.replace("CZK", "Kč")}`
      : `${total.replace(",", ".")} ${currency}`;
  }
  form.addEventListener("change", addUp);
  window.addEventListener("pageshow", addUp);
  for (const link of form.querySelectorAll("[data-tick]"))
    link.addEventListener("click", (event) => {
      event.preventDefault();
      for (const box of form.querySelectorAll("td input"))
        box.checked = link.dataset.tick === "all" && box.closest("[data-payable]") !== null;
      addUp();
    });
}

if (!document.querySelector("form[data-ticks], .danger")) sessionStorage.removeItem("ticks");

// A server never sees the part of an address behind the #.
const next = document.querySelector(".sign-in [name=next]");
if (next && !next.value.includes("#")) next.value += location.hash;
