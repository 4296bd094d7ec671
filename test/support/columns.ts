import { COLUMN_NAMES, COLUMNS } from '../../dist/nlp/columns.js';

/** All that the shipped model can compute. */
export const SHIPPED_COLUMNS = COLUMN_NAMES.filter((name) => !COLUMNS[name].needs.includes('classifier'));
