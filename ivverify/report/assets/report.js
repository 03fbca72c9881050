"use strict";
// The address holds the filter and the claim: report.html?paper=2&show=refuted#claim/ID.
// The history entry holds the place on the page and the open folds, for Reload and Back.
const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const filter = byId("filter"), papers = byId("paper"), unfold = byId("unfold");
const claims = all("article"), folds = all("details"), radios = all("#filter input");
const chosen = { paper: "", show: "" };

function target(hash = location.hash) {
  try { return byId(decodeURIComponent(hash.slice(1))); } catch { return null; }
}

// What a link leads to is shown even if the filter would hide it.
function apply(wanted = target()) {
  const inPaper = (part) => !chosen.paper || part.closest(".paper").id === `paper/${chosen.paper}`;
  const fits = (claim, show) => inPaper(claim) && (!show || claim.dataset.verdict === show);
  for (const claim of claims) claim.hidden = !fits(claim, chosen.show) && claim !== wanted;
  for (const paper of all(".paper")) {
    paper.hidden = !paper.querySelector("article:not([hidden])") && paper !== wanted;
  }
  for (const summary of all(".summary")) summary.hidden = chosen.show !== "" || !inPaper(summary);
  if (papers) {
    papers.value = chosen.paper;
    byId("overview").hidden = chosen.paper !== "";
  }
  for (const radio of radios) {
    const count = claims.filter((claim) => fits(claim, radio.value)).length;
    radio.checked = radio.value === chosen.show;
    radio.disabled = count === 0 && !radio.checked;
    radio.nextElementSibling.textContent = count;
  }
  const shown = claims.filter((claim) => fits(claim, chosen.show)).length;
  const which = [
    chosen.paper && `from ${papers.selectedOptions[0].text}`,
    chosen.show && `marked ${chosen.show}`,
  ].filter(Boolean).join(", ");
  byId("showing").textContent = which && `Showing ${shown} of ${claims.length} claims: those ${which}.`;
}

// Claims are laid out only as they come into view, so a place is found again until it is still.
let going = null;
function goTo(element, top) {
  const turn = (going = {});
  let frames = 12;
  const step = () => {
    if (turn !== going) return;
    if (top === undefined) element.scrollIntoView();
    else scrollBy(0, element.getBoundingClientRect().top - top);
    if (frames-- > 0) requestAnimationFrame(step);
    else going = null;
  };
  step();
}

function write(method, state, address) {
  try { history[method](state, "", address); } catch { /* A preview may have no history. */ }
}

function remember() {
  const parts = all("main > header, .paper:not([hidden]), article:not([hidden]), main > section[id]");
  const above = parts.filter((part) => part.offsetParent && part.getBoundingClientRect().top < 150);
  const at = above.pop() ?? byId("top");
  const open = folds.flatMap((fold, index) => (fold.open ? [index] : []));
  write("replaceState", { at: at.id, top: at.getBoundingClientRect().top, open });
}

function restore() {
  const query = new URLSearchParams(location.search), state = history.state;
  const among = (options, value) => (options.some((each) => each.value === value) ? value : "");
  chosen.paper = among([...(papers?.options ?? [])], query.get("paper"));
  chosen.show = among(radios, query.get("show"));
  apply();
  if (state?.open) folds.forEach((fold, index) => (fold.open = state.open.includes(index)));
  unfold.setAttribute("aria-pressed", folds.length > 0 && folds.every((fold) => fold.open));
  if (byId(state?.at)?.offsetParent) goTo(byId(state.at), state.top);
  else if (target()) goTo(target());
}

function visit(hash, method = "pushState") {
  const query = new URLSearchParams(Object.entries(chosen).filter(([, value]) => value));
  write(method, null, `${location.pathname}${query.size ? `?${query}` : ""}${hash}`);
  apply(target(hash));
}

filter.addEventListener("change", (event) => {
  const stuck = filter.getBoundingClientRect().top <= 0;
  chosen[event.target === papers ? "paper" : "show"] = event.target.value;
  visit("", "replaceState");
  if (stuck) goTo(byId("showing"));
});
unfold.addEventListener("click", () => {
  const open = unfold.getAttribute("aria-pressed") !== "true";
  unfold.setAttribute("aria-pressed", open);
  for (const fold of folds) fold.open = open;
  remember();
});
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  remember();
  const place = link.getAttribute("href").startsWith("#") && target(link.hash);
  if (!place) return;
  event.preventDefault();
  if (place === filter) return filter.querySelector("select, :checked").focus({ preventScroll: true });
  if (place.matches(".paper")) chosen.paper = place.id.slice("paper/".length);
  visit(link.hash);
  place.focus({ preventScroll: true });
  goTo(place);
});

let resting;
addEventListener("scroll", () => {
  clearTimeout(resting);
  resting = setTimeout(remember, 150);
});
for (const name of ["wheel", "touchstart", "keydown", "mousedown"]) {
  addEventListener(name, () => (going = null), { passive: true });
}
addEventListener("popstate", restore);
document.addEventListener("toggle", () => dispatchEvent(new Event("scroll")), true);
new ResizeObserver(() => {
  document.documentElement.style.setProperty("--bar", `${filter.offsetHeight}px`);
}).observe(filter);
history.scrollRestoration = "manual";
filter.hidden = false;
restore();
document.fonts.ready.then(() => going && restore());
