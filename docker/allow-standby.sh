#!/bin/sh
# Runs once, when the primary's volume is new: let a standby with the password copy it.
echo "host replication thermobase all scram-sha-256" >> "$PGDATA/pg_hba.conf"
