ALTER TABLE domainpost.installation
  ADD COLUMN reading jsonb NOT NULL DEFAULT '{}',
  ADD COLUMN former_payees jsonb NOT NULL DEFAULT '{}';
COMMENT ON COLUMN domainpost.installation.reading IS 'The settings by which mail is read: senders, forwarders, trust and currency.';
COMMENT ON COLUMN domainpost.installation.former_payees IS 'Each IBAN that has left PAYEE_ACCOUNT, with the day on which it did.';

-- Until `run` brings the settings themselves, accepted mail shows what they were, so `reprocess` cannot lose it.
WITH accepted AS (
  SELECT DISTINCT sender, forwarded_by, type FROM domainpost.messages m JOIN domainpost.events ON message_id = m.id
  WHERE released_at IS NULL),
senders (setting, type, usual) AS (
  VALUES ('billingSenders', 'payment.requested', 'billing@generalregistry.cz'),
    ('processSenders', 'process.reported', 'auto-reply@domainmaster.cz')),
found (setting, value) AS (
  SELECT setting, jsonb_agg(DISTINCT sender) || to_jsonb(usual) FROM accepted JOIN senders USING (type)
  WHERE sender <> usual GROUP BY setting, usual
  UNION ALL SELECT 'trustedForwarders', jsonb_agg(DISTINCT forwarded_by) FROM accepted WHERE forwarded_by IS NOT NULL
  UNION ALL SELECT 'currency', to_jsonb(nullif((SELECT currency FROM domainpost.events ORDER BY occurred_at DESC LIMIT 1), 'CZK')))
UPDATE domainpost.installation SET reading = (SELECT coalesce(jsonb_object_agg(setting, value), '{}') FROM found WHERE value IS NOT NULL);
