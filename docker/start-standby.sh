#!/bin/sh
# Copy the primary the first time, then follow it as a hot standby.
set -eu
if [ ! -s "$PGDATA/PG_VERSION" ]; then
    pg_basebackup --host "${PRIMARY_HOST:-db}" --username thermobase --pgdata "$PGDATA" \
        --write-recovery-conf --checkpoint fast
    chmod 700 "$PGDATA"
fi
exec postgres -c hot_standby_feedback=on "$@"
