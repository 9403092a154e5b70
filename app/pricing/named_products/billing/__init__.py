"""From applications, as columns, to their bills. A single quote is a column of one."""
