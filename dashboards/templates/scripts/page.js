// The address holds what is selected: #NAME for a part of the page or a witness, and #NAME/3 for a step.

let opener = null;

function showPart(target) {
  const first = target.matches("h2") ? target.nextElementSibling : target;
  for (let each = first; each; each = each.parentElement) if (each.matches("details")) each.open = true;
  const focused = target.matches("details") ? target.querySelector("summary") : target;
  if (focused === target) target.tabIndex = -1;
  focused.focus({ preventScroll: true });
  window.scrollTo(0, scrollY + target.getBoundingClientRect().top - 16);
}

function follow() {
  const [name, step] = location.hash.slice(1).split("/");
  if (Object.hasOwn(evidence.witnesses, name)) return openWitness(name, /^\d+$/.test(step) ? Number(step) : Infinity);
  if (viewer.open) {
    viewer.close();
    if (opener) return opener.focus();
  }
  const target = name && document.getElementById(name);
  if (target) showPart(target);
}

// MLflow shows this page from a blob address in a sandbox, where following a link would lose it.
function go(name, replacing = false) {
  history[replacing ? "replaceState" : "pushState"](null, "", `${location.href.split("#")[0]}#${name}`);
  follow();
}

document.addEventListener("click", event => {
  const link = event.target.closest("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  opener = link.closest("nav") ? null : link;
  go(link.getAttribute("href").slice(1));
});
window.addEventListener("hashchange", follow);

const closeWitness = event => {
  event.preventDefault();
  go("");
};
viewer.addEventListener("cancel", closeWitness);
part("close").addEventListener("click", closeWitness);
viewer.addEventListener("click", event => {
  const box = viewer.getBoundingClientRect(), { clientX: x, clientY: y } = event;
  if (event.target === viewer && (x < box.left || x > box.right || y < box.top || y > box.bottom)) closeWitness(event);
});

const stepTo = count => go(`${shown.link}/${count}`, true);
part("slider").addEventListener("input", ({ target }) => stepTo(target.value));
part("back").addEventListener("click", () => stepTo(Math.max(0, shown.step - 1)));
part("on").addEventListener("click", () => stepTo((shown.step + 1) % (Number(part("slider").max) + 1)));

const unfolder = document.querySelector("nav button");
function unfold(open) {
  for (const each of document.querySelectorAll("details")) each.open = open;
  unfolder.textContent = open ? "Fold all" : "Unfold all";
}
unfolder.addEventListener("click", () => unfold(unfolder.textContent === "Unfold all"));
window.addEventListener("beforeprint", () => unfold(true));

for (const each of document.querySelectorAll(".scripted")) each.hidden = false;
follow();
