ALTER TABLE domainpost.bank_transactions
  ADD COLUMN counter_bank text,
  ADD COLUMN currency text,
  ADD COLUMN other_symbols text,
  ADD COLUMN balances text[],
  ADD COLUMN settled_outcome text,
  ADD COLUMN settled_by text,
  ADD COLUMN settled_at timestamptz;

DROP INDEX domainpost.bank_transactions_doubtful;
CREATE INDEX bank_transactions_doubtful ON domainpost.bank_transactions (booked_on)
  WHERE outcome NOT IN ('paid', 'unmatched', 'reversed', 'reversal');

COMMENT ON COLUMN domainpost.bank_transactions.outcome IS 'paid, returned, other_currency, other_payee, wrong_amount, double_payment, ambiguous, out_of_period, unmatched, reversed or reversal.';
COMMENT ON COLUMN domainpost.bank_transactions.counter_bank IS 'The other side''s bank code, 0000 if the statement gives none. Null in a row from before it was kept.';
COMMENT ON COLUMN domainpost.bank_transactions.currency IS 'Null if the statement names none.';
COMMENT ON COLUMN domainpost.bank_transactions.other_symbols IS 'The constant and the specific symbol.';
COMMENT ON COLUMN domainpost.bank_transactions.balances IS 'The opening and the closing balance of the statement that it was first seen in.';
COMMENT ON COLUMN domainpost.bank_transactions.settled_outcome IS 'The doubt that a user has dealt with. Another outcome is a new doubt.';

-- Apart from the debits, so that a query which sums those stays right.
CREATE TABLE domainpost.bank_credits (
  id text COLLATE "C" PRIMARY KEY,
  type text NOT NULL CHECK (type IN ('credit', 'credit_reversal')),
  account text NOT NULL,
  counter_account text NOT NULL,
  symbol bigint NOT NULL,
  amount numeric(14, 2) NOT NULL,
  booked_on date NOT NULL,
  counter_bank text,
  currency text,
  other_symbols text,
  balances text[],
  imported_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX bank_credits_symbol ON domainpost.bank_credits (symbol);

COMMENT ON TABLE domainpost.bank_credits IS 'Credits with a variable symbol, and their reversals, each once. One may be a debit that came back.';

ALTER TABLE domainpost.installation ADD COLUMN payees text[] NOT NULL DEFAULT '{}';
COMMENT ON COLUMN domainpost.installation.payees IS 'PAYEE_ACCOUNT as IBANs, by which every instance judges debits.';

CREATE TABLE domainpost.payment_orders (
  payment_id text COLLATE "C" NOT NULL,
  ordered_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  ordered_by text NOT NULL,
  ordered_amount numeric(14, 2) NOT NULL,
  PRIMARY KEY (payment_id, ordered_at)
);

COMMENT ON TABLE domainpost.payment_orders IS 'Each time that a request went into a payment order. Only ever added to.';
COMMENT ON COLUMN domainpost.payment_orders.ordered_by IS 'A login name, or "http".';

CREATE OR REPLACE VIEW domainpost.payment_requests AS
SELECT id, kind, domain, credit, variable_symbol, amount, currency, valid_until, payment_url,
  CASE WHEN status = 'open' AND valid_until < domainpost.today() THEN 'expired' ELSE status END AS status,
  process_id, requested_at, topic, symbol,
  (SELECT max(ordered_at) FROM domainpost.payment_orders WHERE payment_id = id) AS ordered_at
FROM domainpost.payment_states;

COMMENT ON COLUMN domainpost.payment_requests.ordered_at IS 'When it last went into a payment order. That changes no status.';

CREATE TABLE domainpost.bank_feed (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  token_hash text NOT NULL,
  fetched_on date,
  due_at timestamptz NOT NULL DEFAULT now(),
  failures integer NOT NULL DEFAULT 0,
  failing_since timestamptz,
  last_error text,
  needs_person boolean NOT NULL DEFAULT false
);

COMMENT ON TABLE domainpost.bank_feed IS 'Internal. How fetching statements from the bank has gone.';
