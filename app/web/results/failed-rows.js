// The rows of a list that have an error in place of their figures.

import { said } from "../form/wording.js";
import { table } from "./table.js";

/** The view of those rows, or false if there are none. A file's column is called by its own heading. */
export const failedRows = (title, { answer: { totals, rows, file }, reword }) =>
  totals.failed > 0 &&
  (() =>
    table(
      title,
      [
        { title: "Id", value: (row) => row.id },
        { title: "Field", value: ({ error }) => file?.columns[error.field] ?? error.field },
        { title: "Why", value: (row) => said(reword(row.error)) },
      ],
      rows.filter((row) => row.error),
    ));
