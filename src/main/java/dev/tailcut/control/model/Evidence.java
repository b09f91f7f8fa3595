package dev.tailcut.control.model;

import static java.util.concurrent.TimeUnit.MINUTES;

import dev.tailcut.background.Background;
import dev.tailcut.stochastic.Percentiles;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Durations;
import dev.tailcut.trace.RequestTiming;
import dev.tailcut.trace.Sorting;
import java.util.List;
import java.util.function.Predicate;

/** The part of the timing window that describes the backends as they are now. */
public final class Evidence {
    /** This many requests put 40 beyond p99, so timings past the age limit are dropped only while as many remain. */
    private static final int ENOUGH_REQUESTS = 4_000;

    /** A drift too slow to be found as a shift is followed by forgetting timings of this age. */
    private static final long MAX_AGE_NANOS = MINUTES.toNanos(5);

    /** The percentile of the time outside the first copy that is taken as overhead. It is low, as most may queue. */
    private static final double OVERHEAD_PERCENT = 10;

    final Durations replicable;
    final Durations singles;
    final Contention contention;
    final SpellEstimate spells;
    /** The share of requests that could not be replicated. */
    final double singleShare;
    /** When the present regime of service times began. */
    final long sinceNanos;

    /**
     * What is already known of which timings count.
     *
     * @param workers for each backend, how many copies it serves at once; any deeper one spent time waiting there
     * @param serviceSinceNanos the start of the regime of service times, as last found
     * @param planSinceNanos when the plan last changed
     * @param spells the estimate from earlier windows
     */
    public record Scope(List<Integer> workers, long serviceSinceNanos, long planSinceNanos, SpellEstimate spells) {}

    Evidence(List<RequestTiming> window, Scope scope) {
        List<Integer> workers = scope.workers();
        List<RequestTiming> usable = window.stream()
                .filter(request -> request.arrivalNanos() >= scope.serviceSinceNanos())
                .map(request -> keeping(
                        request,
                        copy -> copy.outcome().measuresService()
                                && copy.backend() < workers.size()
                                && copy.atBackend() <= workers.get(copy.backend())))
                .filter(request -> !request.copies().isEmpty())
                .toList();
        List<RequestTiming> requests = Sorting.by(usable, RequestTiming::arrivalNanos);
        // Cancelling shortens copies, so across a change of plan it would look like a shift in the service.
        int comparable = Timings.manyWereCutShort(Timings.firstCopies(requests))
                ? (int) requests.stream()
                        .filter(request -> request.arrivalNanos() < scope.planSinceNanos())
                        .count()
                : 0;
        int shift = ServiceShift.startOfRegime(requests.subList(comparable, requests.size()));
        int start = shift == 0 ? 0 : comparable + shift;
        sinceNanos =
                start == 0 ? scope.serviceSinceNanos() : requests.get(start).arrivalNanos();
        while (requests.size() - start > ENOUGH_REQUESTS
                && requests.get(requests.size() - 1).arrivalNanos()
                                - requests.get(start).arrivalNanos()
                        > MAX_AGE_NANOS) {
            start++;
        }
        List<RequestTiming> current = requests.subList(start, requests.size());
        SpellDetector.Found found = SpellDetector.search(current);
        spells = scope.spells().updatedBy(found.estimate());
        if (spells.isSignificant()) {
            current = current.stream()
                    .map(request -> keeping(request, copy -> !found.inSpells().contains(copy)))
                    .filter(request -> !request.copies().isEmpty())
                    .toList();
        }
        contention = Contention.of(current);
        replicable = durations(current, true);
        singles = durations(current, false);
        singleShare = current.isEmpty() ? 0 : (double) singles.requests() / current.size();
    }

    /** What tailcut adds to a request that does not queue. A copy's duration already holds the network and connect. */
    static double overheadSeconds(List<RequestTiming> window) {
        double[] outside = window.stream()
                .filter(request -> request.latencyNanos() != RequestTiming.NO_LATENCY
                        && !request.copies().isEmpty())
                .mapToDouble(request ->
                        request.latencyNanos() - request.copies().get(0).durationNanos())
                .filter(nanos -> nanos >= 0)
                .sorted()
                .toArray();
        return outside.length == 0 ? 0 : Percentiles.ofSorted(outside, OVERHEAD_PERCENT) / 1e9;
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

    /** The copies' durations, each as it would have been with the usual number of copies running. */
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
