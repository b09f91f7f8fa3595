package dev.tailcut.control.model;

import dev.tailcut.background.Background;
import dev.tailcut.stochastic.Percentiles;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Durations;
import dev.tailcut.trace.RequestTiming;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

/** The part of the timing window that speaks of the backends as they are now. */
final class Evidence {
    /** Older timings are dropped, as long as this many remain. */
    private static final int PLENTY = 4_000;

    private static final long MAX_AGE_NANOS = 300_000_000_000L;

    final Durations replicable;
    final Durations singles;
    final Contention contention;
    final SpellEstimate spells;
    /** The share of requests that could not be replicated. */
    final double singleShare;
    /** When the present regime of service times began. */
    final long sinceNanos;

    /**
     * Sifts the window.
     *
     * @param workers for each backend, how many copies it serves at once; any deeper one spent time waiting there
     * @param sinceNanos the start of the regime as last found
     * @param planSinceNanos when the plan last changed
     */
    Evidence(
            List<RequestTiming> window,
            List<Integer> workers,
            long sinceNanos,
            long planSinceNanos,
            SpellEstimate spellsSoFar) {
        List<RequestTiming> requests = window.stream()
                .filter(request -> request.arrivalNanos() >= sinceNanos)
                .map(request -> keeping(
                        request,
                        copy -> copy.outcome().measuresService()
                                && copy.backend() < workers.size()
                                && copy.atBackend() <= workers.get(copy.backend())))
                .filter(request -> !request.copies().isEmpty())
                .sorted(Comparator.comparingLong(RequestTiming::arrivalNanos))
                .toList();
        // Cancelling shortens copies, so across a change of plan it would look like a shift in the service.
        boolean cancels = requests.stream()
                        .filter(request -> request.copies().get(0).outcome().isCensored())
                        .count()
                > requests.size() / 50;
        int comparable = cancels
                ? (int) requests.stream()
                        .filter(request -> request.arrivalNanos() < planSinceNanos)
                        .count()
                : 0;
        int shift = ServiceShift.startOfRegime(requests.subList(comparable, requests.size()));
        int start = shift == 0 ? 0 : comparable + shift;
        this.sinceNanos = start == 0 ? sinceNanos : requests.get(start).arrivalNanos();
        while (requests.size() - start > PLENTY
                && requests.get(requests.size() - 1).arrivalNanos()
                                - requests.get(start).arrivalNanos()
                        > MAX_AGE_NANOS) {
            start++;
        }
        List<RequestTiming> current = requests.subList(start, requests.size());
        SpellEstimate.Sighting sighting = SpellEstimate.Sighting.of(current);
        spells = spellsSoFar.updatedBy(sighting.spells());
        if (spells.matter()) {
            current = current.stream()
                    .map(request ->
                            keeping(request, copy -> !sighting.inSpells().contains(copy)))
                    .filter(request -> !request.copies().isEmpty())
                    .toList();
        }
        contention = Contention.of(current);
        replicable = durations(current, true);
        singles = durations(current, false);
        singleShare = current.isEmpty() ? 0 : (double) singles.requests() / current.size();
    }

    /**
     * What tailcut adds to a request that does not queue. A copy's duration already holds the network and the connect.
     * Most requests may be queueing, so this is a low percentile of the time outside the first copy.
     */
    static double overheadSeconds(List<RequestTiming> window) {
        double[] outside = window.stream()
                .filter(request -> request.latencyNanos() != RequestTiming.NO_LATENCY
                        && !request.copies().isEmpty())
                .mapToDouble(request ->
                        request.latencyNanos() - request.copies().get(0).durationNanos())
                .filter(nanos -> nanos >= 0)
                .sorted()
                .toArray();
        return outside.length == 0 ? 0 : Percentiles.ofSorted(outside, 10) / 1e9;
    }

    private static RequestTiming keeping(RequestTiming request, Predicate<CopyTiming> wanted) {
        Background.checkpoint();
        for (CopyTiming copy : request.copies()) {
            if (!wanted.test(copy)) {
                return request.withCopies(
                        request.copies().stream().filter(wanted).toList());
            }
        }
        return request;
    }

    /** Each as it would have been with the usual number of copies running. */
    private Durations durations(List<RequestTiming> requests, boolean ofReplicable) {
        var builder = new Durations.Builder();
        for (RequestTiming request : requests) {
            if (request.replicable() == ofReplicable) {
                for (CopyTiming copy : request.copies()) {
                    builder.addCopy(
                            copy.durationNanos() / 1e9 / contention.factor(copy.inPool()),
                            copy.outcome().isCensored());
                }
                builder.endRequest();
            }
        }
        return builder.build();
    }
}
