CREATE INDEX messages_released ON domainpost.messages (sent_at, id) WHERE released_at IS NOT NULL;
