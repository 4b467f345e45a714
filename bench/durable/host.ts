// Usage: host.ts actors|sqlite|grouped FOLDER ACCOUNTS CALLERS CALLS_EACH.
import { Database } from "bun:sqlite";
import { launch } from "paragang";
import { Account } from "./account";

const [side, folder] = Bun.argv.slice(2);
const [accounts, callers, callsEach] = Bun.argv.slice(4).map(Number);
const names = Array.from({ length: accounts }, (_, index) => `account/${index}`);
const sum = (numbers: number[]) => numbers.reduce((some, other) => some + other, 0);

/** Calls a second, after a fifth as many to warm up. */
async function rateOf(deposit: (account: number, amount: number) => unknown) {
  const round = (count: number) =>
    Promise.all(
      Array.from({ length: callers }, async (_, caller) => {
        for (let call = 1; call <= count; call++) await deposit(caller % accounts, call);
      }),
    );
  await round(callsEach / 5);
  const started = performance.now();
  await round(callsEach);
  return (callers * callsEach * 1000) / (performance.now() - started);
}

async function actors() {
  const open = async (locations: number) => {
    const pool = await launch<typeof import("./account")>(new URL("./account.ts", import.meta.url), { locations });
    return { pool, refs: await Promise.all(names.map((name) => pool.spawn("Account", { name, durable: folder }))) };
  };
  const { pool, refs } = await open(2);
  const rate = await rateOf((account, amount) => refs[account].ask.deposit(amount));
  await pool.dispose();
  const again = await open(1);
  const check = sum(await Promise.all(again.refs.map((ref) => ref.ask.balance())));
  await again.pool.dispose();
  return { rate, check };
}

/** Gives each caller a promise of the next commit, which takes in all that have called by then. */
function groupCommits(database: Database, change: (account: number, amount: number) => void) {
  let commit: Promise<void> | undefined;
  return (account: number, amount: number) => {
    if (!commit) database.run("BEGIN");
    change(account, amount);
    commit ??= new Promise(setImmediate).then(() => {
      commit = undefined;
      database.run("COMMIT");
    });
    return commit;
  };
}

async function sqlite() {
  const database = new Database(`${folder}/accounts.db`);
  database.run("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
  database.run("CREATE TABLE states (name TEXT PRIMARY KEY, state TEXT) WITHOUT ROWID");
  const save = database.prepare("INSERT OR REPLACE INTO states VALUES (?, ?)");
  const held = names.map(() => new Account());
  const deposit = (account: number, amount: number) => {
    held[account].deposit(amount);
    save.run(names[account], JSON.stringify(held[account].state));
  };
  const rate = await rateOf(side === "grouped" ? groupCommits(database, deposit) : deposit);
  save.finalize();
  database.close(true);
  const rows = new Database(`${folder}/accounts.db`).query("SELECT state FROM states").values();
  return { rate, check: sum(rows.map(([state]) => JSON.parse(state as string).balance)) };
}

console.log(JSON.stringify(await (side === "actors" ? actors() : sqlite())));
