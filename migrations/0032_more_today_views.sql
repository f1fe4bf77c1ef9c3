-- More of the rules for which rows need a person. `state/today/` ranks what they give.

-- The credit, while it does not cover the coming renewals or is below the amount at which the user wants a warning.
CREATE FUNCTION domainpost.today_credit(warn_below numeric)
RETURNS TABLE (amount numeric, currency text, estimated boolean, figure jsonb, "toppedUp" numeric, charged numeric, "onItsWay" numeric,
  "renewingSoon" integer, "unpricedSoon" integer, shortfall jsonb, "warnBelow" numeric) LANGUAGE sql STABLE AS $$
  SELECT status.*, warn_below::numeric(14, 2)
  FROM domainpost.installation, jsonb_to_record(credit) AS status (amount numeric, currency text, estimated boolean, figure jsonb,
    "toppedUp" numeric, charged numeric, "onItsWay" numeric, "renewingSoon" integer, "unpricedSoon" integer, shortfall jsonb)
  WHERE status.shortfall IS NOT NULL OR status.amount < warn_below::numeric(14, 2)
$$;

-- Active domains without an expiry. A new one gets a day if its registry is about to be asked. `asked_by_tld` has the TLDs that
-- are an exception to `is_asked`. Urgency has an index, and standing has none.
CREATE FUNCTION domainpost.undated_blind_spot(is_asked boolean, asked_by_tld jsonb)
RETURNS TABLE (cause text, subject text, count bigint, since text, detail text) LANGUAGE sql STABLE AS $$
  SELECT 'undated', 'domains', count(*), NULL, array_to_string((array_agg(domain ORDER BY domain))[1:5], ', ') FROM domainpost.domain_states
  WHERE urgency = 4 AND coalesce(act_by, expires_on, '9999-12-31') = '9999-12-31'
    AND NOT (coalesce((asked_by_tld -> split_part(domain, '.', -1))::boolean, is_asked)
      AND checked_at IS NULL AND check_error IS NULL AND created_at > now() - interval '1 day')
  HAVING count(*) > 0
$$;
