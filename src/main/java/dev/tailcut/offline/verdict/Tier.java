package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.RecordedCopy;
import dev.tailcut.model.trace.Trace;
import java.util.List;
import java.util.Objects;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Backends and their traffic, as a file shows them and as the user has changed them.
 *
 * @param slots the least that a backend is known to serve at once, for a scenario
 * @param room the copies that a backend is taken to have room for in the replay. Without a sign of a queue, that is as
 *     many as it ever had
 * @param limited whether {@code room} is a limit: it was given, or requests were seen to wait beyond it
 * @param rate the requests a second that reach the backends
 * @param workers null if the file has no instants
 */
public record Tier(
        int backends,
        int slots,
        boolean slotsGiven,
        int room,
        boolean limited,
        double rate,
        @Nullable Workers workers) {
    /** The workers that one address is taken to have, if the file does not show how its requests overlap. */
    private static final int ASSUMED_WORKERS = 10;
    /** The load that is assumed if neither the file nor a flag gives a rate. */
    public static final double ASSUMED_LOAD = 0.2;
    /**
     * Recorded times include any wait in the backend, and a scenario would queue them again. So it gets enough slots to
     * keep the load below this, if the backends ever had that many copies.
     */
    private static final double MOST_LOAD = 0.7;

    /** A proxy that holds back this share of the requests has a limit for each backend, as HAProxy's maxconn is. */
    private static final double HELD_SHARE = 0.02;
    /** A shorter wait is the proxy's own work, and no queue. */
    private static final double HELD_SECONDS = 0.005;

    /** What the user said in place of what the file shows. The backends and the slots are those of each pool. */
    public record Given(
            @Nullable Integer backends,
            @Nullable Integer slots,
            @Nullable Double rate) {
        public static final Given NOTHING = new Given(null, null, null);
    }

    /** {@code assumedBackends} stand behind the pool if the file does not tell its backends apart. */
    static Tier of(Trace trace, Requests requests, Pool pool, Given given, int assumedBackends) {
        // In a trace, some backends may have had only later copies.
        int named = trace.history().identifiesRequests()
                ? trace.backends()
                : pool.backends().size();
        int recorded = named > 1 ? named : Objects.requireNonNullElse(given.backends(), assumedBackends);
        int backends = Objects.requireNonNullElse(given.backends(), recorded);
        Routing.Configured configured = pool.configured();
        Integer givenSlots = given.slots() == null && configured != null ? configured.slots() : given.slots();
        double share = requests.routedShare() * pool.count() / requests.count();
        double meanSeconds = pool.members()
                .mapToObj(requests::get)
                .mapToDouble(RecordedCopy::seconds)
                .average()
                .orElseThrow();
        Workers workers = trace.history().hasInstants()
                ? Workers.of(requests, pool, trace.history().coarse())
                : null;
        int slots = Objects.requireNonNullElse(givenSlots, backends == 1 ? ASSUMED_WORKERS : 1);
        int room = slots;
        boolean limited = givenSlots != null;
        if (givenSlots == null && workers != null) {
            double sharing = named > 1 ? 1 : recorded;
            int most = (int) Math.ceil(workers.mostAtOnce() / sharing);
            int least = (int) Math.ceil(workers.least() / sharing);
            int forLoad = (int) Math.ceil(share * recordedRate(trace) * meanSeconds / recorded / MOST_LOAD);
            slots = Math.max(least, Math.min(most, forLoad));
            room = workers.queues() && named > 1 ? least : most;
            limited = named > 1 && (workers.queues() || waitsInProxy(requests, pool));
        }
        double rate = share * Objects.requireNonNullElse(given.rate(), recordedRate(trace));
        if (Double.isNaN(rate)) {
            // A log's clock may be too coarse to show a quick pool's time.
            rate = ASSUMED_LOAD * backends * slots / Math.max(meanSeconds, 1e-6);
        }
        return new Tier(backends, slots, givenSlots != null, room, limited, rate, workers);
    }

    /** All the pools as one tier, with their mean slots and room, and the workers of the first. */
    static Tier together(List<Tier> pools) {
        Tier first = pools.get(0);
        int backends = pools.stream().mapToInt(Tier::backends).sum();
        ToIntFunction<ToIntFunction<Tier>> mean = each -> (int) Math.ceil(pools.stream()
                        .mapToDouble(pool -> pool.backends * each.applyAsInt(pool))
                        .sum()
                / backends);
        return new Tier(
                backends,
                mean.applyAsInt(Tier::slots),
                first.slotsGiven,
                mean.applyAsInt(Tier::room),
                pools.stream().anyMatch(Tier::limited),
                pools.stream().mapToDouble(Tier::rate).sum(),
                first.workers);
    }

    /** The file's rate, without the requests that the proxy or its cache answered. NaN if it is not known. */
    static double recordedRate(Trace trace) {
        return trace.arrivalRate()
                * (1
                        - (double) trace.reading().reachedNoBackend()
                                / trace.reading().rows());
    }

    private static boolean waitsInProxy(Requests requests, Pool pool) {
        long held = pool.members()
                .mapToObj(requests::get)
                .filter(copy -> copy.start() - copy.arrival() > HELD_SECONDS)
                .count();
        return held > HELD_SHARE * pool.count();
    }
}
