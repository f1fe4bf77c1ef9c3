/** What `doctor` reads from the store. */
export { budgetFor } from "../../store/connection/budget.js";
export type { Pool } from "../../store/connection/postgres.js";
export { isPaused } from "../../store/connection/rate-limit.js";
export { describeServer, refuseUnmeantDatabase, wasJustMade } from "../../store/database.js";
export { buildFor } from "../../store/embedded/cluster.js";
export { recentVerdicts, type SenderFigures, selectSenderFigures } from "../../store/mail/figures.js";
export { selectSubscribers, WEBHOOK } from "../../store/outbox/subscribers.js";
