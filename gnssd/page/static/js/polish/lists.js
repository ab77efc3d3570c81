// What is said of point lists and workbooks.

export const LISTS = {};
