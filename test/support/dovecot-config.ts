/**
 * Dovecot 2.4 renamed its settings for TLS, storage and logins, and refuses the old names. It also offers
 * compression, which would hide the commands from the tests' proxy.
 */

const since24 = ({ dir, uid, gid, tlsPort, tokenInfoUrl }) => `
${tlsPort ? `ssl_server_cert_file = ${dir}/cert.pem\nssl_server_key_file = ${dir}/key.pem` : ""}
auth_allow_cleartext = yes
imap_capability {\n"COMPRESS=DEFLATE" = no\n}
mail_driver = maildir
mail_home = ${dir}/mail/%{user}
mail_path = ${dir}/mail/%{user}
${
  tokenInfoUrl
    ? `oauth2 {\nintrospection_mode = get\ntokeninfo_url = ${tokenInfoUrl}\nusername_attribute = user\n}`
    : `passdb passwd-file {\npasswd_file_path = ${dir}/users\n}`
}
userdb static {\nallow_all_users = yes\nfields {\nuid = ${uid}\ngid = ${gid}\n}\n}
`;

const before24 = ({ dir, uid, gid, tlsPort, tokenInfoUrl }) => `
${tlsPort ? `ssl_cert = <${dir}/cert.pem\nssl_key = <${dir}/key.pem` : ""}
mail_location = maildir:${dir}/mail/%u
passdb {\n${tokenInfoUrl ? `driver = oauth2\nargs = ${dir}/oauth.conf` : `driver = passwd-file\nargs = ${dir}/users`}\n}
userdb {\ndriver = static\nargs = uid=${uid} gid=${gid} home=${dir}/mail/%u allow_all_users=yes\n}
`;

/** `version` is what `dovecot --version` prints. */
export function dovecotConfig(version: string, setup) {
  const { dir, user, group, port, tlsPort, tokenInfoUrl } = setup;
  const isOld = /^2\.[0-3]\./.test(version);
  const number = /^[\d.]+/.exec(version)[0];
  return `${isOld ? "" : `dovecot_config_version = ${number}\ndovecot_storage_version = ${number}`}
base_dir = ${dir}/run
state_dir = ${dir}/state
log_path = ${dir}/log
protocols = imap
listen = 127.0.0.1
ssl = ${tlsPort ? "yes" : "no"}
default_login_user = ${user}
default_internal_user = ${user}
default_internal_group = ${group}
first_valid_uid = 1
auth_mechanisms = ${tokenInfoUrl ? "xoauth2" : "plain"}
auth_username_chars =
auth_failure_delay = 0
mail_max_userip_connections = 100
mail_fsync = never
service anvil {\nchroot =\nunix_listener anvil-auth-penalty {\nmode = 0\n}\n}
service imap-login {\nchroot =\ninet_listener imap {\nport = ${port}\n}\ninet_listener imaps {\nport = ${tlsPort}\n}\n}
${(isOld ? before24 : since24)(setup)}
`;
}
