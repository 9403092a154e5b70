// Puts the service's sentences in the page's terms: a field by its label, and a figure in the user's style.

import { fill, make, sentence } from "../dom.js";
import { inStyle } from "../results/format.js";

/** What stands in quotation marks is the user's own text, and what stands in backticks is a name. */
const LITERAL = /("[^"]*"|`[^`]*`)/;
/** These say how a file writes its numbers, which has nothing to do with how the page does. */
const ON_WRITING = /decimal_mark|Decimal mark/;

const outsideLiterals = (text, change) =>
  text
    .split(LITERAL)
    .map((part, index) => (index % 2 ? part : change(part)))
    .join("");

function closeness(first, second) {
  const [one, other] = [first.split("/"), second.split("/")];
  const differs = one.findIndex((part, index) => part !== other[index]);
  return differs < 0 ? one.length : differs;
}

/** Of the fields of this name, the label of the nearest to `pointer`, and then of the least deep. */
function labelOf(name, pointer, labels) {
  const ending = `/${name.replaceAll(".", "/")}`;
  const [nearest] = [...labels.keys()]
    .filter((at) => at.endsWith(ending))
    .sort((a, b) => closeness(b, pointer) - closeness(a, pointer) || a.split("/").length - b.split("/").length);
  return labels.get(nearest);
}

/** `reading` knows the form's labels. A name that it does not know stays as it is. */
export function withLabels(detail, pointer, { labels, choices }) {
  const named = detail.replace(/"[^"]*"|`([^`]*)`/g, (whole, name) => {
    const label = name ? labelOf(name, pointer ?? "", labels) : whole.includes("_") && choices.get(whole.slice(1, -1));
    return label ? `“${label}”` : whole;
  });
  const chosen = (value) => (choices.has(value) ? `“${choices.get(value)}”` : value);
  const yesOrNo = (whole, label, value) =>
    choices.has(`${label}: ${value}`) ? `“${label}” to ${chosen(`${label}: ${value}`)}` : whole;
  return outsideLiterals(named, (text) =>
    text.replace(/\b[a-z]+(?:_[a-z]+)+\b/g, chosen).replace(/“([^”]*)” to (true|false)\b/g, yesOrNo),
  );
}

export const withFigures = (text) => (ON_WRITING.test(text) ? text : outsideLiterals(text, inStyle));

const styled = (text) => sentence(withFigures(text));

/** A sentence from the service, whose figures follow the page's style as that changes. */
export const said = (text) => make("span", { "data-said": text }, styled(text));

document.addEventListener("numberstyle", () => {
  for (const node of document.querySelectorAll("[data-said]")) fill(node, styled(node.dataset.said));
});
