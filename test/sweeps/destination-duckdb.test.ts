import { describeDestination, tableTarget } from '../support/destination-suite.js';

describeDestination('a DuckDB table', (space) => ({ ...tableTarget('out', space.sql), lacksVariants: true }));
