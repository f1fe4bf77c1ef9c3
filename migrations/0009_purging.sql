CREATE TABLE domainpost.purged_mails (
  id text COLLATE "C" PRIMARY KEY,
  auth text NOT NULL,
  purged_by text NOT NULL,
  purged_at timestamptz NOT NULL DEFAULT now()
);
COMMENT ON TABLE domainpost.purged_mails IS 'All that is left of erased mail. It keeps a rescan from storing the mail again.';
COMMENT ON COLUMN domainpost.purged_mails.auth IS 'The verdict on its sender. A copy with a better one is stored.';

ALTER TABLE domainpost.confirmed_senders ADD COLUMN message_id text COLLATE "C" NOT NULL DEFAULT '';
COMMENT ON COLUMN domainpost.confirmed_senders.message_id IS 'The mail that was confirmed first.';
UPDATE domainpost.installation SET upgrades = upgrades || '{verdicts}' WHERE EXISTS (SELECT FROM domainpost.messages);

ALTER TABLE domainpost.alert_schedule ADD COLUMN suspects_told_at timestamptz;
COMMENT ON COLUMN domainpost.alert_schedule.suspects_told_at IS 'When people were last told of mail that failed the sender check.';
INSERT INTO domainpost.alerts_told (kind, key, rank) SELECT 'suspect', key, rank FROM domainpost.alerts_told WHERE kind = 'held_mail';
