CREATE INDEX messages_sender ON domainpost.messages (sender, sent_at) INCLUDE (status);

CREATE TABLE domainpost.stray_mail (
  account text NOT NULL,
  folder text NOT NULL,
  sender text NOT NULL,
  sent_at timestamptz NOT NULL,
  message_id text NOT NULL
);
COMMENT ON TABLE domainpost.stray_mail IS 'Internal. The registrar''s recent mail in folders that are not watched, by its headers.';

CREATE TABLE domainpost.registrar_feed (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  login_mark text NOT NULL,
  due_at timestamptz NOT NULL DEFAULT now(),
  synced_at timestamptz,
  credit jsonb,
  doubted_count integer,
  failing_since timestamptz,
  last_error text,
  needs_person boolean NOT NULL DEFAULT false,
  final_errors timestamptz[] NOT NULL DEFAULT '{}',
  waits_until timestamptz
);
COMMENT ON TABLE domainpost.registrar_feed IS 'Internal. How asking the registrar''s API has gone.';
COMMENT ON COLUMN domainpost.registrar_feed.login_mark IS 'Sixteen bits of a hash: enough to notice a new password, and too few to find one by.';
COMMENT ON COLUMN domainpost.registrar_feed.doubted_count IS 'The length of a list that was too short to believe, until another confirms it.';
