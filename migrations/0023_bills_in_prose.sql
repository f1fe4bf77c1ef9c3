CREATE TABLE domainpost.prose_readings (
  message_id text COLLATE "C" PRIMARY KEY REFERENCES domainpost.messages ON DELETE CASCADE,
  purpose text NOT NULL CHECK (purpose IN ('bill', 'receipt', 'withdrawal', 'other')),
  fields jsonb NOT NULL,
  quotes jsonb NOT NULL,
  domains text[] NOT NULL,
  accounts text[] NOT NULL,
  topics text[] NOT NULL,
  symbol bigint GENERATED ALWAYS AS ((fields ->> 'variableSymbol')::bigint) STORED,
  status text,
  last_day date,
  pay_by date,
  objections text[] NOT NULL DEFAULT '{}'
);
CREATE INDEX prose_readings_topics ON domainpost.prose_readings USING gin (topics) WITH (fastupdate = off);
CREATE INDEX prose_readings_symbol ON domainpost.prose_readings (symbol);
CREATE INDEX prose_readings_open ON domainpost.prose_readings (last_day) WHERE status = 'open';

COMMENT ON TABLE domainpost.prose_readings IS 'Internal. What each billing mail without machine lines seems to say. The last four columns are derived.';

CREATE TABLE domainpost.entered_bills (
  id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
  topic text COLLATE "C" NOT NULL,
  source text NOT NULL CHECK (source IN ('prose', 'user')),
  message_id text COLLATE "C" REFERENCES domainpost.messages ON DELETE SET NULL,
  billed_at timestamptz NOT NULL,
  currency text NOT NULL,
  data jsonb NOT NULL,
  symbol bigint NOT NULL GENERATED ALWAYS AS ((data ->> 'variableSymbol')::bigint) STORED,
  recorded_by text NOT NULL,
  recorded_at timestamptz NOT NULL DEFAULT now(),
  removed_by text,
  removed_at timestamptz
);
CREATE INDEX entered_bills_topic ON domainpost.entered_bills (topic);
CREATE INDEX entered_bills_symbol ON domainpost.entered_bills (symbol);
CREATE INDEX entered_bills_message ON domainpost.entered_bills (message_id);

COMMENT ON TABLE domainpost.entered_bills IS 'The bills that a person has confirmed from a mail (prose) or typed in (user).';
COMMENT ON COLUMN domainpost.entered_bills.data IS 'As in events.';
COMMENT ON COLUMN domainpost.entered_bills.removed_at IS 'When it was taken back.';

ALTER TABLE domainpost.payment_states ADD COLUMN source text NOT NULL DEFAULT 'lines';

CREATE OR REPLACE VIEW domainpost.payment_requests AS
SELECT id, kind, domain, credit, variable_symbol, amount, currency, valid_until, payment_url,
  CASE WHEN status = 'open' AND valid_until < domainpost.today() THEN 'expired' ELSE status END AS status,
  process_id, requested_at, topic, symbol,
  (SELECT max(ordered_at) FROM domainpost.standing_orderings WHERE payment_id = id) AS ordered_at,
  status = 'open' AND valid_until >= domainpost.today() AND not_payable IS NULL AS payable,
  not_payable, pay_by, replaces, amount_paid, amount_due, paid_on, fulfilled_at, customer, source
FROM domainpost.payment_states;

COMMENT ON COLUMN domainpost.payment_requests.source IS 'lines: from machine lines. prose: a person confirmed it from a mail. user: a person typed it in.';
COMMENT ON COLUMN domainpost.payment_requests.domain IS 'Lower-case ACE. Null for CREDIT, and for a bill that a person entered without one.';
COMMENT ON COLUMN domainpost.payment_requests.credit IS 'The credit bought. Null unless machine lines of a CREDIT bill gave it.';

ALTER TABLE domainpost.domain_states ADD COLUMN bill_to_confirm text COLLATE "C";
COMMENT ON COLUMN domainpost.domains.risks IS 'All that apply, the worst first: gone, moved, leaving, expired, out_of_dns, renewal_blocked, renewal_failed, paid_not_fulfilled, unpaid, unconfirmed, no_bill. More may be added.';

CREATE FUNCTION domainpost.unaccented(words text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN regexp_replace(normalize(words, NFD), U&'[\0300-\036f]', '', 'g');

COMMENT ON FUNCTION domainpost.unaccented IS 'Internal. Text without its accents, as it is searched.';

DROP INDEX domainpost.mail_words_all;
ALTER TABLE domainpost.mail_words
  ADD COLUMN names text[] NOT NULL DEFAULT '{}',
  ADD COLUMN unaccented text NOT NULL GENERATED ALWAYS AS (domainpost.unaccented(subject || ' ' || body)) STORED;
CREATE INDEX mail_words_all ON domainpost.mail_words USING gin (string_to_array(unaccented, ' ')) WITH (fastupdate = off);
CREATE INDEX mail_words_names ON domainpost.mail_words USING gin (names) WITH (fastupdate = off);

COMMENT ON COLUMN domainpost.mail_words.names IS 'The domains that a mail without machine lines names.';

ALTER TABLE domainpost.subscribers ADD COLUMN knows_proposals boolean NOT NULL DEFAULT false;
ALTER TABLE domainpost.subscribers ALTER COLUMN knows_proposals SET DEFAULT true;
COMMENT ON COLUMN domainpost.subscribers.knows_proposals IS 'False for one from before payment.proposed existed, which gets that type only by naming it.';
