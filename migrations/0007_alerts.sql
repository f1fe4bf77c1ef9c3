CREATE TABLE domainpost.alert_messages (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  channel text NOT NULL,
  message jsonb NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  attempts integer NOT NULL DEFAULT 0,
  attempted_at timestamptz,
  last_error text,
  is_refused boolean NOT NULL DEFAULT false
);
COMMENT ON TABLE domainpost.alert_messages IS 'The outbox for people: a row for each message and channel, until the channel has taken it.';
COMMENT ON COLUMN domainpost.alert_messages.is_refused IS 'The channel objected to this very message, so the others go first.';

CREATE TABLE domainpost.alerts_told (
  kind text NOT NULL,
  key text COLLATE "C" NOT NULL,
  rank smallint NOT NULL,
  ended_at timestamptz,
  PRIMARY KEY (kind, key)
);
COMMENT ON TABLE domainpost.alerts_told IS 'Internal. The open matters that people have been told of, and how bad each was. An outage stays on after its end.';

CREATE TABLE domainpost.alert_schedule (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  gathering_since timestamptz,
  digest_on date
);
INSERT INTO domainpost.alert_schedule DEFAULT VALUES;
COMMENT ON TABLE domainpost.alert_schedule IS 'Internal. When urgent news that is yet to be sent was first seen, and the day of the last digest.';
