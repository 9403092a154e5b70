// Names the policy on which a rate card or a portfolio rests, because its form is then out of sight.

import { percent } from "../results/format.js";
import { FAMILIES } from "../specs/dependence.js";

const distinct = (names) => [...new Set(names)].join(", ").replaceAll("_", " ");

export function describeProduct({ lives, benefits, dependence, interest, expenses }) {
  const tables = lives.map(({ mortality }) => mortality.id ?? mortality.type ?? mortality);
  const parts = [
    lives.length === 1
      ? "one life"
      : `${lives.length} lives, ${dependence ? `${FAMILIES[dependence.family]} copula` : "independent"}`,
    `benefits: ${distinct(benefits.map(({ type }) => type))}`,
    `mortality: ${distinct(tables)}`,
    `interest: ${typeof interest === "number" ? percent(interest) : distinct([interest.type])}`,
    expenses ? "with expenses" : "no expenses",
  ];
  return `Product: ${parts.join(" · ")}`;
}
