#!/bin/sh
# Makes secrets/ beside this script: a private authority, certificates for a year, NATS's password,
# and the token of an operator, OPS.
set -eu
umask 077
cd "$(dirname "$0")"
if [ -e secrets ]; then
    echo "Error: $PWD/secrets is there already; move it away to make new ones" >&2
    exit 2
fi
draft=$(mktemp -d secrets.XXXXXX)
trap 'rm -rf "$draft"' EXIT
domain=exchange.svc.cluster.local

# certify NAME OPTION...
certify() {
    name=$1
    shift
    openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$name.key"
    openssl req -x509 -days 365 -subj "/CN=$name" -key "$name.key" -out "$name.pem" "$@"
}

# issue NAME USES HOSTS: loopback is for kubectl port-forward.
issue() {
    certify "$1" -CA ca.pem -CAkey ca.key -addext basicConstraints=critical,CA:FALSE \
        -addext "extendedKeyUsage=$2" -addext "subjectAltName=$3,DNS:localhost,IP:127.0.0.1"
}

(
    cd "$draft"
    certify ca -addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign
    issue exchange serverAuth "DNS:exchange.$domain,DNS:gateway.$domain,DNS:*.partitions.$domain"
    issue nats serverAuth,clientAuth "DNS:*.nats.$domain"

    password=p$(openssl rand -hex 32) # NATS would read one that starts with a digit as a number
    printf %s "$password" >nats-password
    echo "exchange:$password" >nats-credentials

    token=$(openssl rand -hex 32)
    echo "$token" >operator-token
    hash=$(printf %s "$token" | openssl dgst -sha256 -r | cut -c 1-64)
    printf '\n[members.OPS]\nroles = ["operator"]\ntoken_sha256 = "%s"\n' "$hash" >members.toml
)
mv "$draft" secrets
echo "The operator's token is in $PWD/secrets/operator-token"
