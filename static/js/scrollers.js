// A panel that is too narrow for its table scrolls sideways. While it does, Tab stops at it, so that the
// arrow keys can move it. Templates only give it the class `scrolls`.

const PANELS = ".scrolls";

/**
 * What a screen reader calls the panel: the last heading before it.
 * @param {Element} panel
 */
function titleOf(panel) {
  const headings = [...document.querySelectorAll("h1, h2, h3, main summary")];
  const earlier = headings.filter(
    (heading) => heading.compareDocumentPosition(panel) & Node.DOCUMENT_POSITION_FOLLOWING,
  );
  return earlier.at(-1)?.textContent?.trim() ?? document.title;
}

/** @param {Element} panel */
function update(panel) {
  const canScroll = getComputedStyle(panel).overflowX !== "visible";
  if (!canScroll || panel.scrollWidth <= panel.clientWidth) {
    panel.removeAttribute("tabindex");
    return;
  }
  panel.setAttribute("tabindex", "0");
  if (!panel.hasAttribute("role")) panel.setAttribute("role", "group");
  if (!panel.hasAttribute("aria-label")) panel.setAttribute("aria-label", titleOf(panel));
}

function updateAll() {
  for (const panel of document.querySelectorAll(PANELS)) update(panel);
}

const sizes = new ResizeObserver(updateAll);

function watchPanels() {
  for (const box of document.querySelectorAll(`${PANELS}, ${PANELS} > *`)) sizes.observe(box);
}

updateAll();
watchPanels();
new MutationObserver(watchPanels).observe(document.body, { childList: true, subtree: true });
