/** Who did what. */

import { ACTIONS, type Activity } from "../../state/activity.js";
import { selectActivity, selectActivityAbout } from "../../store/reads/activity.js";
import type { App } from "../app.js";

/** Oldest first. */
export const activityAbout = ({ pool }: App, ...subjects: string[]): Promise<Activity[]> =>
  selectActivityAbout(pool, subjects, ACTIONS);

export { selectActivity };
