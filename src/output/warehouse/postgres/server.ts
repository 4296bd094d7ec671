import type { DuckDBConnection } from '@duckdb/node-api';
import { postgresText, requireUtf8, runOnServer, selectOnServer } from '../../../db/postgres.js';
import { RAISED, raisedIn, serverCause, withoutQuotedValues } from '../../../db/postgres-errors.js';
import { selectRows } from '../../../db/query.js';
import { quoteText } from '../../../db/quote.js';
import { EnrichError, messageOf } from '../../../errors.js';
import { temporaryName } from '../../../incremental/relation.js';
import type { OutputTable } from '../../destination.js';

export interface ServerFacts {
  readonly encoding: string;
  readonly isReplica: boolean;
  readonly isReadOnly: boolean;
  readonly mayMakeTemporary: boolean;
  readonly mayUsePlpgsql: boolean;
}

/** An error as `withSqlState` passes it on. `raisedAt` is set if a function made its message up of more than a constant. */
interface Caught {
  readonly state: string;
  readonly message: string;
  readonly raisedAt: string | null;
}

/** A lock that was not granted, a deadlock, and a row that another transaction has changed. */
const CONTENTION = ['55P03', '40P01', '40001'];

/** The classes of SQLSTATE whose messages quote names, but no values. */
const WITHOUT_VALUES = /^(0A|2[35B]|40|42501|428C9|5[3457]|P0)/;

/** Each is a subtransaction, and more than 64 of those in one transaction slow down all of the server's sessions. */
const MOST_WITH_SQL_STATE = 50;

/** The extension tells only an error's message, which the server translates. This adds its code. */
function withSqlState(sql: string): string {
  return `DO ${postgresText(`DECLARE context text;
    BEGIN EXECUTE ${postgresText(sql)};
    EXCEPTION WHEN OTHERS THEN
      GET STACKED DIAGNOSTICS context = PG_EXCEPTION_CONTEXT;
      context := split_part(context, chr(10), 1);
      RAISE 'enrich:%', json_build_object('state', SQLSTATE, 'message', SQLERRM, 'raisedAt',
        CASE WHEN (context ~ '${RAISED}' OR SQLSTATE LIKE 'P0%') AND NOT EXISTS (
          SELECT FROM pg_proc WHERE strpos(prosrc, quote_literal(SQLERRM)) > 0) THEN context END);
    END`)}`;
}

/** The server has refused a statement. */
export class Refusal extends EnrichError {
  constructor(
    label: string,
    /** Without values. */
    readonly reason: string,
    readonly sqlState?: string,
  ) {
    const isLocked = CONTENTION.includes(sqlState ?? '');
    const remedy = isLocked ? '. Another session uses it. Run again, or use --wait SECONDS.' : '';
    super(
      isLocked ? 'locked' : 'failed',
      `${label} is as it was, since PostgreSQL refused: ${reason}${remedy}`,
    );
  }
}

/** The server that holds an output, as one of DuckDB's connections reaches it. */
export class Server {
  /** The names of the table's columns, constraints and indexes, which an error may show. */
  names: readonly string[] = [];
  #catalog: string;
  #statements = 0;

  private constructor(
    readonly connection: DuckDBConnection,
    private readonly output: OutputTable,
    readonly facts: ServerFacts,
  ) {
    this.#catalog = output.catalog;
  }

  static async open(connection: DuckDBConnection, output: OutputTable): Promise<Server> {
    await requireUtf8(connection, output.catalog);
    const [facts] = await selectOnServer<ServerFacts>(
      connection,
      output.catalog,
      `SELECT current_setting('server_encoding') AS encoding, pg_is_in_recovery() AS "isReplica",
         current_setting('transaction_read_only')::bool AS "isReadOnly",
         has_database_privilege(current_database(), 'TEMPORARY') AS "mayMakeTemporary",
         EXISTS (SELECT FROM pg_language WHERE lanname = 'plpgsql' AND has_language_privilege(oid, 'USAGE')) AS "mayUsePlpgsql"`,
    );
    return new Server(connection, output, facts);
  }

  /** The name under which it is attached. */
  get catalog(): string {
    return this.#catalog;
  }

  /** ATTACH's option SCHEMA hides temporary tables from DuckDB, so this attaches the database again without it. */
  async seeAllSchemas(): Promise<void> {
    const [{ path, schema, secret }] = await selectRows<Record<'path' | 'schema' | 'secret', string | null>>(
      this.connection,
      `SELECT path, options['schema'] AS schema, options['secret'] AS secret FROM duckdb_databases() WHERE database_name = $1`,
      [this.#catalog],
    );
    if (!schema) return;
    const name = temporaryName('server');
    const options = `TYPE postgres${secret ? `, SECRET ${quoteText(secret)}` : ''}`;
    await this.connection.run(`ATTACH ${quoteText(path ?? '')} AS ${name} (${options})`);
    this.#catalog = name;
  }

  /** Undoes seeAllSchemas. */
  async release(): Promise<void> {
    if (this.#catalog !== this.output.catalog) await this.connection.run(`DETACH ${this.#catalog}`);
    this.#catalog = this.output.catalog;
  }

  select<Row>(sql: string): Promise<Row[]> {
    return this.explained(selectOnServer<Row>(this.connection, this.#catalog, sql));
  }

  run(sql: string): Promise<void> {
    const tellsState = this.facts.mayUsePlpgsql && ++this.#statements <= MOST_WITH_SQL_STATE;
    return this.#send(tellsState ? withSqlState(sql) : sql);
  }

  /** Like `run`, but a failure passes in silence and leaves the transaction usable, if PL/pgSQL is there to catch it. */
  attempt(sql: string): Promise<void> {
    const caught = `BEGIN EXECUTE ${postgresText(sql)}; EXCEPTION WHEN OTHERS THEN NULL; END`;
    return this.#send(this.facts.mayUsePlpgsql ? `DO ${postgresText(caught)}` : sql);
  }

  /** Begins a transaction, whose statements wait this long for a lock. */
  async begin(waitSeconds: number): Promise<void> {
    this.#statements = 0;
    await this.connection.run('BEGIN');
    await this.#send(`SET LOCAL lock_timeout = ${Math.ceil(waitSeconds * 1000) || 1}`);
  }

  /** Takes a lock without taking the transaction's snapshot, as a statement in `run` would. */
  lock(table: string, mode: string): Promise<void> {
    return this.#send(`LOCK TABLE ${table} IN ${mode} MODE`, CONTENTION[0]);
  }

  /** Turns a failure that comes from the server into a Refusal. `likelyState` is for one that comes without its code. */
  explained<T>(work: Promise<T>, likelyState?: string): Promise<T> {
    return work.catch((error: unknown) => {
      const { label } = this.output;
      const json = /: {2}enrich:(\{.*\})$/m.exec(messageOf(error))?.[1];
      if (json === undefined) {
        const cause = serverCause(messageOf(error), this.names);
        throw cause === undefined ? error : new Refusal(label, cause, likelyState);
      }
      const { state, message, raisedAt } = JSON.parse(json) as Caught;
      const shown = WITHOUT_VALUES.test(state)
        ? message.split('\n')[0]
        : withoutQuotedValues(message, this.names);
      throw new Refusal(label, raisedAt === null ? shown : raisedIn(raisedAt), state);
    });
  }

  #send(sql: string, likelyState?: string): Promise<void> {
    return this.explained(runOnServer(this.connection, this.#catalog, sql), likelyState);
  }
}
