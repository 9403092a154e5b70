// The pane that holds a job's answer. An answer is shown as current only while the form still holds its request.

import { Refusal, ask, askForFile } from "../api.js";
import { button, fill, make, saveFile } from "../dom.js";
import { said } from "../form/wording.js";
import { fileFormatsOf } from "../service.js";
import { tabs } from "../tabs.js";
import { basisFacts, fileTables, headline, notices, stepsTable } from "./parts.js";
import { requestView } from "./request.js";

const FILE_NAMES = { xlsx: "workbook", csv: "CSV" };

export class Result {
  /** `nextSteps(call)` gives the buttons that carry the product on. */
  constructor(job, nextSteps) {
    this.job = job;
    this.nextSteps = nextSteps;
    this.status = make("p.status", { role: "status" });
    this.content = make("div.content");
    this.node = make(
      "section.result",
      { tabIndex: -1, "aria-label": `${job.title}: result` },
      this.status,
      this.content,
    );
    this.enter("empty", this.invitation());
  }

  invitation() {
    return `Fill in the form, and press ${this.job.action}.`;
  }

  enter(state, message) {
    this.node.dataset.state = state;
    // An edit reaches here at each key, and a screen reader should hear of it once.
    if (this.status.textContent !== message) this.status.textContent = message;
    this.content.inert = state !== "current";
  }

  wait() {
    this.enter("waiting", "Calculating…");
  }

  outdate() {
    if (this.call) this.enter("outdated", `Out of date: the inputs have changed. Press ${this.job.action}.`);
    else if (this.node.dataset.state === "waiting") this.enter("empty", this.invitation());
  }

  cancel() {
    this.enter(this.call ? "outdated" : "empty", `Cancelled. Press ${this.job.action} to start again.`);
  }

  clear() {
    this.call = undefined;
    this.extras?.abort();
    fill(this.content);
    this.enter("refused", "No result. The form says what went wrong.");
  }

  reset() {
    this.clear();
    this.enter("empty", this.invitation());
  }

  /** `call` is `{route, request, answer, reword}`. */
  show(call) {
    this.call = call;
    this.redraw();
    this.enter("current", "The result is ready.");
  }

  /** On a narrow screen the result lies below the form, out of sight. */
  reveal() {
    if (this.node.getBoundingClientRect().left >= 1 || !this.node.offsetParent) return;
    this.node.focus({ preventScroll: true });
    this.node.scrollIntoView();
  }

  redraw() {
    if (!this.call) return;
    this.extras?.abort();
    const { signal } = (this.extras = new AbortController());
    const { call, job } = this;
    const { answer } = call;
    const {
      subject,
      figures,
      views,
      withoutFormat,
      warnings = [],
    } = job.present({
      ...call,
      askMore: (route, request) => ask(route, request, signal),
    });
    const pages = Object.entries({
      ...views,
      File: answer.file && (() => fileTables(answer.file)),
      Steps: answer.steps && (() => [stepsTable(answer.steps), answer.basis && basisFacts(answer.basis)]),
      Request: () => requestView(job.id, call),
    })
      .filter(([, build]) => build)
      .map(([title, build]) => ({ title, build }));
    const details = tabs("Details", pages, (index) => (this.view = pages[index].title));
    const fault = make("p.fault", { role: "alert" });
    const downloads = fileFormatsOf(call.route)
      .filter((format) => format !== withoutFormat)
      .map((format) => this.downloader(format, fault, signal));
    fill(
      this.content,
      subject && make("p.subject", subject),
      notices([...answer.warnings, ...warnings], call.reword),
      headline(figures),
      this.nextSteps(call),
      make("div.toolbar", details.bar, make("div.buttons", downloads)),
      fault,
      details.panels,
    );
    details.show(
      Math.max(
        0,
        pages.findIndex(({ title }) => title === this.view),
      ),
    );
  }

  downloader(format, fault, signal) {
    const { route, request } = this.call;
    const forFile = this.job.forFile ?? ((same) => same);
    const label = `Download ${FILE_NAMES[format] ?? format}`;
    const node = button(label, async () => {
      if (node.textContent !== label) return;
      node.textContent = "Preparing…";
      fill(fault);
      try {
        saveFile(`${this.job.id}.${format}`, await askForFile(route, forFile(request, format), format, signal));
      } catch (error) {
        if (!(error instanceof Refusal || signal.aborted)) throw error;
        fill(fault, "The file was not made. ", said(this.call.reword({ detail: error.message })));
      } finally {
        node.textContent = label;
      }
    });
    return node;
  }
}
