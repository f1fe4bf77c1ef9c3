-- Each time a server's earliest pass moves back, the mail that came without a pass is looked at again. This spares reading all mail.
CREATE INDEX messages_unconfirmed ON domainpost.messages (received_by) WHERE awaits_confirmation;
