package dev.tailcut.live.admin;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.live.admin.Counter.OfBackend;
import dev.tailcut.live.admin.Counter.OfKind;
import dev.tailcut.live.admin.Counter.Requests;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.PoolObserver;
import dev.tailcut.live.proxy.api.Result;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ObjLongConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Counts a pool's requests and copies. Counting takes no lock and allocates nothing. */
public final class TrafficMeters implements PoolObserver {
    /** Backends with higher numbers have no series of their own. */
    static final int MAX_BACKENDS = 1_000;

    private static final List<String> COPY_NUMBERS = List.of("1", "2", "3", "4+");
    private static final int OUTCOMES = Outcome.values().length;

    /** The results that are the fault of the backends or of tailcut, and not of the client. */
    static final Set<Result> FAILURES = EnumSet.of(
            Result.BACKEND_ERROR,
            Result.CUT_SHORT,
            Result.NO_RESPONSE,
            Result.QUEUE_FULL,
            Result.OVER_LIMIT,
            Result.TIMEOUT);

    private final Map<Result, LongAdder> requests = addersFor(Result.class);
    private final Map<Outcome, LongAdder> copies = addersFor(Outcome.class);
    private final Map<Limit, LongAdder> limits = addersFor(Limit.class);
    private final List<LongAdder> wins =
            Stream.generate(LongAdder::new).limit(COPY_NUMBERS.size()).toList();

    /** By the kind's number. A kind that takes over a number carries on from its totals, as counters may. */
    private final List<Map<OfKind, LongAdder>> kinds =
            Stream.generate(() -> addersFor(OfKind.class)).limit(Kind.MAX + 1).toList();

    private final AtomicLongArray copiesByBackend = new AtomicLongArray(MAX_BACKENDS * OUTCOMES);
    private final AtomicLongArray nanosByBackend = new AtomicLongArray(MAX_BACKENDS);
    private final LatencyHistogram requestLatency = new LatencyHistogram();
    private final LatencyHistogram copyLatency = new LatencyHistogram();

    @Override
    public void requestEnded(Result result) {
        Objects.requireNonNull(requests.get(result)).increment();
    }

    @Override
    public void limitHit(Limit limit) {
        Objects.requireNonNull(limits.get(limit)).increment();
    }

    @Override
    public void copyWon(int number) {
        wins.get(Math.min(number, wins.size()) - 1).increment();
    }

    @Override
    public void requestTimed(RequestTiming timing) {
        if (timing.latencyNanos() != RequestTiming.NO_LATENCY) {
            requestLatency.add(timing.latencyNanos());
            adder(timing.kind(), OfKind.TIMED).increment();
        }
        adder(timing.kind(), OfKind.REQUESTS).increment();
        if (wasRaced(timing.copies())) {
            adder(timing.kind(), OfKind.COPIED).increment();
            if (wasWonByALaterCopy(timing.copies())) {
                adder(timing.kind(), OfKind.WON_BY_A_COPY).increment();
            }
        }
        for (int i = 0; i < timing.copies().size(); i++) {
            CopyTiming copy = timing.copies().get(i);
            Objects.requireNonNull(copies.get(copy.outcome())).increment();
            adder(timing.kind(), i == 0 ? OfKind.FIRST_NANOS : OfKind.EXTRA_NANOS)
                    .add(copy.durationNanos());
            if (copy.outcome() == Outcome.OK) {
                copyLatency.add(copy.durationNanos());
            }
            if (copy.backend() < MAX_BACKENDS) {
                copiesByBackend.incrementAndGet(cell(copy.backend(), copy.outcome()));
                nanosByBackend.addAndGet(copy.backend(), copy.durationNanos());
            }
        }
    }

    long copies(int backend, Outcome outcome) {
        return copiesByBackend.get(cell(backend, outcome));
    }

    double busySeconds(int backend) {
        return nanosByBackend.get(backend) / 1e9;
    }

    void expose(Exposition out) {
        requests.forEach((result, count) ->
                out.counter("requests", "Requests by how they ended", count.doubleValue(), "result", label(result)));
        copies.forEach((outcome, count) ->
                out.counter("copies", "Copies by how they ended", count.doubleValue(), "outcome", label(outcome)));
        limits.forEach((limit, count) -> out.counter(
                "limit_hits", "Times that each limit was reached", count.doubleValue(), "limit", label(limit)));
        for (int i = 0; i < wins.size(); i++) {
            out.counter(
                    "wins",
                    "Answers by the number of the copy that gave them",
                    wins.get(i).doubleValue(),
                    "copy",
                    COPY_NUMBERS.get(i));
        }
        String time = "Backend time taken by first copies, and by the others";
        out.counter("copy_seconds", time, total(OfKind.FIRST_NANOS) / 1e9, "copy", "first");
        out.counter("copy_seconds", time, total(OfKind.EXTRA_NANOS) / 1e9, "copy", "extra");
        out.histogram(
                "request_duration_seconds",
                "Time from a request's arrival to its answer's last byte, or to its timeout",
                requestLatency);
        out.histogram(
                "copy_duration_seconds", "Time at its backend of each copy that ran to a good answer", copyLatency);
    }

    long total(Kind kind, OfKind event) {
        return adder(kind.number(), event).sum();
    }

    /** The present values of the counters, in a map that the caller may add to. Some that are 0 are left out. */
    Map<Counter, Long> totals() {
        var totals = new HashMap<Counter, Long>();
        ObjLongConsumer<Counter> add = (counter, count) -> {
            if (count > 0) {
                totals.merge(counter, count, Long::sum);
            }
        };
        requests.forEach((result, adder) -> {
            long count = adder.sum();
            add.accept(Counter.ofPool(result), count);
            add.accept(Counter.ofPool(Requests.ENDED), count);
            add.accept(Counter.ofPool(Requests.RESPONDED), result == Result.CLIENT_LEFT ? 0 : count);
            add.accept(Counter.ofPool(Requests.FAILED), FAILURES.contains(result) ? count : 0);
        });
        for (int kind = 0; kind < kinds.size(); kind++) {
            for (OfKind event : OfKind.values()) {
                long count = adder(kind, event).sum();
                add.accept(new Counter(event, kind), count);
                add.accept(Counter.ofPool(event), count);
            }
        }
        for (int backend = 0; backend < MAX_BACKENDS; backend++) {
            long nanos = nanosByBackend.get(backend);
            if (nanos > 0) {
                long errors = copies(backend, Outcome.FAILED) + copies(backend, Outcome.TIMEOUT);
                add.accept(new Counter(OfBackend.BUSY_NANOS, backend), nanos);
                add.accept(new Counter(OfBackend.ERRORS, backend), errors);
                for (Outcome outcome : Outcome.values()) {
                    add.accept(new Counter(OfBackend.COPIES, backend), copies(backend, outcome));
                }
            }
        }
        return totals;
    }

    private long total(OfKind event) {
        return IntStream.range(0, kinds.size())
                .mapToLong(kind -> adder(kind, event).sum())
                .sum();
    }

    private LongAdder adder(int kind, OfKind event) {
        return Objects.requireNonNull(kinds.get(kind).get(event));
    }

    /** Whether a second copy began while the first was running. One that began later was a retry. */
    private static boolean wasRaced(List<CopyTiming> copies) {
        return copies.size() > 1 && copies.get(1).startNanos() < copies.get(0).endNanos();
    }

    private static boolean wasWonByALaterCopy(List<CopyTiming> copies) {
        for (int i = 1; i < copies.size(); i++) {
            if (answeredNanos(copies.get(i)) < answeredNanos(copies.get(0))) {
                return true;
            }
        }
        return false;
    }

    /** When a copy's good answer ended, or never if it gave none. */
    private static long answeredNanos(CopyTiming copy) {
        return copy.outcome() == Outcome.OK || copy.outcome() == Outcome.STREAMED ? copy.endNanos() : Long.MAX_VALUE;
    }

    static String label(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT);
    }

    @SuppressWarnings("EnumOrdinal") // It indexes an array that lives no longer than the process.
    private static int cell(int backend, Outcome outcome) {
        return backend * OUTCOMES + outcome.ordinal();
    }

    private static <E extends Enum<E>> Map<E, LongAdder> addersFor(Class<E> type) {
        var adders = new EnumMap<E, LongAdder>(type);
        Stream.of(type.getEnumConstants()).forEach(value -> adders.put(value, new LongAdder()));
        return adders;
    }
}
