/** The program that reads mail. */
import { serveJobs } from "./serve.js";

await serveJobs(import("./tasks.js"));
