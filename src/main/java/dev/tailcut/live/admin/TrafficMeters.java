package dev.tailcut.live.admin;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.api.PoolObserver;
import dev.tailcut.live.proxy.api.Result;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.stream.Stream;

/** Counts a pool's requests and copies. Counting takes no lock and allocates nothing. */
public final class TrafficMeters implements PoolObserver {
    /** Backends with higher numbers have no series of their own. */
    static final int MAX_BACKENDS = 1_000;

    private static final List<String> COPY_NUMBERS = List.of("1", "2", "3", "4+");
    private static final int OUTCOMES = Outcome.values().length;

    /** The totals of a kind's number. A kind that takes over a number carries on from them, as counters may. */
    record OfKind(LongAdder requests, LongAdder firstNanos, LongAdder extraNanos) {}

    private final Map<Result, LongAdder> requests = addersFor(Result.class);
    private final Map<Outcome, LongAdder> copies = addersFor(Outcome.class);
    private final Map<Limit, LongAdder> limits = addersFor(Limit.class);
    private final List<LongAdder> wins =
            Stream.generate(LongAdder::new).limit(COPY_NUMBERS.size()).toList();
    private final List<OfKind> kinds = Stream.generate(
                    () -> new OfKind(new LongAdder(), new LongAdder(), new LongAdder()))
            .limit(Kind.MAX + 1)
            .toList();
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
        }
        OfKind kind = kinds.get(timing.kind());
        kind.requests().increment();
        for (int i = 0; i < timing.copies().size(); i++) {
            CopyTiming copy = timing.copies().get(i);
            Objects.requireNonNull(copies.get(copy.outcome())).increment();
            (i == 0 ? kind.firstNanos() : kind.extraNanos()).add(copy.durationNanos());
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
        out.counter("copy_seconds", time, seconds(OfKind::firstNanos), "copy", "first");
        out.counter("copy_seconds", time, seconds(OfKind::extraNanos), "copy", "extra");
        out.histogram(
                "request_duration_seconds",
                "Time from a request's arrival to its answer's last byte, or to its timeout",
                requestLatency);
        out.histogram(
                "copy_duration_seconds", "Time at its backend of each copy that ran to a good answer", copyLatency);
    }

    OfKind ofKind(Kind kind) {
        return kinds.get(kind.number());
    }

    private double seconds(Function<OfKind, LongAdder> nanos) {
        return kinds.stream().map(nanos).mapToLong(LongAdder::sum).sum() / 1e9;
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
