ALTER TABLE domainpost.domain_states
  ADD COLUMN risks text[] NOT NULL DEFAULT '{}',
  ADD COLUMN all_grounds jsonb NOT NULL DEFAULT '[]',
  ADD COLUMN causes text[] NOT NULL DEFAULT '{}',
  ADD COLUMN harm_on date,
  ADD COLUMN notice jsonb,
  ADD COLUMN customer text,
  ADD COLUMN note text,
  ADD COLUMN unreported_at timestamptz;

-- Until the upgrade has derived them again, rows keep their risk and their standing.
UPDATE domainpost.domain_states SET
  urgency = CASE WHEN risk IS NULL THEN urgency - 3 ELSE 1 END,
  risks = array_remove(ARRAY[risk], NULL),
  all_grounds = CASE WHEN grounds IS NULL THEN '[]' ELSE jsonb_build_array(grounds) END,
  causes = array_remove(ARRAY[(grounds ->> 'cause') || ' ' || (grounds ->> 'on')], NULL);
DROP INDEX domainpost.domain_states_urgent;
CREATE INDEX domain_states_urgent ON domainpost.domain_states (urgency, coalesce(act_by, expires_on, '9999-12-31'), domain);
CREATE INDEX domain_states_notice ON domainpost.domain_states (domain) WHERE notice IS NOT NULL;
CREATE INDEX domain_states_failing ON domainpost.domain_states (failing_since) WHERE failing_since IS NOT NULL AND NOT lacks_rdap;
CREATE INDEX domain_states_customer ON domainpost.domain_states (customer) WHERE customer IS NOT NULL;
CREATE INDEX domain_states_unreported ON domainpost.domain_states (unreported_at) WHERE unreported_at IS NOT NULL;

CREATE OR REPLACE VIEW domainpost.domains AS
SELECT domain, standing, risk, expires_on, expiry_source, registrar, checked_at, check_error, evidence, advice, act_by,
  risks, harm_on, customer, note
FROM domainpost.domain_states;

COMMENT ON COLUMN domainpost.domains.risk IS 'The first of risks. Null if there is none.';
COMMENT ON COLUMN domainpost.domains.risks IS 'All that apply, the worst first: gone, moved, leaving, expired, out_of_dns, renewal_blocked, renewal_failed, paid_not_fulfilled, unpaid, no_bill. More may be added.';
COMMENT ON COLUMN domainpost.domains.harm_on IS 'With a risk: the day on which the name stops working, or stopped.';
COMMENT ON COLUMN domainpost.domains.expiry_source IS 'registry, registrar, user, mail or estimate.';
COMMENT ON COLUMN domainpost.domains.evidence IS 'Why it is at risk.';
COMMENT ON COLUMN domainpost.domains.customer IS 'Whose it is: as you set it, or else the payer in the registrar''s list.';
COMMENT ON COLUMN domainpost.domains.note IS 'Your own note.';
COMMENT ON COLUMN domainpost.domain_looks.answer IS '{outcome, expiresOn, registeredOn, registrarId, registrar, statuses, nameservers, isSigned, holder}. The holder is a hash.';

ALTER TABLE domainpost.domain_notes
  ADD COLUMN text text,
  DROP CONSTRAINT domain_notes_action_check,
  ADD CHECK (action IN ('import', 'let_go', 'keep', 'set_expiry', 'set_customer', 'set_note', 'remove'));
COMMENT ON COLUMN domainpost.domain_notes.text IS 'The customer or the note that was set.';

CREATE TABLE domainpost.domain_listings (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  domain text COLLATE "C" NOT NULL,
  is_listed boolean NOT NULL,
  expires_on date,
  payer text,
  first_seen_at timestamptz NOT NULL,
  last_seen_at timestamptz NOT NULL
);
CREATE INDEX domain_listings_domain ON domainpost.domain_listings (domain);
COMMENT ON TABLE domainpost.domain_listings IS 'What the registrar''s own list said of each name. A row is added only when that changes.';

ALTER TABLE domainpost.payment_states
  ADD COLUMN not_payable text,
  ADD COLUMN in_question boolean NOT NULL DEFAULT false,
  ADD COLUMN replaces text,
  ADD COLUMN pay_by date,
  ADD COLUMN debt_ordered_at timestamptz;
CREATE INDEX payment_states_open ON domainpost.payment_states (valid_until) WHERE status = 'open';

CREATE OR REPLACE VIEW domainpost.payment_requests AS
SELECT id, kind, domain, credit, variable_symbol, amount, currency, valid_until, payment_url,
  CASE WHEN status = 'open' AND valid_until < domainpost.today() THEN 'expired' ELSE status END AS status,
  process_id, requested_at, topic, symbol,
  (SELECT max(ordered_at) FROM domainpost.payment_orders WHERE payment_id = id) AS ordered_at,
  status = 'open' AND valid_until >= domainpost.today() AND not_payable IS NULL AS payable,
  not_payable, pay_by, replaces
FROM domainpost.payment_states;

COMMENT ON COLUMN domainpost.payment_requests.payable IS 'Whether to pay it now. Orders, QR codes and advice all go by this.';
COMMENT ON COLUMN domainpost.payment_requests.not_payable IS 'Why an open or expired bill is not to be paid: ordered, paid_otherwise, renewed, not_ours, let_go, amount_changed or replaced.';
COMMENT ON COLUMN domainpost.payment_requests.pay_by IS 'Its last valid day, or the domain''s expiry if that is sooner.';
COMMENT ON COLUMN domainpost.payment_requests.replaces IS 'The variable symbol of an earlier bill for the same debt.';

CREATE TABLE domainpost.payment_acceptances (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  topic text COLLATE "C" NOT NULL,
  bill_key text NOT NULL,
  requested_at timestamptz NOT NULL,
  amount numeric(14, 2) NOT NULL,
  recorded_by text NOT NULL,
  recorded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX payment_acceptances_topic ON domainpost.payment_acceptances (topic);
COMMENT ON TABLE domainpost.payment_acceptances IS 'Each time that a user accepted a bill''s amount. Only ever added to.';

CREATE TABLE domainpost.orders (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  made_at timestamptz NOT NULL,
  made_by text NOT NULL,
  items jsonb NOT NULL
);
COMMENT ON TABLE domainpost.orders IS 'Each payment order that was made.';
COMMENT ON COLUMN domainpost.orders.items IS 'Its bills as they went into the file: [{id, kind, domain, credit, variableSymbol, amount}].';

INSERT INTO domainpost.orders (made_at, made_by, items)
SELECT min(ordered_at), ordered_by, jsonb_agg(jsonb_build_object(
    'id', id, 'kind', kind, 'domain', domain, 'credit', credit, 'variableSymbol', variable_symbol, 'amount', ordered_amount::text) ORDER BY ordered_at)
FROM (
  SELECT *, count(*) FILTER (WHERE gap IS NULL OR gap > interval '50 milliseconds') OVER (ORDER BY ordered_at) AS number
  FROM (SELECT *, ordered_at - lag(ordered_at) OVER (ORDER BY ordered_at) AS gap FROM domainpost.payment_orders) timed) numbered
JOIN domainpost.payment_states ON id = payment_id
GROUP BY number, ordered_by ORDER BY 1;

CREATE TABLE domainpost.item_marks (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  kind text NOT NULL,
  item_id text COLLATE "C" NOT NULL,
  until date,
  causes text[] NOT NULL,
  stage smallint NOT NULL,
  recorded_by text NOT NULL,
  recorded_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX item_marks_item ON domainpost.item_marks (item_id);
COMMENT ON TABLE domainpost.item_marks IS 'Each time that a user snoozed or dismissed an item of `today`. Only ever added to.';
COMMENT ON COLUMN domainpost.item_marks.until IS 'The day on which a snoozed item comes back. Null if it was dismissed.';
COMMENT ON COLUMN domainpost.item_marks.causes IS 'With stage, how bad it was then. Worse news brings it back.';

ALTER TABLE domainpost.alerts_told ADD COLUMN causes text[] NOT NULL DEFAULT '{}';
UPDATE domainpost.alerts_told SET rank = 2, causes = d.causes FROM domainpost.domain_states d WHERE kind = 'domain' AND d.domain = key;

ALTER TABLE domainpost.installation
  ADD COLUMN prices jsonb NOT NULL DEFAULT '{}',
  ADD COLUMN restored_from timestamptz;
COMMENT ON COLUMN domainpost.installation.prices IS 'What a bill usually asks, by TLD and currency.';
COMMENT ON COLUMN domainpost.installation.restored_from IS 'When the restored backup was made, until the next order has warned of it.';

UPDATE domainpost.installation SET upgrades = array_remove(upgrades, 'domains') || '{domains}'
WHERE EXISTS (SELECT FROM domainpost.events) OR EXISTS (SELECT FROM domainpost.domain_states);
