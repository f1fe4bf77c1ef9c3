ALTER TABLE domainpost.processes
  ADD COLUMN subprocess boolean NOT NULL DEFAULT false,
  ADD COLUMN provisional boolean NOT NULL GENERATED ALWAYS AS (code IN (1800, 2801)) STORED,
  ADD COLUMN decoded_subject text,
  ADD COLUMN subject_words text;
COMMENT ON COLUMN domainpost.processes.subprocess IS 'It is a step of a change, and no request of its own.';
COMMENT ON COLUMN domainpost.processes.provisional IS 'Its status rests on a name server test alone.';
COMMENT ON COLUMN domainpost.processes.decoded_subject IS 'request_subject with its RFC 2047 words decoded.';
COMMENT ON COLUMN domainpost.processes.subject_words IS 'Internal. The decoded subject as it is searched.';
DROP INDEX domainpost.processes_ticket_gr, domainpost.processes_ticket_cr, domainpost.processes_interface_ticket;
CREATE INDEX processes_ticket_gr ON domainpost.processes (lower(ticket_gr));
CREATE INDEX processes_ticket_cr ON domainpost.processes (lower(ticket_cr));
CREATE INDEX processes_interface_ticket ON domainpost.processes (lower(interface_ticket)) WHERE interface_ticket IS NOT NULL;

CREATE TABLE domainpost.mail_words (
  message_id text COLLATE "C" PRIMARY KEY REFERENCES domainpost.messages ON DELETE CASCADE,
  subject text NOT NULL,
  body text NOT NULL
);
COMMENT ON TABLE domainpost.mail_words IS 'Internal. The start of each mail without events, as it is searched.';
CREATE INDEX mail_words_all ON domainpost.mail_words USING gin (string_to_array(subject || ' ' || body, ' ')) WITH (fastupdate = off);

CREATE TABLE domainpost.tracked_states (
  key text COLLATE "C" PRIMARY KEY,
  reference text NOT NULL,
  operation text NOT NULL,
  object text COLLATE "C" NOT NULL,
  sent_at timestamptz NOT NULL,
  due_at timestamptz NOT NULL,
  tracked_by text NOT NULL,
  id bigint NOT NULL GENERATED ALWAYS AS IDENTITY UNIQUE,
  status text NOT NULL DEFAULT 'waiting' CHECK (status IN ('waiting', 'billed', 'pending', 'succeeded', 'failed')),
  code integer,
  message text,
  process_id text COLLATE "C",
  payment_id text COLLATE "C",
  nameserver_check text,
  ended_at timestamptz,
  process_ids text[] NOT NULL DEFAULT '{}',
  near_miss_ids text[] NOT NULL DEFAULT '{}',
  mail_ids text[] NOT NULL DEFAULT '{}',
  announced_overdue boolean NOT NULL DEFAULT false
);
COMMENT ON TABLE domainpost.tracked_states IS 'Internal. Query tracked_requests.';
CREATE INDEX tracked_states_object ON domainpost.tracked_states (object);
CREATE INDEX tracked_states_last_word ON domainpost.tracked_states (split_part(key, ' ', -1));
CREATE INDEX tracked_states_mail ON domainpost.tracked_states USING gin (mail_ids) WITH (fastupdate = off);
CREATE INDEX tracked_states_open ON domainpost.tracked_states (announced_overdue, due_at) WHERE ended_at IS NULL;

CREATE VIEW domainpost.tracked_requests AS
SELECT reference, operation, object, status, ended_at IS NULL AND due_at <= now() AS overdue, code, message, process_id,
  payment_id, nameserver_check, sent_at, due_at, ended_at, process_ids, near_miss_ids, mail_ids
FROM domainpost.tracked_states;
COMMENT ON VIEW domainpost.tracked_requests IS 'Each request that a program or a person tracks, with how it ended.';
COMMENT ON COLUMN domainpost.tracked_requests.reference IS 'Your own name for it, which the subject of the request holds.';
COMMENT ON COLUMN domainpost.tracked_requests.operation IS 'DOMAINREG, CONTACTUPD and so on.';
COMMENT ON COLUMN domainpost.tracked_requests.object IS 'A domain in lower-case ACE, or an id in upper case.';
COMMENT ON COLUMN domainpost.tracked_requests.status IS 'waiting, billed, pending, succeeded or failed.';
COMMENT ON COLUMN domainpost.tracked_requests.overdue IS 'It has not ended, and due_at has passed.';
COMMENT ON COLUMN domainpost.tracked_requests.code IS 'The result code that decided the status.';
COMMENT ON COLUMN domainpost.tracked_requests.message IS 'The registry''s words for that code.';
COMMENT ON COLUMN domainpost.tracked_requests.process_id IS 'The process that has that code.';
COMMENT ON COLUMN domainpost.tracked_requests.payment_id IS 'Its bill.';
COMMENT ON COLUMN domainpost.tracked_requests.nameserver_check IS 'passed or failed, from the latest test. Null without one.';
COMMENT ON COLUMN domainpost.tracked_requests.sent_at IS 'When it was sent to the registrar.';
COMMENT ON COLUMN domainpost.tracked_requests.due_at IS 'When it should have ended.';
COMMENT ON COLUMN domainpost.tracked_requests.ended_at IS 'The time of the report by which it succeeded or failed.';
COMMENT ON COLUMN domainpost.tracked_requests.process_ids IS 'All of its attempts and steps, oldest first.';
COMMENT ON COLUMN domainpost.tracked_requests.near_miss_ids IS 'Processes with its operation and object, under another subject.';
COMMENT ON COLUMN domainpost.tracked_requests.mail_ids IS 'Mails without machine lines that name it.';

ALTER TABLE domainpost.subscribers ADD COLUMN knows_tracked boolean NOT NULL DEFAULT false;
ALTER TABLE domainpost.subscribers ALTER COLUMN knows_tracked SET DEFAULT true;
COMMENT ON COLUMN domainpost.subscribers.knows_tracked IS 'False for one from before tracked.* and mail.without_lines existed, which gets those types only by naming them.';

ALTER TABLE domainpost.notifications ADD COLUMN test boolean NOT NULL DEFAULT false, ADD COLUMN only_for text;
COMMENT ON COLUMN domainpost.notifications.test IS 'Invented by `events test`.';
COMMENT ON COLUMN domainpost.notifications.only_for IS 'The one subscriber that a test is for.';

UPDATE domainpost.installation SET upgrades = upgrades || '{subjects,mail}' WHERE EXISTS (SELECT FROM domainpost.messages);
