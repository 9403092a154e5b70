// Fills a form from a worked example, or from a request that was saved earlier.

import { Refusal, ask, hasFile } from "./api.js";
import { button, fill, make, newId, sentence } from "./dom.js";

export function startingPoints(desk) {
  const own = make("option", { value: "", hidden: true, disabled: true }, "Your own inputs");
  const options = desk.examples.map(({ title }, index) => make("option", { value: index }, title));
  const chooser = make("select", { id: newId() }, options, own);
  const fault = make("p.fault", { role: "alert" });
  const picker = make("input", { type: "file", accept: ".json", hidden: true, "aria-label": "Saved request" });

  let edited = false;
  let ownRequest;

  desk.form.node.addEventListener("input", () => {
    edited = true;
    chooser.value = "";
  });
  chooser.onchange = () => {
    const index = chooser.value;
    // One arrow key chooses an example, so what the user had entered stays within reach.
    if (edited) ownRequest = restorable(desk.form) ?? ownRequest;
    own.hidden = own.disabled = !ownRequest;
    fill(fault);
    desk.load(index ? desk.examples[index].request : ownRequest);
    edited = false;
    chooser.value = index;
  };
  picker.onchange = async () => {
    const [file] = picker.files;
    try {
      const request = await checkedRequest(file, desk.job);
      fill(fault);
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

/** The form's request, if it can be read and put back. A page cannot choose a file for the user. */
function restorable(form) {
  try {
    const request = form.read();
    return hasFile(request) ? undefined : request;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return undefined;
  }
}

/** The service checks the request first: a field that the form has no place for would otherwise vanish unseen. */
async function checkedRequest(file, job) {
  const request = await file
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (request?.constructor !== Object) throw Refusal.at("", "It does not hold a request in JSON.");
  await ask(job.route(request), { ...request, detail: "summary" });
  return JSON.parse(JSON.stringify(request), (_, value) => value ?? undefined);
}
