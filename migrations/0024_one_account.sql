ALTER TABLE domainpost.payment_marks ADD COLUMN amount numeric(14, 2);
COMMENT ON COLUMN domainpost.payment_marks.amount IS 'What was due when it was marked. Null in a mark from before this was kept, which stands for what the bill asked then.';

ALTER TABLE domainpost.payment_acceptances ADD COLUMN withdrawn_at timestamptz, ADD COLUMN withdrawn_by text;

ALTER TABLE domainpost.payment_states ADD COLUMN earlier_amount numeric(14, 2), ADD COLUMN reopened text;

CREATE OR REPLACE VIEW domainpost.payment_requests AS
SELECT id, kind, domain, credit, variable_symbol, amount, currency, valid_until, payment_url,
  CASE WHEN status = 'open' AND valid_until < domainpost.today() THEN 'expired' ELSE status END AS status,
  process_id, requested_at, topic, symbol,
  (SELECT max(ordered_at) FROM domainpost.standing_orderings WHERE payment_id = id) AS ordered_at,
  status = 'open' AND valid_until >= domainpost.today() AND not_payable IS NULL AS payable,
  not_payable, pay_by, replaces, amount_paid, amount_due, paid_on, fulfilled_at, customer, source, earlier_amount, reopened
FROM domainpost.payment_states;

COMMENT ON COLUMN domainpost.payment_requests.amount_paid IS 'What went out under its symbol and has not come back, with what is marked paid and no debit shows.';
COMMENT ON COLUMN domainpost.payment_requests.earlier_amount IS 'While it asks more than a person has seen: what was asked before, or the usual price.';
COMMENT ON COLUMN domainpost.payment_requests.reopened IS 'Why something is due although it was marked paid: returned, short or raised.';

ALTER TABLE domainpost.payment_orders ADD COLUMN symbol bigint, ADD COLUMN state text;
COMMENT ON COLUMN domainpost.payment_orders.state IS 'Null while the order holds the bill as it was. carried_out once its debit is seen, ordered_since if a later order took it, due_again if both, or else what has changed.';

UPDATE domainpost.payment_orders p SET symbol = (item ->> 'variableSymbol')::bigint
FROM domainpost.orders, jsonb_array_elements(items) item WHERE id = order_id AND item ->> 'id' = payment_id;

CREATE OR REPLACE VIEW domainpost.standing_orderings AS
SELECT payment_id, order_id, topic, ordered_at, ordered_amount FROM domainpost.payment_orders
WHERE state IS DISTINCT FROM 'ordered_since' AND NOT EXISTS (SELECT FROM domainpost.orders WHERE id = order_id AND voided_at IS NOT NULL);

COMMENT ON VIEW domainpost.standing_orderings IS 'Internal. The rows of payment_orders whose order is not void, and that no later order has taken.';

ALTER TABLE domainpost.orders
  ADD COLUMN status text NOT NULL DEFAULT 'made',
  ADD COLUMN totals numeric(16, 2)[] NOT NULL DEFAULT '{}',
  ADD COLUMN is_outdated boolean NOT NULL DEFAULT false,
  ADD COLUMN needs_review boolean NOT NULL DEFAULT true;
CREATE INDEX orders_to_review ON domainpost.orders (id) WHERE needs_review;

COMMENT ON COLUMN domainpost.orders.status IS 'made, debited or void.';
COMMENT ON COLUMN domainpost.orders.totals IS 'Internal. Its total as it was made, and without the bills that later orders have taken.';
COMMENT ON COLUMN domainpost.orders.is_outdated IS 'Signing it now would pay wrongly.';

ALTER TABLE domainpost.bank_transactions
  ADD COLUMN in_doubt boolean NOT NULL DEFAULT false,
  ADD COLUMN is_loose boolean NOT NULL DEFAULT false,
  ADD COLUMN asked numeric(14, 2),
  ADD COLUMN missing numeric(14, 2),
  ADD COLUMN returned_by text COLLATE "C";

DROP INDEX domainpost.bank_transactions_doubtful;
CREATE INDEX bank_transactions_doubtful ON domainpost.bank_transactions (booked_on) WHERE in_doubt;
CREATE INDEX bank_transactions_loose ON domainpost.bank_transactions (booked_on) WHERE is_loose;
CREATE INDEX bank_transactions_amount ON domainpost.bank_transactions (amount, booked_on) WHERE outcome <> 'unmatched' OR is_loose;

COMMENT ON COLUMN domainpost.bank_transactions.symbol IS 'The variable symbol as a number, or 0 for none.';
COMMENT ON COLUMN domainpost.bank_transactions.in_doubt IS 'It needs a person, unless one has settled it with this outcome.';
COMMENT ON COLUMN domainpost.bank_transactions.is_loose IS 'Internal. No bill has its symbol, and it may have gone to the registrar.';
COMMENT ON COLUMN domainpost.bank_transactions.asked IS 'The amount of the debt that it was meant for.';
COMMENT ON COLUMN domainpost.bank_transactions.missing IS 'What is still due of that debt.';
COMMENT ON COLUMN domainpost.bank_transactions.returned_by IS 'The latest credit or reversal that brought some of it back.';

CREATE TABLE domainpost.entry_shares (
  id text COLLATE "C" PRIMARY KEY,
  entry_id text COLLATE "C" NOT NULL,
  order_id bigint NOT NULL,
  type text NOT NULL,
  symbol bigint NOT NULL,
  amount numeric(14, 2) NOT NULL,
  booked_on date NOT NULL,
  imported_at timestamptz NOT NULL,
  outcome text NOT NULL DEFAULT 'unmatched',
  payment_id text COLLATE "C",
  surplus numeric(14, 2),
  in_doubt boolean NOT NULL DEFAULT false,
  returned_by text COLLATE "C"
);
CREATE INDEX entry_shares_entry ON domainpost.entry_shares (entry_id);
CREATE INDEX entry_shares_symbol ON domainpost.entry_shares (symbol);
CREATE INDEX entry_shares_order ON domainpost.entry_shares (order_id);

COMMENT ON TABLE domainpost.entry_shares IS 'Internal. Where the bank booked a whole order as one entry: the share of each of its bills.';

UPDATE domainpost.installation SET upgrades = upgrades || '{books}'
WHERE EXISTS (SELECT FROM domainpost.events) OR EXISTS (SELECT FROM domainpost.bank_transactions) OR EXISTS (SELECT FROM domainpost.orders);
