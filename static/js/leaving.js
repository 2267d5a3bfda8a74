// Asking before a form with an unsaved change is left.

// Safari on an iPad ignores `beforeunload`, so there a tap on a link is asked about instead.
const hasNoPrompt = navigator.vendor.startsWith("Apple") && navigator.maxTouchPoints > 0;
const ALLOWED_FOR_MS = 3000;

/**
 * An adverse event must never be held up. The other links take the answers with them.
 * @param {HTMLAnchorElement} link
 */
function needsNoAsking(link) {
  return link.matches(".record-event") || link.pathname.startsWith(location.pathname);
}

/**
 * @param {object} page
 * @param {() => boolean} page.hasUnsavedChange
 * @param {() => void} page.flush Sends what the server has yet to hear of.
 * @param {string} page.question
 * @returns {() => void} Lets the page go without asking.
 */
export function askBeforeLeaving({ hasUnsavedChange, flush, question }) {
  let allowedUntil = 0;
  function allow() {
    allowedUntil = performance.now() + ALLOWED_FOR_MS;
  }

  document.addEventListener("click", (event) => {
    const link = event.target instanceof Element && event.target.closest("a[href]");
    if (!(link instanceof HTMLAnchorElement) || link.getAttribute("href")?.startsWith("#")) return;
    flush();
    if (needsNoAsking(link)) allow();
    else if (hasNoPrompt && hasUnsavedChange()) {
      if (confirm(question)) allow();
      else event.preventDefault();
    }
  });
  addEventListener("beforeunload", (event) => {
    flush();
    if (hasUnsavedChange() && performance.now() > allowedUntil) event.preventDefault();
  });
  addEventListener("pagehide", flush);
  document.addEventListener("visibilitychange", () => document.hidden && flush());
  return allow;
}
