CREATE INDEX actions_subject ON domainpost.actions (subject);
CREATE INDEX bank_transactions_settled ON domainpost.bank_transactions (id) WHERE settled_by IS NOT NULL;

-- Most actions are facts that state is derived from, and stand in tables of their own. `actions` has the rest.
CREATE VIEW domainpost.activity AS
SELECT date_trunc('milliseconds', at) AS at, actor, action, subject COLLATE "default", detail COLLATE "default", id COLLATE "C" FROM (
  SELECT recorded_at AS at, recorded_by AS actor, action,
    CASE WHEN action = 'write_order_again' THEN 'order:' ELSE '' END || subject AS subject, NULL::text AS detail, 'a' || lpad(id::text, 12, '0') AS id
  FROM domainpost.actions
  UNION ALL
  SELECT recorded_at, recorded_by, CASE WHEN action IN ('import', 'keep', 'remove') THEN action || '_domain' ELSE action END, domain,
    coalesce(expires_on::text, nullif(text, '')), 'n' || lpad(id::text, 12, '0')
  FROM domainpost.domain_notes
  UNION ALL
  SELECT recorded_at, recorded_by, CASE action WHEN 'paid' THEN 'mark_paid' WHEN 'cancelled' THEN 'cancel_bill' ELSE 'undo_mark' END, topic,
    note, 'm' || lpad(id::text, 12, '0')
  FROM domainpost.payment_marks
  UNION ALL
  SELECT at, actor, action, topic, amount::text, action || id FROM domainpost.payment_acceptances,
    LATERAL (VALUES (recorded_at, recorded_by, 'accept_bill'), (withdrawn_at, withdrawn_by, 'undo_acceptance')) steps (at, actor, action)
  UNION ALL
  SELECT at, actor, action, topic, data ->> 'amount', action || id FROM domainpost.entered_bills,
    LATERAL (VALUES (recorded_at, recorded_by, CASE source WHEN 'prose' THEN 'confirm_bill' ELSE 'add_bill' END), (removed_at, removed_by, 'remove_bill')) steps (at, actor, action)
  UNION ALL
  SELECT at, actor, action, 'order:' || id, NULL, action || id FROM domainpost.orders,
    LATERAL (VALUES (made_at, made_by, 'make_order'), (voided_at, voided_by, 'void_order')) steps (at, actor, action)
  UNION ALL
  SELECT at, actor, action, 'credit', amount::text, action || id FROM domainpost.credit_figures,
    LATERAL (VALUES (recorded_at, recorded_by, 'set_credit'), (withdrawn_at, withdrawn_by, 'unset_credit')) steps (at, actor, action)
  UNION ALL
  SELECT settled_at, settled_by, 'settle', id, amount::text, id FROM domainpost.bank_transactions WHERE settled_by IS NOT NULL
  UNION ALL
  SELECT recorded_at, recorded_by, action, item_id, CASE WHEN action = 'snooze' THEN until::text END, 'i' || lpad(id::text, 12, '0')
  FROM domainpost.item_marks m, LATERAL (SELECT CASE WHEN until IS NULL THEN 'dismiss'
    WHEN until > (recorded_at AT TIME ZONE 'Europe/Prague')::date THEN 'snooze' ELSE 'bring_back' END) named (action)
  WHERE NOT EXISTS (SELECT FROM domainpost.actions a WHERE a.subject = item_id AND a.recorded_by = m.recorded_by
    AND a.action = CASE named.action WHEN 'dismiss' THEN 'dismiss_mail' WHEN 'bring_back' THEN 'undo_dismissal' END
    AND a.recorded_at BETWEEN m.recorded_at - interval '1 minute' AND m.recorded_at + interval '1 minute')
  UNION ALL
  -- The mail that an erasure took is a part of what was erased.
  SELECT purged_at, purged_by, 'purge_mail', id, NULL, id FROM domainpost.purged_mails
  WHERE purged_at NOT IN (SELECT recorded_at FROM domainpost.actions WHERE action = 'erase')
) done WHERE at IS NOT NULL AND actor IS NOT NULL;

COMMENT ON VIEW domainpost.activity IS 'Who did what, and when.';
