/** The program that reads an upload. */
import { serveJobs } from "../../mail/readers/serve.js";

await serveJobs(import("./tasks.js"));
