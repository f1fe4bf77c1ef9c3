ALTER TABLE domainpost.domain_notes
  DROP CONSTRAINT domain_notes_action_check,
  ADD CHECK (action IN ('import', 'let_go', 'keep', 'set_expiry', 'set_customer', 'set_note', 'set_renews', 'remove'));

ALTER TABLE domainpost.domain_states
  ADD COLUMN renews text NOT NULL DEFAULT 'bill',
  ADD COLUMN renews_on date,
  ADD COLUMN year_price numeric(14, 2),
  ADD COLUMN charges jsonb NOT NULL DEFAULT '[]',
  ADD COLUMN last_charged_at timestamptz;
CREATE INDEX domain_states_renews_on ON domainpost.domain_states (renews_on) WHERE renews_on IS NOT NULL;

CREATE OR REPLACE VIEW domainpost.domains AS
SELECT domain, standing, risk, expires_on, expiry_source, registrar, checked_at, check_error, evidence, advice, act_by,
  risks, harm_on, customer, note, renews
FROM domainpost.domain_states;
COMMENT ON COLUMN domainpost.domains.renews IS 'credit if the registrar renews it by itself from your credit, or else bill.';

CREATE VIEW domainpost.year_prices AS
SELECT split_part(domain, '.', -1) AS tld, percentile_disc(0.5) WITHIN GROUP (ORDER BY year_price) AS price
FROM domainpost.domain_states WHERE year_price IS NOT NULL GROUP BY 1;
COMMENT ON VIEW domainpost.year_prices IS 'Internal. The median price of one year under each TLD, for names that have had no bill.';

CREATE VIEW domainpost.charge_states AS
WITH prices AS MATERIALIZED (SELECT jsonb_object_agg(tld, price) AS by_tld FROM domainpost.year_prices)
SELECT (at AT TIME ZONE 'Europe/Prague')::date AS charged_on, charge.customer, domain, kind, years,
  coalesce(amount, years * ((SELECT by_tld FROM prices) ->> split_part(domain, '.', -1))::numeric(14, 2)) AS amount,
  currency, "paidVia" AS paid_via, estimated, reference, "paymentId" AS payment_id, at AS charged_at, last_charged_at
FROM domainpost.domain_states, jsonb_to_recordset(charges) AS charge (at timestamptz, customer text, kind text, years integer,
  amount numeric(14, 2), currency text, "paidVia" text, estimated boolean, reference text, "paymentId" text)
WHERE last_charged_at IS NOT NULL;
COMMENT ON VIEW domainpost.charge_states IS 'Internal. The rows of charges, with their times.';

CREATE VIEW domainpost.charges AS
SELECT charged_on, customer, domain, kind, years, amount, currency, paid_via, estimated, reference, payment_id
FROM domainpost.charge_states;
COMMENT ON VIEW domainpost.charges IS 'Each renewal, registration or transfer that was carried out, however it was paid.';
COMMENT ON COLUMN domainpost.charges.charged_on IS 'The day on which it was carried out, in Prague.';
COMMENT ON COLUMN domainpost.charges.customer IS 'Whose the domain was on that day.';
COMMENT ON COLUMN domainpost.charges.domain IS 'Lower-case ACE.';
COMMENT ON COLUMN domainpost.charges.kind IS 'DOMAINREN, DOMAINREG or DOMAINTRAN.';
COMMENT ON COLUMN domainpost.charges.years IS 'How far the expiry moved. Where no expiry is known, what the price suggests.';
COMMENT ON COLUMN domainpost.charges.amount IS 'What its bill asked, or else the usual price. Null if no price is known.';
COMMENT ON COLUMN domainpost.charges.currency IS 'Of the amount.';
COMMENT ON COLUMN domainpost.charges.paid_via IS 'bank, marked (by a person), payer (someone else gets its bills), or credit where no payment was seen.';
COMMENT ON COLUMN domainpost.charges.estimated IS 'It had no bill, so its amount is the usual price.';
COMMENT ON COLUMN domainpost.charges.reference IS 'The variable symbol of its bill, or else the ticket of its report.';
COMMENT ON COLUMN domainpost.charges.payment_id IS 'Its bill.';

ALTER TABLE domainpost.payment_states ADD COLUMN replaced_by text;

CREATE OR REPLACE VIEW domainpost.payment_requests AS
SELECT id, kind, domain, credit, variable_symbol, amount, currency, valid_until, payment_url,
  CASE WHEN status = 'open' AND valid_until < domainpost.today() THEN 'expired' ELSE status END AS status,
  process_id, requested_at, topic, symbol,
  (SELECT max(ordered_at) FROM domainpost.standing_orderings WHERE payment_id = id) AS ordered_at,
  status = 'open' AND valid_until >= domainpost.today() AND not_payable IS NULL AS payable,
  not_payable, pay_by, replaces, amount_paid, amount_due, paid_on, fulfilled_at, customer, source, earlier_amount, reopened, replaced_by
FROM domainpost.payment_states;
COMMENT ON COLUMN domainpost.payment_requests.replaced_by IS 'The bill that is to be paid in its place, while a person can still choose between the two.';
COMMENT ON COLUMN domainpost.payment_requests.customer IS 'Whose the domain is while the bill is unpaid, and afterwards whose it was then.';
CREATE INDEX payment_states_top_ups ON domainpost.payment_states (paid_on) WHERE kind = 'CREDIT';

ALTER TABLE domainpost.tracked_states ADD COLUMN customer text;

CREATE TABLE domainpost.credit_figures (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  amount numeric(14, 2) NOT NULL,
  currency text NOT NULL,
  recorded_by text NOT NULL,
  recorded_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  withdrawn_by text,
  withdrawn_at timestamptz
);
COMMENT ON TABLE domainpost.credit_figures IS 'The credit as a person saw it at the registrar.';

ALTER TABLE domainpost.installation
  ADD COLUMN own_payer text,
  ADD COLUMN renames jsonb NOT NULL DEFAULT '[]',
  ADD COLUMN credit jsonb;
COMMENT ON COLUMN domainpost.installation.own_payer IS 'The id under which the registrar''s list was last fetched.';
COMMENT ON COLUMN domainpost.installation.renames IS 'Each {from, to, at} of a customer, oldest first.';
COMMENT ON COLUMN domainpost.installation.credit IS 'The balance, and whether it covers the next 30 days, as last worked out.';

UPDATE domainpost.installation SET upgrades = upgrades || '{charges}' WHERE EXISTS (SELECT FROM domainpost.domain_states);
