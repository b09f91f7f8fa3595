# The output of httperf -v -v, to one point of a report. A request that timed out counts as taking the timeout.
def count(pattern): capture(pattern + " *(?<n>[0-9]+)").n | tonumber;

count("client-timo") as $timeouts
| ([scan("(?m)^ +([0-9]+\\.[0-9]) ([0-9]+)$") | map(tonumber)] + [[1000 * $timeout, $timeouts]]) as $bins
| ($bins | map(.[1]) | add) as $timed
| {
    policy: $policy,
    rate: $rate,
    plan: $plan,
    requests: count("Total: connections"),
    timeouts: $timeouts,
    errors: (count("Errors: total") - $timeouts + count("4xx=") + count("5xx=")),
    predicted: $predicted,
    percentiles: (
      if $timed == 0 then null
      else [50, 90, 95, 99] | map(. as $percent | {
        key: tostring,
        value: first(foreach $bins[] as $bin (0; . + $bin[1]; select(100 * . >= $percent * $timed) | $bin[0] / 1000))
      }) | from_entries
      end)
  }
