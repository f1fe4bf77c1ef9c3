CREATE TABLE domainpost.domain_notes (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  domain text COLLATE "C" NOT NULL,
  action text NOT NULL CHECK (action IN ('import', 'let_go', 'keep', 'set_expiry')),
  expires_on date,
  recorded_by text NOT NULL,
  recorded_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX domain_notes_domain ON domainpost.domain_notes (domain);
COMMENT ON TABLE domainpost.domain_notes IS 'What users said about domains. Only ever added to.';
COMMENT ON COLUMN domainpost.domain_notes.recorded_by IS 'A login name, or "http".';

CREATE TABLE domainpost.domain_looks (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  domain text COLLATE "C" NOT NULL,
  first_seen_at timestamptz NOT NULL,
  last_seen_at timestamptz NOT NULL,
  answer jsonb NOT NULL
);
CREATE INDEX domain_looks_domain ON domainpost.domain_looks (domain);
COMMENT ON TABLE domainpost.domain_looks IS 'What registries said over RDAP. A row is added only when the answer changes.';
COMMENT ON COLUMN domainpost.domain_looks.answer IS '{outcome, expiresOn, registeredOn, registrarId, registrar, statuses}. No contact data.';

CREATE TABLE domainpost.domain_states (
  domain text COLLATE "C" PRIMARY KEY,
  standing text NOT NULL,
  risk text,
  expires_on date,
  expiry_source text,
  registrar text,
  checked_at timestamptz,
  evidence text,
  advice text,
  act_by date,
  grounds jsonb,
  urgency smallint NOT NULL,
  review_at timestamptz,
  look_due_at timestamptz,
  -- The rest is not derived: it is how asking the registry has gone.
  check_error text,
  lacks_rdap boolean NOT NULL DEFAULT false,
  failing_since timestamptz,
  retry_at timestamptz,
  created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX domain_states_urgent ON domainpost.domain_states (urgency, coalesce(expires_on, '9999-12-31'), domain);
CREATE INDEX domain_states_review ON domainpost.domain_states (review_at) WHERE review_at IS NOT NULL;
COMMENT ON TABLE domainpost.domain_states IS 'Internal. Query domains.';

CREATE VIEW domainpost.domains AS
SELECT domain, standing, risk, expires_on, expiry_source, registrar, checked_at, check_error, evidence, advice, act_by
FROM domainpost.domain_states;

COMMENT ON VIEW domainpost.domains IS 'Each domain that a bill, a process or an import names.';
COMMENT ON COLUMN domainpost.domains.domain IS 'Lower-case ACE.';
COMMENT ON COLUMN domainpost.domains.standing IS 'let_go, requested, former or active: the first that applies.';
COMMENT ON COLUMN domainpost.domains.risk IS 'gone, moved, expired, renewal_failed, paid_not_fulfilled, unpaid or no_bill. Null if there is none.';
COMMENT ON COLUMN domainpost.domains.expires_on IS 'By the newest evidence.';
COMMENT ON COLUMN domainpost.domains.expiry_source IS 'registry, user, mail or estimate.';
COMMENT ON COLUMN domainpost.domains.registrar IS 'As the registry names it.';
COMMENT ON COLUMN domainpost.domains.checked_at IS 'When the registry last answered.';
COMMENT ON COLUMN domainpost.domains.check_error IS 'Why the last look failed, or null.';
COMMENT ON COLUMN domainpost.domains.evidence IS 'Why it is at risk, in one sentence.';
COMMENT ON COLUMN domainpost.domains.advice IS 'What to do about the risk.';
COMMENT ON COLUMN domainpost.domains.act_by IS 'By when to do it. A day in the past means at once.';

CREATE TABLE domainpost.server_turns (
  server text PRIMARY KEY,
  free_at timestamptz NOT NULL
);
COMMENT ON TABLE domainpost.server_turns IS 'Internal. When any instance may next ask each registry or the bank.';

CREATE TABLE domainpost.stale_topics (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  source text NOT NULL,
  topics text[] NOT NULL,
  noted_at timestamptz NOT NULL DEFAULT now()
);
COMMENT ON TABLE domainpost.stale_topics IS 'Internal. Topics with events from a backlog that is still loading, whose state is yet to be derived.';

ALTER TABLE domainpost.installation ADD COLUMN thresholds jsonb NOT NULL DEFAULT '{}';
COMMENT ON COLUMN domainpost.installation.thresholds IS 'DUE_SOON_DAYS, STALLED_DAYS and EXPIRY_WARN_DAYS, by which every instance derives risks.';
UPDATE domainpost.installation SET upgrades = upgrades || '{domains}' WHERE EXISTS (SELECT FROM domainpost.events);

ALTER TABLE domainpost.subscribers ADD COLUMN knows_domains boolean NOT NULL DEFAULT false;
ALTER TABLE domainpost.subscribers ALTER COLUMN knows_domains SET DEFAULT true;
COMMENT ON COLUMN domainpost.subscribers.knows_domains IS 'False for one from before domain.* existed, which gets those types only by naming them.';
