import { describeDestination } from '../support/destination-suite.js';
import { parquetTarget } from '../support/parquet-target.js';

describeDestination('a Parquet file', parquetTarget);
