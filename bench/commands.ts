/** What a program pays for calling a command, against starting Node and making one query. */
import { MAIN, ROOT } from "../test/support/cli.js";
import { emptyDatabase, startPostgres } from "../test/support/postgres.js";
import { checkRows, filledMailbox, runOnce } from "./mailbox.js";
import { judge, measure, median } from "./measure.js";

const ROUNDS = 15;

export async function commands(): Promise<void> {
  const settings = { DATABASE_URL: await emptyDatabase((await startPostgres()).url) };
  const mailbox = await filledMailbox(10_000);
  await runOnce(mailbox, settings);
  await checkRows(mailbox, settings.DATABASE_URL);
  const time = async (...args: string[]): Promise<number> => (await measure(args, settings)).seconds * 1000;
  for (const command of ["track add OBJ-1 DOMAINREG a.cz", "track", "today"]) {
    const [floors, times]: number[][] = [[], []];
    while (times.length < ROUNDS) {
      floors.push(await time(`${ROOT}bench/baselines/query.mjs`));
      times.push(await time(MAIN, ...command.split(" ")));
    }
    const [floor, ms] = [median(floors), median(times)];
    judge(command, `${ms.toFixed(0)} ms, against ${floor.toFixed(0)} ms`, ms <= 4 * floor, "at most 4 times");
  }
}
