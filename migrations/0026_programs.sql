ALTER TABLE domainpost.users ADD COLUMN scope text CHECK (scope IN ('track', 'metrics'));
COMMENT ON COLUMN domainpost.users.scope IS 'The one job that its token is for. Null for a person.';

ALTER TABLE domainpost.tracked_states
  ADD COLUMN provisional boolean NOT NULL DEFAULT false,
  ADD COLUMN settled_by text,
  ADD COLUMN retried_at timestamptz,
  ADD COLUMN retried_ids text[] NOT NULL DEFAULT '{}',
  ADD COLUMN retried_after timestamptz;
COMMENT ON COLUMN domainpost.tracked_states.retried_ids IS 'The processes that had failed when it was last sent again.';
COMMENT ON COLUMN domainpost.tracked_states.retried_after IS 'The time of their last report.';

UPDATE domainpost.tracked_states SET settled_by = 'mail',
  provisional = status = 'succeeded' AND coalesce((SELECT provisional OR status <> 'succeeded' FROM domainpost.processes WHERE id = process_id), false)
WHERE ended_at IS NOT NULL;

CREATE OR REPLACE VIEW domainpost.tracked_requests AS
SELECT reference, operation, object, status, ended_at IS NULL AND due_at <= now() AS overdue, code, message, process_id,
  payment_id, nameserver_check, sent_at, due_at, ended_at, process_ids, near_miss_ids, mail_ids, customer, provisional, settled_by, retried_at
FROM domainpost.tracked_states;
COMMENT ON COLUMN domainpost.tracked_requests.customer IS 'Whose the name will be.';
COMMENT ON COLUMN domainpost.tracked_requests.provisional IS 'Its success rests on a name server test alone, so it may still fail.';
COMMENT ON COLUMN domainpost.tracked_requests.settled_by IS 'What showed how it ended: mail, registrar (its list) or registry.';
COMMENT ON COLUMN domainpost.tracked_requests.retried_at IS 'When it was last sent again.';

CREATE TABLE domainpost.stopped_requests (
  key text COLLATE "C" PRIMARY KEY,
  object text COLLATE "C" NOT NULL,
  request jsonb NOT NULL
);
COMMENT ON TABLE domainpost.stopped_requests IS 'Internal. Each tracked request as it stood when its tracking was stopped, so that this can be undone.';

ALTER TABLE domainpost.deliveries
  ADD COLUMN is_replayed boolean NOT NULL DEFAULT false,
  ADD COLUMN has_hung boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN domainpost.deliveries.is_replayed IS 'A replay was asked for while it was on its way, so it is sent once more.';
COMMENT ON COLUMN domainpost.deliveries.has_hung IS 'A handler has had it for minutes without returning.';

ALTER TABLE domainpost.installation ADD COLUMN pruned_cursors jsonb NOT NULL DEFAULT '{}';
COMMENT ON COLUMN domainpost.installation.pruned_cursors IS 'For each type, the highest cursor of a notification that was removed for its age.';

UPDATE domainpost.installation SET upgrades = upgrades || '{tracked}' WHERE EXISTS (SELECT FROM domainpost.tracked_states WHERE ended_at IS NULL);
