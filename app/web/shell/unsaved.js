// The page stores no inputs, so leaving it asks first while any form holds work that has not been saved.

const unsaved = new Set();

addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());

/** An edit makes a desk's work unsaved, until its result says that it was saved. Choosing an example is no edit. */
export function guard(desk) {
  desk.form.node.addEventListener("input", () => desk.loading || unsaved.add(desk));
  desk.result.node.addEventListener("saved", () => unsaved.delete(desk));
}

/** `node` is a part of a result. */
export const announceSaved = (node) => node.dispatchEvent(new Event("saved", { bubbles: true }));
