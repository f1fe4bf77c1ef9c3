export {
  type IsavailCheckOptions,
  IsavailClient,
  type IsavailClientOptions,
} from "./availability/isavail/client.js";
export {
  type IsavailServer,
  type IsavailServerOptions,
  serveIsavail,
} from "./availability/isavail/server.js";
export type { IsavailAnswer, IsavailQuery } from "./availability/isavail/types.js";
export type { Availability } from "./availability/result.js";
export { readUnavailableNames } from "./availability/snapshots/read-file.js";
export { loadSettings } from "./config/settings.js";
export type { Settings } from "./config/types.js";
export {
  type CheckOptions,
  checkDomains,
  exportUnavailableNames,
  importUnavailableNames,
} from "./library/availability.js";
export { runService } from "./library/run-service.js";
export { subscribe } from "./library/subscribe.js";
export type { SubscribeOptions, Subscription } from "./library/subscription.js";
export {
  type OutcomeOptions,
  outcomeOf,
  type RequestToTrack,
  type TrackOptions,
  track,
} from "./library/track.js";
export { parseMail } from "./mail/parse.js";
export { parseLines } from "./mail/parse-lines.js";
export type { ParsedMail } from "./mail/parsed-mail.js";
export type {
  NameserverResult,
  Operation,
  PaymentKind,
  PaymentRequested,
  ProcessReported,
  RegistrarEvent,
} from "./protocol/events.js";
export type { Problem, ProblemCode, Warning, WarningCode } from "./protocol/findings.js";
export type { MailPolicy } from "./protocol/mail-policy.js";
export type { Proposal } from "./protocol/proposal.js";
export { explainCode, type ResultCode } from "./protocol/result-codes.js";
export type { Logger } from "./runtime/log.js";
export type { Role, ServiceOptions } from "./service/options.js";
export type { Domain, ExpirySource, Risk, RiskEvidence as Grounds, Standing } from "./state/domains/types.js";
export type { Notification, NotificationType } from "./state/notifications.js";
export type {
  Mailbox,
  MailWithoutLines,
  PaymentRequest,
  PaymentStatus,
  Process,
  ProcessStatus,
  QuarantinedMail,
  TrackedRequest,
  TrackedStatus,
  WaitingProposal,
} from "./state/rows.js";
export type { SnapshotChange, SnapshotFile, SnapshotOptions, UnavailableName } from "./state/snapshots.js";
