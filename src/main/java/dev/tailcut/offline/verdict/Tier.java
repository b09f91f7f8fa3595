package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.Trace;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The backends and the traffic, as a file shows them and as the user has changed them.
 *
 * @param slots the least that a backend is known to serve at once, for a scenario
 * @param room the copies that a backend is taken to have room for in the replay. Without a sign of a queue, that is as
 *     many as it ever had
 * @param limited whether {@code room} is a limit: it was given, or requests were seen to wait beyond it
 * @param rate the requests a second that reach the backends
 * @param workers null if the file has no instants
 * @param notes what was assumed, and how to say otherwise
 */
public record Tier(
        int backends,
        int slots,
        boolean slotsGiven,
        int room,
        boolean limited,
        double rate,
        @Nullable Workers workers,
        List<String> notes) {
    /** The backends and the load that are assumed if neither the file nor a flag gives them. */
    private static final int ASSUMED_BACKENDS = 10;

    private static final double ASSUMED_LOAD = 0.2;
    /**
     * Recorded times include any wait in the backend, and a scenario would queue them again. So it gets enough slots to
     * keep the load below this, if the backends ever had that many copies.
     */
    private static final double MOST_LOAD = 0.7;

    /** A proxy that holds back this share of the requests has a limit for each backend, as HAProxy's maxconn is. */
    private static final double HELD_SHARE = 0.02;
    /** A shorter wait is the proxy's own work, and no queue. */
    private static final double HELD_SECONDS = 0.005;

    /** What the user said in place of what the file shows. */
    public record Given(
            @Nullable Integer backends,
            @Nullable Integer slots,
            @Nullable Double rate) {
        public static final Given NOTHING = new Given(null, null, null);
    }

    static Tier of(Trace trace, Requests requests, double meanSeconds, Given given) {
        var notes = new ArrayList<String>();
        int named = trace.backends();
        int recorded = requests.namesBackends ? named : Objects.requireNonNullElse(given.backends(), ASSUMED_BACKENDS);
        int backends = Objects.requireNonNullElse(given.backends(), recorded);
        if (given.backends() == null && !requests.namesBackends) {
            notes.add("the file names " + (named == 0 ? "no backends" : "only one backend") + ", so " + backends
                    + " are assumed; set yours with --backends");
        }
        Workers workers = trace.history().hasInstants()
                ? Workers.of(requests, trace.history().coarse())
                : null;
        int slots = 1;
        int room = 1;
        boolean limited = given.slots() != null;
        if (given.slots() != null) {
            slots = given.slots();
            room = slots;
        } else if (workers != null) {
            double sharing = requests.namesBackends ? 1 : recorded;
            int most = (int) Math.ceil(workers.mostAtOnce() / sharing);
            int least = (int) Math.ceil(workers.least() / sharing);
            int forLoad = (int) Math.ceil(recordedRate(trace) * meanSeconds / recorded / MOST_LOAD);
            slots = Math.max(least, Math.min(most, forLoad));
            room = workers.queues() && requests.namesBackends ? least : most;
            limited = requests.namesBackends && (workers.queues() || waitsInProxy(requests));
        }
        double rate = Objects.requireNonNullElse(given.rate(), recordedRate(trace));
        if (Double.isNaN(rate)) {
            rate = ASSUMED_LOAD * backends * slots / meanSeconds;
            notes.add("the file has no arrival times, so load " + ASSUMED_LOAD
                    + " is assumed; set your rate with --rate");
        }
        return new Tier(backends, slots, given.slots() != null, room, limited, rate, workers, notes);
    }

    /** The file's rate, without the requests that the proxy answered itself. NaN if it is not known. */
    static double recordedRate(Trace trace) {
        Reading reading = trace.reading();
        double local = reading.reachedNoBackend();
        return trace.arrivalRate() * (1 - local / reading.rows());
    }

    private static boolean waitsInProxy(Requests requests) {
        long held = IntStream.range(0, requests.count())
                .mapToObj(requests::get)
                .filter(copy -> copy.start() - copy.arrival() > HELD_SECONDS)
                .count();
        return held > HELD_SHARE * requests.count();
    }
}
