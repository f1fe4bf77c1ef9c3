// The floor for a command: start Node, connect, and make one query.
import pg from "pg";

const client = new pg.Client(process.env.DATABASE_URL);
await client.connect();
await client.query("SELECT 1");
await client.end();
