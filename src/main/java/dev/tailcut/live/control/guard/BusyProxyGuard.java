package dev.tailcut.live.control.guard;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.time.Backoff;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Holds copies back while one of tailcut's own event loops is the bottleneck. A copy then slows every request in that
 * loop, while the model would still see backends with slots to spare.
 */
public final class BusyProxyGuard {
    private static final Hold HOLD =
            new Hold(Hold.Kind.PROXY_BUSY, "tailcut itself is short of processor time, which copies would add to");

    /** Long enough to average over a pause of the collector, and over the coarse ticks of a thread's clock. */
    private static final long PERIOD_NANOS = SECONDS.toNanos(1);

    /** Copies stop above this share of a loop's time. The manual sizes for a third, which must stay below it. */
    private static final double BUSY_SHARE = 0.45;

    /** Load that is back this soon after a hold has ended was probably brought back by the copies. */
    private static final long RELAPSE_NANOS = SECONDS.toNanos(10);

    /** How long the hold outlasts the load. It grows with each relapse. */
    private final Backoff calm = new Backoff(Duration.ofSeconds(3), 2, Duration.ofSeconds(48));

    private final Supplier<double[]> loopSeconds;
    private double[] usedSeconds = {};
    private long readNanos;
    private long busyNanos;
    private boolean holding;

    /** Takes a reader of the processor time that each event loop has used so far. */
    public BusyProxyGuard(Supplier<double[]> loopSeconds) {
        this.loopSeconds = loopSeconds;
    }

    public Optional<Hold> hold() {
        return holding ? Optional.of(HOLD) : Optional.empty();
    }

    public void update(long nowNanos) {
        if (nowNanos - readNanos < PERIOD_NANOS) {
            return;
        }
        double[] before = usedSeconds;
        usedSeconds = loopSeconds.get();
        double allowed = BUSY_SHARE * (nowNanos - readNanos) / 1e9;
        readNanos = nowNanos;
        if (IntStream.range(0, before.length).anyMatch(loop -> usedSeconds[loop] - before[loop] > allowed)) {
            if (!holding) {
                if (nowNanos - busyNanos > calm.lengthNanos() + RELAPSE_NANOS) {
                    calm.reset();
                }
                calm.begin(nowNanos);
            }
            busyNanos = nowNanos;
        }
        holding = nowNanos - busyNanos < calm.lengthNanos();
    }
}
