// Fills a form from a worked example, or from a request that was saved earlier.

import { Refusal, ask } from "./api.js";
import { button, fill, make, newId, sentence } from "./dom.js";
import { announceEdit } from "./form/form.js";

const OWN = "Your own inputs";

export function startingPoints(desk) {
  const { form, examples } = desk;
  const own = make("option", { value: "", hidden: true, disabled: true }, "As entered below");
  const options = examples.map(({ title }, index) => make("option", { value: index }, title));
  const chooser = make("select", { id: newId() }, options, own);
  const fault = make("p.fault", { role: "alert" });
  const picker = make("input", { type: "file", accept: ".json", hidden: true, "aria-label": "Saved request" });
  /** The fields that the user had filled in, each under its option, with their files and their faults. */
  const kept = new Map();
  let edited = false;
  let count = 0;

  /** One arrow key chooses an example, so whatever was entered stays within reach. */
  function replaceFields(control) {
    const earlier = form.exchange(control);
    if (edited) {
      const option = make("option", { value: `own-${++count}` });
      kept.set(option, earlier);
      own.before(option);
    }
    [...kept.keys()].forEach((option, index) => {
      option.text = index === kept.size - 1 ? OWN : `Your earlier inputs, ${index + 1}`;
    });
    fill(fault);
    fill(desk.origin);
    desk.along = undefined;
  }

  desk.keepInputs = () => replaceFields();
  if (desk.opening) chooser.value = "";
  form.node.addEventListener("input", () => {
    edited = true;
    chooser.value = "";
  });
  chooser.onchange = () => {
    const [option] = chooser.selectedOptions;
    const control = kept.get(option);
    if (kept.delete(option)) option.remove();
    replaceFields(control);
    if (control) {
      announceEdit(form.node);
      desk.calculate();
      return;
    }
    desk.load(examples[option.value].request);
    edited = false;
    chooser.value = option.value;
  };
  picker.onchange = async () => {
    const [file] = picker.files;
    try {
      const request = await checkedRequest(file, desk.job);
      replaceFields();
      desk.load(request);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const reasons = error.faults
        .slice(0, 3)
        .map(({ pointer, detail }) => (pointer ? `\`${pointer}\`: ${detail}` : detail));
      fill(fault, `${file.name} was not opened. `, sentence(reasons.join(" ")));
    }
    picker.value = "";
  };

  return make(
    "div.starting-points",
    make("div.field", make("label", { htmlFor: chooser.id }, "Worked example"), chooser),
    button("Open…", () => picker.click()),
    picker,
    fault,
  );
}

/** The service checks the request first: a field that the form has no place for would otherwise vanish unseen. */
async function checkedRequest(file, job) {
  const request = await file
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (request?.constructor !== Object) throw Refusal.at("", "It does not hold a request in JSON.");
  if (job.takes?.(request) === false) throw Refusal.at("", `It is not a request for ${job.title}.`);
  await ask(job.route(request), job.probe?.(request) ?? { ...request, detail: "summary" });
  return withoutNulls(request);
}

export const withoutNulls = (request) => JSON.parse(JSON.stringify(request), (_, value) => value ?? undefined);
