# Sourced by both recipes: sets `limit`, the time that each shard gets, from STARDISC_TIME.
# TIME is GNU time's format variable too, so it counts only when it is a duration.
limit=30days
unit='(ms|s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?|w|weeks?)'
if [[ ${TIME:-} =~ ^([0-9.]+|([0-9.]+\ ?$unit\ ?)+)$ ]]; then limit=$TIME; fi
limit=${STARDISC_TIME:-$limit}
