ALTER TABLE domainpost.folders
  ADD COLUMN advanced_at timestamptz NOT NULL DEFAULT now(),
  ADD COLUMN rests_until timestamptz DEFAULT '9999-01-01',
  ADD COLUMN shown_from bigint;
ALTER TABLE domainpost.folders ALTER rests_until DROP DEFAULT;
COMMENT ON COLUMN domainpost.folders.advanced_at IS 'When a poll last began or ended, or a batch of the first one was stored.';
COMMENT ON COLUMN domainpost.folders.rests_until IS 'When the next poll is due. Null during a poll, and in the year 9999 after run --once.';
COMMENT ON COLUMN domainpost.folders.shown_from IS 'The lowest UID that the server shows, if it shows only its newest mail.';

CREATE TABLE domainpost.faults (
  kind text NOT NULL CHECK (kind IN ('job', 'topic')),
  subject text NOT NULL,
  failing_since timestamptz NOT NULL DEFAULT now(),
  tried_at timestamptz NOT NULL DEFAULT now(),
  last_error text NOT NULL,
  PRIMARY KEY (kind, subject)
);
COMMENT ON TABLE domainpost.faults IS 'Internal. Recurring work that failed when it was last tried, and topics whose state could not be derived.';

CREATE INDEX messages_forged ON domainpost.messages (arrived_at) WHERE status = 'quarantined' AND auth = 'fail';
CREATE INDEX deliveries_tried ON domainpost.deliveries (subscriber, attempts) WHERE last_error IS NOT NULL;

ALTER TABLE domainpost.domain_states ADD COLUMN holds_since timestamptz;
CREATE INDEX domain_states_holds_since ON domainpost.domain_states (holds_since) WHERE holds_since IS NOT NULL;
ALTER TABLE domainpost.stall_announcements ADD COLUMN announced_at timestamptz NOT NULL DEFAULT now();
ALTER TABLE domainpost.installation ADD COLUMN pruned_at timestamptz NOT NULL DEFAULT now();

-- A clock that was ahead may have made these former.
UPDATE domainpost.domain_states SET review_at = 'epoch'
WHERE standing = 'former' AND coalesce(expires_on, current_date) > current_date - 366;
