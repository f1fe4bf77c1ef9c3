-- The first page reads every open bill, and finds all that it needs of them in this index.
DROP INDEX domainpost.payment_states_open;
CREATE INDEX payment_states_open ON domainpost.payment_states (valid_until)
  INCLUDE (id, domain, symbol, pay_by, not_payable, in_question, currency, amount_due, debt_ordered_at, debit_due_at)
  WHERE status = 'open';
