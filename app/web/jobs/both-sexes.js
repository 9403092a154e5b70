// A form holds an uploaded table or scale to the sex that it can see. It cannot see those of a list, an axis or an
// application, so a result warns of them.

const OWN = { qx: "table", by_age: "improvement scale", by_age_and_year: "improvement scale" };

const ownFigures = (part) =>
  part && typeof part === "object"
    ? Object.entries(part).flatMap(([key, value]) => (Object.hasOwn(OWN, key) && value ? OWN[key] : ownFigures(value)))
    : [];

/** The warnings for each kind of own figures in `part` of a request, which serve `whom`. */
export const servingBoth = (part, whom) =>
  [...new Set(ownFigures(part))].map((kind) => ({
    code: "sexes_not_used",
    detail: `Your own ${kind} is one set of rates for men and women. It serves ${whom}.`,
  }));

/** The same, if the call's file or rows give sexes and the service has not said so. `noun` is what a row stands for. */
export function servingList(part, noun, { request, answer }) {
  if (answer.warnings.some(({ code }) => code === "one_basis_for_both_sexes")) return [];
  const isSex = ([field]) => /^sex(_\d)?$/.test(field);
  const heading = Object.entries(answer.file?.columns ?? {}).find(isSex)?.[1];
  if (heading) return servingBoth(part, `every ${noun}, whatever "${heading}" says`);
  const sexes = (request.policies ?? []).map((row) => String(Object.entries(row).filter(isSex)));
  return new Set(sexes).size > 1 ? servingBoth(part, `every ${noun}, whatever its sex`) : [];
}
