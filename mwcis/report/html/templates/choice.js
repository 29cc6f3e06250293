// What is chosen, what that lights up, and the numbers that go with it.
//
// A *thing* is what a row or a mark stands for: {genes: [a]} is a gene, {genes: [a, b]} an edge,
// and {genes: [...], term: name} a term. Names come from the user's files, so they only ever go
// into the page as text, and serve as keys only in a Map.

const facts = JSON.parse(document.getElementById("facts").textContent);
const targetsOf = new Map(facts.targets);
const placeOf = new Map(facts.table?.genes.map((gene, place) => [gene, place]));
const columns = facts.table?.columns.map((column) => column.split(" ")) ?? [];
// For each thing that has a row: its cells as text, and its link.
const described = new Map();
const watchers = [];
let chosen = null;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function button(text, onclick, label) {
  return element("button", { type: "button", onclick, ...(label && { ariaLabel: label }) }, text);
}

const isTerm = (thing) => thing.term !== undefined;
const isGene = (thing) => !isTerm(thing) && thing.genes.length === 1;
const keyOf = (thing) => JSON.stringify([thing.term, thing.genes]);
const nameOf = (thing) => thing.term ?? thing.genes.join(" – ");

function numbersOf(thing) {
  const cells = new Map(described.get(keyOf(thing))?.cells);
  const place = isGene(thing) ? placeOf.get(thing.genes[0]) : undefined;
  for (const [heading, ...values] of place === undefined ? [] : columns) {
    if (values[place] && !cells.has(heading)) cells.set(heading, values[place]);
  }
  const lines = Array.from(cells, ([heading, value]) => `${heading}: ${value}`);
  return facts.table?.inNetwork[place] === "0" ? [...lines, "not in the network"] : lines;
}

function linkOf(thing) {
  if (!isGene(thing)) return described.get(keyOf(thing))?.link?.cloneNode(true);
  const href = facts.geneAddress.join(encodeURIComponent(thing.genes[0]));
  return element("a", { href, target: "_blank" }, "NCBI Gene");
}

// A regulator brings its targets along.
function litGenes() {
  const targets = chosen && isGene(chosen) ? targetsOf.get(chosen.genes[0]) : undefined;
  return new Set([...(chosen?.genes ?? []), ...(targets ?? [])]);
}

function isLit(thing, genes) {
  if (isGene(thing)) return genes.has(thing.genes[0]);
  if (isGene(chosen)) return thing.genes.includes(chosen.genes[0]);
  return isTerm(thing) ? thing.term === chosen.term : thing.genes.every((gene) => genes.has(gene));
}

function isNeighbour(thing) {
  const pair = [...thing.genes, ...chosen.genes];
  const isEdge = (genes) => described.has(keyOf({ genes }));
  return isGene(thing) && isGene(chosen) && (isEdge(pair) || isEdge(pair.reverse()));
}

// The elements light up and fade with this thing, and a click on one chooses it.
function bind(elements, thing) {
  for (const each of elements) {
    each.addEventListener("click", (event) => {
      if (!event.target.closest("a")) choose(thing);
    });
  }
  watchers.push((genes) => {
    const lit = chosen !== null && isLit(thing, genes);
    for (const each of elements) {
      each.classList.toggle("lit", lit);
      each.classList.toggle("dim", chosen !== null && !lit && !isNeighbour(thing));
    }
  });
}

const bar = element("div", { id: "choice", role: "status" });
const tip = element("div", { id: "tip", hidden: true });
document.body.append(bar, tip);
document.body.classList.add("live");

// To choose the same thing again, or null, clears the choice.
function choose(thing) {
  chosen = thing && chosen && keyOf(thing) === keyOf(chosen) ? null : thing;
  const genes = litGenes();
  for (const watcher of watchers) watcher(genes);
  bar.replaceChildren();
  if (!chosen) return;
  bar.append(element("strong", {}, nameOf(chosen)), element("span", {}, numbersOf(chosen).join(" · ")));
  bar.append(linkOf(chosen) ?? "");
  if (genes.size > 2) bar.append(copyButton(`Copy ${genes.size} genes`, () => [...genes]));
  bar.append(button("Clear", () => choose(null)));
}

function showTip(lines, x, y) {
  tip.hidden = !lines;
  if (!lines) return;
  tip.textContent = lines.join("\n");
  const { clientWidth, clientHeight } = document.documentElement;
  tip.style.left = "0";
  tip.style.left = `${Math.max(0, Math.min(x + 14, clientWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${y + 18 + tip.offsetHeight > clientHeight ? y - 12 - tip.offsetHeight : y + 18}px`;
}

// One gene on each line. As in the tables on disk, a spreadsheet must not see a formula.
function copyButton(text, genes) {
  const made = button(text, async () => {
    const lines = genes().map((gene) => (/^\s*[=+\-@"']/.test(gene) ? `'${gene}` : gene));
    try {
      await navigator.clipboard.writeText(lines.join("\n"));
      made.textContent = "Copied";
      setTimeout(() => (made.textContent = text), 1500);
    } catch {
      prompt("The browser allows no copying. Copy them from here:", lines.join(" "));
    }
  });
  return made;
}

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  choose(null);
  showTip(null);
});
addEventListener("scroll", () => showTip(null), { passive: true });
addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
