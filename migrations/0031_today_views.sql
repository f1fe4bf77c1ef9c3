-- Which rows need a person. These views own those rules, and `store/today/` only says how to rank what they give.
-- A view takes `*` as it is now, so a migration that adds a column which the list shows must replace the view too.

-- Urgency has an index, and standing has none.
CREATE VIEW domainpost.let_go_domains AS SELECT domain FROM domainpost.domain_states WHERE urgency = 7;

-- A request that is pending or has failed needs nobody once the same thing has been done, or was sent again.
CREATE VIEW domainpost.overtaken_processes AS
SELECT id FROM domainpost.processes p
WHERE EXISTS (
    SELECT FROM domainpost.processes later
    WHERE later.object = p.object AND later.operation = p.operation AND later.status = 'succeeded' AND later.updated_at > p.updated_at)
  OR EXISTS (
    SELECT FROM domainpost.tracked_states t WHERE t.object = p.object
      AND (t.status = 'succeeded' AND p.id = ANY (t.process_ids) OR p.id = ANY (t.retried_ids) AND p.updated_at <= t.retried_after));

-- A failure, or a failed name server test, that nothing later has put right. A failed renewal counts while it is a risk.
CREATE VIEW domainpost.today_failures AS
SELECT * FROM domainpost.processes p
WHERE (status = 'failed' OR nameserver_check = 'failed') AND updated_at > now() - interval '30 days'
  AND NOT CASE WHEN status = 'failed' THEN EXISTS (SELECT FROM domainpost.overtaken_processes o WHERE o.id = p.id OFFSET 0) ELSE EXISTS (
    SELECT FROM domainpost.processes later WHERE later.object = p.object AND later.updated_at > p.updated_at AND later.nameserver_check IS NOT NULL) END
  AND object NOT IN (TABLE domainpost.let_go_domains)
  AND (operation <> 'DOMAINREN' OR status <> 'failed'
    OR EXISTS (SELECT FROM domainpost.domain_states d WHERE d.domain = p.object AND 'renewal_failed' = ANY (d.risks)));

CREATE VIEW domainpost.today_confirmations AS
SELECT * FROM domainpost.processes p
WHERE status = 'pending' AND updated_at > now() - interval '30 days' AND object NOT IN (TABLE domainpost.let_go_domains)
  AND NOT EXISTS (SELECT FROM domainpost.overtaken_processes o WHERE o.id = p.id OFFSET 0);

-- To pay, to check, or in an order whose debit is late.
CREATE VIEW domainpost.today_bills AS
SELECT * FROM domainpost.payment_states
WHERE status = 'open' AND valid_until >= domainpost.today()
  AND (not_payable IS NULL OR not_payable = 'amount_changed' OR in_question OR not_payable = 'ordered' AND debit_due_at <= now());

CREATE VIEW domainpost.today_expired_bills AS
SELECT * FROM domainpost.payment_requests p
WHERE status = 'expired' AND valid_until BETWEEN domainpost.today() - 30 AND domainpost.today()
  AND coalesce(not_payable, 'ordered') IN ('ordered', 'amount_changed')
  AND (kind <> 'DOMAINREN' OR EXISTS (SELECT FROM domainpost.domain_states d WHERE d.domain = p.topic AND 'unpaid' = ANY (d.risks)));

CREATE VIEW domainpost.today_orders AS SELECT * FROM domainpost.orders WHERE is_outdated AND made_at > now() - interval '30 days';

CREATE VIEW domainpost.doubtful_debits AS
SELECT * FROM domainpost.bank_transactions
WHERE in_doubt AND outcome IS DISTINCT FROM settled_outcome AND NOT (is_history AND outcome IN ('wrong_amount', 'double_payment'));

CREATE VIEW domainpost.today_debits AS
SELECT * FROM domainpost.doubtful_debits t
WHERE booked_on >= domainpost.today() - 30 OR missing > 0 AND EXISTS (
  SELECT FROM domainpost.payment_states WHERE id = t.payment_id AND status = 'open' AND valid_until >= domainpost.today());

CREATE VIEW domainpost.today_unchecked_domains AS
SELECT * FROM domainpost.domain_states WHERE standing = 'active' AND NOT lacks_rdap AND failing_since < now() - interval '7 days';

-- Mail without machine lines that a person must read. A receipt needs no reading, nor a proposal that waits or was dealt with.
-- A released mail with a line that could not be read stays until it is dismissed.
CREATE FUNCTION domainpost.today_letters(billing_senders text[], days integer) RETURNS SETOF domainpost.messages LANGUAGE sql STABLE AS $$
  SELECT * FROM domainpost.messages m WHERE status = 'no_lines' AND dismissed_at IS NULL AND (
    released_at IS NULL AND sent_at > now() - days * interval '1 day' AND sender = ANY (billing_senders) AND NOT EXISTS (
      SELECT FROM domainpost.prose_readings r WHERE message_id = m.id AND (purpose = 'receipt'
        OR purpose = 'bill' AND r.status IS DISTINCT FROM 'differs' AND (r.status IS DISTINCT FROM 'open' OR last_day >= domainpost.today())))
    OR released_at IS NOT NULL AND warnings @? '$[*] ? (@.code == "released" && exists(@.line))')
$$;

-- Mail that a person has filed away after it was stored is no loss.
CREATE VIEW domainpost.unread_stray_mail AS
SELECT * FROM domainpost.stray_mail s WHERE status <> 'read' AND sent_at > now() - interval '30 days' AND NOT EXISTS (
  SELECT FROM domainpost.messages m WHERE m.sender = s.sender AND m.sent_at = s.sent_at AND position(convert_to(s.message_id, 'UTF8') IN m.raw) > 0);

-- The blind spots that depend on no setting.
CREATE VIEW domainpost.stored_blind_spots (cause, subject, count, since, detail) AS
SELECT 'stray', account || '/' || folder, count(*), max(sent_at)::date::text, folder FROM domainpost.unread_stray_mail GROUP BY account, folder
UNION ALL
SELECT 'vanished', account || '/' || folder, 0, vanished_at::date::text, NULL FROM domainpost.folders WHERE vanished_at > now() - interval '30 days'
UNION ALL
-- Whether the credit covers the coming renewals cannot be told without its balance, or without their prices.
SELECT CASE WHEN amount IS NULL THEN 'credit_unknown' ELSE 'unpriced' END, 'credit', CASE WHEN amount IS NULL THEN "renewingSoon" ELSE "unpricedSoon" END, NULL, NULL
FROM domainpost.installation, jsonb_to_record(credit) AS status (amount numeric, "renewingSoon" bigint, "unpricedSoon" bigint)
WHERE amount IS NULL AND "renewingSoon" > 0 OR "unpricedSoon" > 0
UNION ALL
SELECT 'registrar', 'api', 0, failing_since::date::text, last_error FROM domainpost.registrar_feed WHERE needs_person
UNION ALL
SELECT 'hidden', account || '/' || folder, 0, NULL, NULL FROM domainpost.folders WHERE checkpoint + 1 < shown_from
UNION ALL
SELECT 'underived', 'domains', count(*), max(failing_since)::date::text, array_to_string((array_agg(subject ORDER BY subject))[1:5], ', ') || ': ' || min(last_error)
FROM domainpost.faults WHERE kind = 'topic' HAVING count(*) > 0
UNION ALL
-- The webhook's seventh attempt comes after 37 minutes. A subscriber may well be away for a weekend.
SELECT 'undelivered', name, coalesce(has_hung::integer, 0), NULL, refused.last_error FROM domainpost.subscribers
LEFT JOIN LATERAL (
  SELECT last_error, has_hung FROM domainpost.deliveries WHERE subscriber = name AND (has_hung OR last_error IS NOT NULL
    AND (attempts >= 7 OR status = 'failed' OR name = 'webhook' AND EXISTS (
      SELECT FROM domainpost.server_turns WHERE server = name AND free_at > now() + interval '10 minutes')))
  ORDER BY attempts DESC LIMIT 1) refused ON true
WHERE has_hung IS NOT NULL
  OR now() - interval '3 days' > (SELECT next_attempt_at FROM domainpost.deliveries WHERE subscriber = name ORDER BY cursor LIMIT 1);

CREATE VIEW domainpost.trusted_mail AS
SELECT sender, sent_at, status, (SELECT purpose FROM domainpost.prose_readings WHERE message_id = id) AS purpose
FROM domainpost.messages WHERE status <> 'quarantined';

-- The blind spots that the registrar's mail shows, or the lack of it.
CREATE FUNCTION domainpost.sender_blind_spots(billing text[], reports text[], senders text[])
RETURNS TABLE (cause text, subject text, count bigint, since text, detail text) LANGUAGE sql STABLE AS $$
  -- Silent for three times its longest gap in the year before, and for a week at least, given 20 mails over six months.
  -- The year is crossed in strides of a third of the silence, which a longer gap would stop. That spares reading it all.
  SELECT 'silent', address, (domainpost.today() - last::date)::bigint, last::date::text, NULL::text
  FROM unnest(senders) address,
    LATERAL (SELECT max(sent_at) AS last FROM domainpost.trusted_mail WHERE sender = address) newest,
    LATERAL (SELECT min(sent_at) AS first FROM domainpost.trusted_mail WHERE sender = address AND sent_at > last - interval '1 year') oldest
  WHERE last < now() - interval '7 days' AND last - first >= interval '180 days'
    AND EXISTS (SELECT FROM domainpost.trusted_mail WHERE sender = address AND sent_at >= first ORDER BY sent_at OFFSET 19)
    AND last = (
      WITH RECURSIVE strides (at) AS (
        SELECT first UNION SELECT (SELECT max(sent_at) FROM domainpost.trusted_mail WHERE sender = address AND sent_at < at + (now() - last) / 3) FROM strides)
      SELECT max(at) FROM strides)
  UNION ALL
  SELECT 'unheard', billing[1], 0, NULL, NULL WHERE NOT EXISTS (SELECT FROM domainpost.trusted_mail WHERE sender = ANY (billing))
    AND EXISTS (SELECT FROM domainpost.trusted_mail WHERE sender = ANY (reports) OFFSET 9)
  UNION ALL
  SELECT 'unheard', reports[1], 0, NULL, NULL WHERE NOT EXISTS (SELECT FROM domainpost.trusted_mail WHERE sender = ANY (reports))
    AND EXISTS (SELECT FROM domainpost.trusted_mail WHERE sender = ANY (billing) OFFSET 9)
  UNION ALL
  -- The interface acknowledges each request in prose at once, and the reports follow later. A bill in prose that can be
  -- read is as good as one with lines, and a receipt is no sign of anything.
  SELECT 'no_lines', address, 5, last::date::text, NULL FROM unnest(senders) address,
    LATERAL (SELECT max(sent_at) AS last FROM domainpost.trusted_mail WHERE sender = address AND (status = 'accepted' OR purpose = 'bill')) understood,
    LATERAL (SELECT count(*) AS mails, min(sent_at) AS first FROM (
      SELECT sent_at FROM domainpost.trusted_mail WHERE sender = address AND sent_at > coalesce(last, '-infinity') AND purpose IS DISTINCT FROM 'receipt'
      ORDER BY sent_at LIMIT 5) later) prose
  WHERE mails = 5 AND first < now() - interval '1 day'
  UNION ALL
  -- Reports that come without machine lines are not missing, and are a blind spot of their own.
  SELECT 'unreported', reports[1], count(*), NULL, NULL FROM domainpost.domain_states WHERE unreported_at > now() - interval '90 days'
  HAVING count(*) >= 3 AND NOT EXISTS (
    SELECT FROM domainpost.trusted_mail WHERE sender = reports[1] AND sent_at > now() - interval '90 days' HAVING bool_and(status = 'no_lines'))
$$;
