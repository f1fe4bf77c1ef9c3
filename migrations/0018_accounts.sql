ALTER TABLE domainpost.payment_states
  ADD COLUMN amount_paid numeric(16, 2) NOT NULL DEFAULT 0,
  ADD COLUMN amount_due numeric(14, 2) NOT NULL DEFAULT 0,
  ADD COLUMN paid_on date,
  ADD COLUMN fulfilled_at timestamptz,
  ADD COLUMN customer text;

UPDATE domainpost.payment_states SET amount_due = amount WHERE status = 'open';

ALTER TABLE domainpost.orders ADD COLUMN request_key text UNIQUE, ADD COLUMN voided_at timestamptz, ADD COLUMN voided_by text;

COMMENT ON COLUMN domainpost.orders.request_key IS 'Tells a request that was sent twice from a second order.';
COMMENT ON COLUMN domainpost.orders.voided_at IS 'When a person said that it was never signed.';

ALTER TABLE domainpost.payment_orders ADD COLUMN order_id bigint, ADD COLUMN topic text COLLATE "C";
COMMENT ON COLUMN domainpost.payment_orders.topic IS 'Internal. By this a bill that was removed and comes back is known to be ordered.';

UPDATE domainpost.payment_orders p SET order_id = nearest.id,
  topic = coalesce((SELECT topic FROM domainpost.payment_states WHERE id = p.payment_id), nearest.domain)
FROM (
  SELECT DISTINCT ON (payment_id, ordered_at) payment_id, ordered_at, id, item ->> 'domain' AS domain
  FROM domainpost.orders CROSS JOIN jsonb_array_elements(items) item JOIN domainpost.payment_orders ON payment_id = item ->> 'id'
  ORDER BY payment_id, ordered_at, abs(extract(epoch FROM ordered_at - made_at))) nearest
WHERE (p.payment_id, p.ordered_at) = (nearest.payment_id, nearest.ordered_at);

UPDATE domainpost.payment_orders p SET topic = s.topic FROM domainpost.payment_states s WHERE s.id = payment_id AND p.topic IS NULL;

CREATE INDEX payment_orders_order ON domainpost.payment_orders (order_id);
CREATE INDEX payment_orders_topic ON domainpost.payment_orders (topic);

CREATE VIEW domainpost.standing_orderings AS
SELECT payment_id, order_id, topic, ordered_at, ordered_amount FROM domainpost.payment_orders
WHERE NOT EXISTS (SELECT FROM domainpost.orders WHERE id = order_id AND voided_at IS NOT NULL);

COMMENT ON VIEW domainpost.standing_orderings IS 'Internal. The rows of payment_orders whose order is not void.';

CREATE OR REPLACE VIEW domainpost.payment_requests AS
SELECT id, kind, domain, credit, variable_symbol, amount, currency, valid_until, payment_url,
  CASE WHEN status = 'open' AND valid_until < domainpost.today() THEN 'expired' ELSE status END AS status,
  process_id, requested_at, topic, symbol,
  (SELECT max(ordered_at) FROM domainpost.standing_orderings WHERE payment_id = id) AS ordered_at,
  status = 'open' AND valid_until >= domainpost.today() AND not_payable IS NULL AS payable,
  not_payable, pay_by, replaces, amount_paid, amount_due, paid_on, fulfilled_at, customer
FROM domainpost.payment_states;

COMMENT ON COLUMN domainpost.payment_requests.ordered_at IS 'When it last went into a payment order that is not void. That changes no status.';
COMMENT ON COLUMN domainpost.payment_requests.amount_paid IS 'What went out under its symbol and has not come back, or its amount if it is only marked paid.';
COMMENT ON COLUMN domainpost.payment_requests.amount_due IS 'What is left of its debt, on the bill that stands for it. This is what to pay while it is payable.';
COMMENT ON COLUMN domainpost.payment_requests.paid_on IS 'The day of its last debit, or of its mark.';
COMMENT ON COLUMN domainpost.payment_requests.fulfilled_at IS 'When the registrar reported it done.';
COMMENT ON COLUMN domainpost.payment_requests.customer IS 'The domain''s customer when the bill came, or else the first that it had.';

ALTER TABLE domainpost.payment_marks ADD COLUMN debit_id text COLLATE "C";
COMMENT ON COLUMN domainpost.payment_marks.debit_id IS 'The debit that is said to pay it. The mark falls when money of that debit comes back.';

-- Both rows were written in one transaction, and so bear the same time.
UPDATE domainpost.payment_marks m SET debit_id = t.id FROM domainpost.bank_transactions t WHERE m.action = 'paid' AND m.recorded_at = t.settled_at;

ALTER TABLE domainpost.bank_transactions ADD COLUMN surplus numeric(14, 2), ADD COLUMN is_history boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN domainpost.bank_transactions.surplus IS 'How much of it went beyond the debt.';
COMMENT ON COLUMN domainpost.bank_transactions.is_history IS 'Internal. It was old or settled before debits were added up, so its amount raises no new doubt.';

UPDATE domainpost.bank_transactions SET is_history = true WHERE outcome = settled_outcome OR outcome = 'paid' AND booked_on < domainpost.today() - 30;

CREATE INDEX bank_transactions_payment ON domainpost.bank_transactions (payment_id);

-- A dismissal of a stalled order covers that order only.
UPDATE domainpost.item_marks m SET causes = causes || ('order ' || floor(extract(epoch FROM debt_ordered_at)))
FROM domainpost.payment_states p WHERE m.kind IN ('bill', 'expired_bill') AND m.item_id = p.id AND m.recorded_at > p.debt_ordered_at;

UPDATE domainpost.installation SET upgrades = upgrades || '{accounts}' WHERE EXISTS (SELECT FROM domainpost.domain_states) OR EXISTS (SELECT FROM domainpost.payment_states);
