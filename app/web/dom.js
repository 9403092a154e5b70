// Builds elements. Every string becomes a text node, so no text is ever read as HTML.

/** `make("p.hint", {hidden: true, "aria-live": "polite"}, "text", child)`. The properties are optional. */
export function make(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  const properties = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    if (name.includes("-")) node.setAttribute(name, value);
    else node[name] = value;
  }
  return fill(node, content);
}

/** Replaces a node's children. Lists are flattened, and absent children are skipped. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

export const button = (text, onclick, style = "") => make(`button${style}`, { type: "button", onclick }, text);

let lastId = 0;
export const newId = () => `part-${++lastId}`;

/** A sentence from the service, with its `names` as code. */
export const sentence = (text) => text.split("`").map((part, index) => (index % 2 ? make("code", part) : part));

export function saveFile(name, blob) {
  const address = URL.createObjectURL(blob);
  make("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
