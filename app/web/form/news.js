// Lets one part of a form follow a change in another, such as the removal of a life that it names by number.

/** `act(news)` is called with all the news that is told in a part of the form that holds `node`. */
export function listen(node, act) {
  node.classList.add("listens");
  node.addEventListener("news", (event) => act(event.detail));
}

export function tell(part, news) {
  for (const node of [part, ...part.querySelectorAll(".listens")]) {
    node.dispatchEvent(new CustomEvent("news", { detail: news }));
  }
}

/** Tells the whole form that holds `node`. */
export const tellForm = (node, news) =>
  node.dispatchEvent(new CustomEvent("formnews", { detail: news, bubbles: true }));
