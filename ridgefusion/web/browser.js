// Tells the server what only the browser knows, and mends a few of Streamlit's habits.

/** @typedef {{query: string, narrow: boolean, session: string, address: string, page: string}} Seen */

/** It outlasts the server's session, and this module's being loaded again. */
const kept = /** @type {{seen?: Seen, wentTo?: string}} */ (
  Reflect.get(window, "ridgefusion") ?? mendHabits()
);

function mendHabits() {
  /** @type {{seen?: Seen, wentTo?: string}} */
  const memory = {};
  Reflect.set(window, "ridgefusion", memory);

  // Streamlit adds a history entry for each change of the query, and writes the query again after
  // each change of page. Only a change of page should be a step that Back undoes.
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    if (new URL(url ?? "", location.href).pathname === location.pathname) {
      history.replaceState(state, title, url);
      return;
    }
    // It has already written the next page's query into the entry of the page that is left.
    const query = memory.seen?.address;
    history.replaceState(history.state, "", location.pathname + (query ? `?${query}` : ""));
    push(state, title, url);
  };

  // After Back it runs the earlier page, but with the later page's query.
  addEventListener("popstate", () => Object.assign(memory, { wentTo: location.search }), true);

  // Plotly takes a finger on a chart for a zoom, and the page could not be scrolled past it. Kept
  // from the touch, it still gets the click that a tap makes.
  addEventListener(
    "touchstart",
    (event) => within(event, ".draglayer") && event.stopPropagation(),
    { capture: true, passive: true },
  );
  return memory;
}

/** @param {Event} event @param {string} selector */
function within(event, selector) {
  return event.target instanceof Element && event.target.closest(selector);
}

/**
 * On a phone the menu is in the sidebar, which would go on covering the page that was chosen.
 * @param {Event} event
 */
function closeMenu(event) {
  if (kept.seen?.narrow && within(event, "[data-testid=stSidebarNavLink]")) {
    const button = document.querySelector("[data-testid=stSidebarCollapseButton] button");
    if (button instanceof HTMLElement) setTimeout(() => button.click());
  }
}

/** @param {import("./streamlit").Component<Seen>} component */
export default function tell({ data, setStateValue, setTriggerValue }) {
  const { seen, wentTo } = kept;
  Object.assign(kept, { seen: data, wentTo: undefined });
  // A new session that begins with a click in the menu gets no query.
  if (seen && seen.session !== data.session && seen.address && !data.address) {
    setTriggerValue("lost", seen.address);
  } else if (wentTo) {
    setTriggerValue("back", wentTo);
  }
  const query = matchMedia(data.query);
  const width = () => query.matches !== data.narrow && setStateValue("narrow", query.matches);
  width();
  query.onchange = width;
  document.onclick = closeMenu;
  return () => {
    query.onchange = null;
  };
}
