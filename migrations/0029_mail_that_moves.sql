ALTER TABLE domainpost.stray_mail ADD COLUMN status text NOT NULL DEFAULT 'found' CHECK (status IN ('found', 'wanted', 'read'));
COMMENT ON COLUMN domainpost.stray_mail.status IS 'It is `wanted` once a person has asked for it to be read.';

ALTER TABLE domainpost.folders ADD COLUMN vanished_at timestamptz;
COMMENT ON COLUMN domainpost.folders.vanished_at IS 'When mail last came, and was deleted before it could be read.';
