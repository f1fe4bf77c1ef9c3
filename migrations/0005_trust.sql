ALTER TABLE domainpost.messages
  ADD COLUMN received_by text,
  ADD COLUMN received_at timestamptz,
  ADD COLUMN awaits_confirmation boolean NOT NULL DEFAULT false,
  ADD COLUMN held_events jsonb;
CREATE INDEX messages_prose ON domainpost.messages (sent_at) WHERE status = 'no_lines';

COMMENT ON COLUMN domainpost.messages.received_by IS 'The receiving server, by its domain. Null if no header names it.';
COMMENT ON COLUMN domainpost.messages.received_at IS 'When it reached that server: the topmost Received, else arrived_at.';
COMMENT ON COLUMN domainpost.messages.awaits_confirmation IS 'Read under SENDER_AUTH=auto without a verdict, so held if the server had confirmed its sender before.';
COMMENT ON COLUMN domainpost.messages.held_events IS 'Of a held mail whose every line can be read, what it would add: [{topic, data}].';

CREATE TABLE domainpost.confirmed_senders (
  server text NOT NULL,
  sender text NOT NULL,
  since timestamptz NOT NULL,
  PRIMARY KEY (server, sender)
);
COMMENT ON TABLE domainpost.confirmed_senders IS 'When each receiving server first confirmed each sender. SENDER_AUTH=auto goes by it.';

-- A report without tickets looks the same each year, so only a recent one can be its original.
CREATE FUNCTION domainpost.only_repeats(held_events jsonb, sent_at timestamptz) RETURNS boolean LANGUAGE sql STABLE
  RETURN held_events IS NOT NULL AND NOT EXISTS (
    SELECT FROM jsonb_to_recordset(held_events) AS held (topic text, data jsonb)
    WHERE NOT EXISTS (
      SELECT FROM domainpost.events e
      WHERE e.topic = held.topic AND e.data @> (held.data - '{paymentUrl,message,nameservers,requestSubject}'::text[])
        AND (e.process_id IS NULL OR e.data ->> 'ticketGr' IS NOT NULL OR e.occurred_at > sent_at - interval '90 days')));
COMMENT ON FUNCTION domainpost.only_repeats IS 'Whether all lines of a held mail repeat stored events, so that it needs no one.';

ALTER TABLE domainpost.installation ADD COLUMN upgrades text[] NOT NULL DEFAULT '{}';
COMMENT ON COLUMN domainpost.installation.upgrades IS 'What migrations have left for code to finish, because it needs the settings.';
UPDATE domainpost.installation SET upgrades = upgrades || '{mail}' WHERE EXISTS (SELECT FROM domainpost.messages);
