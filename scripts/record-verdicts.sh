#!/usr/bin/env bash
# Sends real and forged mail through Postfix with OpenDMARC, and with rspamd, and keeps the headers that they write in
# test/mail/filter-cases. It runs as root in namespaces of its own, so its only network is a loopback with its own DNS.
# It needs Debian's postfix, opendmarc, rspamd, dnsmasq-base and iproute2.
set -euo pipefail
[[ ${1-} == inside ]] || exec unshare --mount --net --pid --fork --kill-child --mount-proc "$0" inside

out=$(cd "$(dirname "$0")/.." && pwd)/test/mail/filter-cases
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
mkdir -p "$out" "$work"/{postfix,queue,data,rspamd}
chown postfix "$work/data"
chown _rspamd "$work/rspamd"
ip link set lo up
echo "nameserver 127.0.0.1" >"$work/resolv.conf"
mount --bind "$work/resolv.conf" /etc/resolv.conf

dnsmasq --conf-file=/dev/null --pid-file= --no-resolv --no-hosts --local=/#/ \
  --txt-record="generalregistry.cz,v=spf1 ip4:203.0.113.5 -all" \
  --txt-record="_dmarc.generalregistry.cz,v=DMARC1; p=none"

printf '%s\n' "AuthservID mx.example.cz" "Socket inet:8893@127.0.0.1" "SPFSelfValidate true" "SPFIgnoreResults true" >"$work/opendmarc.conf"
opendmarc -c "$work/opendmarc.conf"

mkdir "$work/rspamd/local.d"
echo 'use = ["authentication-results"];' >"$work/rspamd/local.d/milter_headers.conf"
echo 'reject = null; greylist = null; add_header = null;' >"$work/rspamd/local.d/actions.conf"
echo 'disable_hyperscan = true;' >"$work/rspamd/local.d/options.inc"
for module in rbl fuzzy_check asn; do echo 'enabled = false;' >"$work/rspamd/local.d/$module.conf"; done
rspamd -u _rspamd -g _rspamd --var={LOCAL_CONFDIR,DBDIR,LOGDIR,RUNDIR}="$work/rspamd"

cat >"$work/postfix/main.cf" <<CONF
compatibility_level = 3.6
myhostname = mx.example.cz
queue_directory = $work/queue
data_directory = $work/data
maillog_file = $work/postfix.log
maillog_file_prefixes = $work
inet_protocols = ipv4
mydestination =
alias_maps =
relay_domains = example.cz
smtpd_authorized_xclient_hosts = 127.0.0.1
smtpd_data_restrictions = check_client_access static:HOLD
CONF
{
  echo "127.0.0.1:2501 inet n - n - - smtpd -o smtpd_milters=inet:127.0.0.1:8893"
  echo "127.0.0.1:2502 inet n - n - - smtpd -o smtpd_milters=inet:127.0.0.1:11332"
  echo "cleanup unix n - n - 0 cleanup"
  echo "qmgr unix n - n 300 1 qmgr"
  echo "rewrite unix - - n - - trivial-rewrite"
  echo "proxymap unix - - n - - proxymap"
  echo "anvil unix - - n - 1 anvil"
  echo "postlog unix-dgram n - n - 1 postlogd"
} >"$work/postfix/master.cf"
postfix -c "$work/postfix" start
for _ in {1..120}; do (: <>/dev/tcp/127.0.0.1/11333) 2>/dev/null && break || sleep 1; done

say() {
  [[ $# == 0 ]] || printf '%s\r\n' "$@" >&3
  while read -r reply <&3 && [[ $reply == ???-* ]]; do :; done
  [[ $reply == [23]* ]] || { echo "Postfix said: $reply" >&2 && exit 1; }
}

# The port, the file, the address that the mail seems to come from, and any header that the sender adds.
record() {
  exec 3<>"/dev/tcp/127.0.0.1/$1"
  say
  say "XCLIENT ADDR=$3 NAME=m.example.org"
  say "EHLO m.example.org"
  say "MAIL FROM:<billing@generalregistry.cz>"
  say "RCPT TO:<ops@example.cz>"
  say DATA
  say "${@:4}" "Received: from app.example.org by m.example.org with ESMTP; $(date -R)" "From: billing@generalregistry.cz" \
    "To: ops@example.cz" "Date: $(date -R)" "Message-ID: <$2@example.org>" "Subject: $2" "" "Dobry den." .
  reply=${reply%$'\r'}
  postcat -c "$work/postfix" -hbq "${reply##* }" >"$out/$2.eml"
}

copied="Authentication-Results: mx.example.cz; spf=pass smtp.mailfrom=generalregistry.cz; dmarc=pass header.from=generalregistry.cz"
for filter in opendmarc:2501 rspamd:2502; do
  record "${filter#*:}" "${filter%:*}-real" 203.0.113.5
  record "${filter#*:}" "${filter%:*}-forged" 198.51.100.7
  record "${filter#*:}" "${filter%:*}-forged-with-a-copied-pass" 198.51.100.7 "$copied"
done
