ALTER TABLE domainpost.messages ADD COLUMN lacks_pass boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN domainpost.messages.lacks_pass IS 'Held only because its server has passed earlier mail from its sender, and not this one.';
UPDATE domainpost.messages SET lacks_pass = true
WHERE status = 'quarantined' AND problems -> 0 ->> 'message' LIKE 'The receiving server (%) has confirmed earlier mail from %';

ALTER TABLE domainpost.domain_states ADD COLUMN advice_code text;
ALTER TABLE domainpost.payment_states ADD COLUMN debit_due_at timestamptz;

UPDATE domainpost.installation SET upgrades = upgrades || '{causes}' WHERE EXISTS (SELECT FROM domainpost.domain_states) OR EXISTS (SELECT FROM domainpost.payment_states);
