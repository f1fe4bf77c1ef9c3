-- Release 0.3.0 may have gone on running after migration 0018. Its orders then lack what that migration added.
UPDATE domainpost.payment_orders p SET order_id = nearest.id,
  topic = coalesce(p.topic, (SELECT topic FROM domainpost.payment_states WHERE id = p.payment_id), nearest.domain)
FROM (
  SELECT DISTINCT ON (payment_id, ordered_at) payment_id, ordered_at, id, item ->> 'domain' AS domain
  FROM domainpost.orders CROSS JOIN jsonb_array_elements(items) item JOIN domainpost.payment_orders ON payment_id = item ->> 'id'
  WHERE order_id IS NULL
  ORDER BY payment_id, ordered_at, abs(extract(epoch FROM ordered_at - made_at))) nearest
WHERE (p.payment_id, p.ordered_at) = (nearest.payment_id, nearest.ordered_at);

UPDATE domainpost.payment_orders p SET topic = s.topic FROM domainpost.payment_states s WHERE s.id = payment_id AND p.topic IS NULL;

-- Its bills lack their sums. Every database that is upgraded to here derives them again, in the step `books`.
