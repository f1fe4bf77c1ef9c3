ALTER TABLE domainpost.alert_messages ADD COLUMN retry_at timestamptz;
COMMENT ON COLUMN domainpost.alert_messages.retry_at IS 'Set while it waits for recipients that were put off, which holds up no other message.';

ALTER TABLE domainpost.bank_feed ADD COLUMN token_since timestamptz;
COMMENT ON COLUMN domainpost.bank_feed.token_since IS 'When the token was first tried. A new one needs some minutes to work.';
