// Starts the page: one tab for each job.

import { Desk } from "./desk.js";
import { fill, make, sentence } from "./dom.js";
import { aggregateJob } from "./jobs/aggregate.js";
import { decrementJob } from "./jobs/decrement.js";
import { fitJob } from "./jobs/fit.js";
import { policyJob } from "./jobs/policy.js";
import { portfolioJob } from "./jobs/portfolio.js";
import { rateCardJob } from "./jobs/rate-card.js";
import { numberStyle, setNumberStyle } from "./results/format.js";
import { loadService } from "./service.js";
import { tabs } from "./tabs.js";

const work = document.getElementById("work");

function start() {
  const policy = new Desk(policyJob);
  const others = [rateCardJob, portfolioJob, decrementJob, aggregateJob, fitJob];
  const desks = [policy, ...others.map((job) => new Desk(job, policy))];
  const pages = desks.map((desk) => ({ title: desk.job.title, build: () => desk.open() }));
  const jobs = tabs("Jobs", pages, (index) => history.replaceState(null, "", `#${desks[index].job.id}`));
  desks.forEach((desk, index) => (desk.bringForward = () => jobs.show(index)));
  fill(document.getElementById("jobs"), jobs.bar);
  fill(work, jobs.panels);

  const followAddress = () =>
    jobs.show(
      Math.max(
        0,
        desks.findIndex((desk) => `#${desk.job.id}` === location.hash),
      ),
    );
  addEventListener("hashchange", followAddress);
  followAddress();

  const style = document.getElementById("number-style");
  style.value = numberStyle();
  style.onchange = () => {
    setNumberStyle(style.value);
    for (const desk of desks) desk.result.redraw();
  };
}

try {
  await loadService();
  start();
} catch (error) {
  fill(work, make("p.notice.problem", { role: "alert" }, "The workbench cannot start. ", sentence(error.message)));
  throw error;
}
