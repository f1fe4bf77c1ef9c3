-- A login may have been taken as refused for a proxy's 403, or for a user in small letters. So it gets one more try.
UPDATE domainpost.registrar_feed SET due_at = now() WHERE due_at = 'infinity';
