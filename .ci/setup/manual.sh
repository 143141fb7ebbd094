# What the manual's commands use, besides tdfops.
apt_install curl jq openssl
