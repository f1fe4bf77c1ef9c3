CREATE TABLE domainpost.users (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  name text NOT NULL,
  token_hash text NOT NULL UNIQUE,
  is_read_only boolean NOT NULL,
  added_at timestamptz NOT NULL DEFAULT now(),
  removed_at timestamptz
);
CREATE UNIQUE INDEX users_name ON domainpost.users (lower(name)) WHERE removed_at IS NULL;
COMMENT ON TABLE domainpost.users IS 'People with a personal token. Once there has been one, the dashboard and the API always ask for a token.';
COMMENT ON COLUMN domainpost.users.token_hash IS 'SHA-256. The token itself is shown once, and kept nowhere.';

CREATE TABLE domainpost.sessions (
  hash text PRIMARY KEY,
  user_id bigint REFERENCES domainpost.users,
  expires_at timestamptz NOT NULL
);
COMMENT ON TABLE domainpost.sessions IS 'Internal. Browsers that have signed in. Without a user, they did so with HTTP_TOKEN.';

CREATE TABLE domainpost.actions (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  action text NOT NULL,
  subject text NOT NULL,
  recorded_by text NOT NULL,
  recorded_at timestamptz NOT NULL DEFAULT now()
);
COMMENT ON TABLE domainpost.actions IS 'What users did that no other table records: to a mail, a user or the calendar link. Only ever added to.';

ALTER TABLE domainpost.installation ADD COLUMN calendar_key text NOT NULL DEFAULT replace(gen_random_uuid()::text, '-', '');
COMMENT ON COLUMN domainpost.installation.calendar_key IS 'Opens the calendar of expiries, and nothing else.';

ALTER TABLE domainpost.domain_states ADD COLUMN expiry_moves integer NOT NULL DEFAULT 0;
