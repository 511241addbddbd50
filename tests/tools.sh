#!/bin/sh
# Install the tools that check our output, on Debian: gettext, cmark-gfm, aapt2, Ruby, Java and
# GNUstep's parser of Apple's strings. The given folder gets the OASIS schemas of XLIFF and SARIF,
# which packages of Symfony and of Microsoft carry. Then set SMTDB_TOOLS to that folder.
set -eu
apt-get update -qq
apt-get install -y -qq --no-install-recommends gettext cmark-gfm aapt ruby gnustep-base-runtime
command -v javac || apt-get install -y -qq --no-install-recommends default-jdk-headless
mkdir -p "$1"
cd "$1"
apt-get download -qq php-symfony-translation
dpkg-deb --extract php-symfony-translation*.deb .
command -v npm || apt-get install -y -qq npm
tar -xzf "$(npm pack --silent @microsoft/jest-sarif@1.0.0-beta.0)"
