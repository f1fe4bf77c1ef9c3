CREATE TABLE domainpost.uploads (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  bytes bytea NOT NULL,
  uploaded_at timestamptz NOT NULL DEFAULT now()
);

COMMENT ON TABLE domainpost.uploads IS 'Internal. A list of domains between its preview and its import, for a day.';
