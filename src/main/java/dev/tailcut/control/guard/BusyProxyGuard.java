package dev.tailcut.control.guard;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.function.DoubleSupplier;

/**
 * Watches how busy tailcut's own event loops are. Once they are the bottleneck, a copy only slows every request there,
 * while the model would still see backends with slots to spare.
 */
public final class BusyProxyGuard {
    private static final long PERIOD_NANOS = SECONDS.toNanos(1);
    private static final double TOO_BUSY = 0.4;

    /** Low enough that twice the copies stay below the other. */
    private static final double CALM = 0.15;

    /** A pause in the traffic says nothing of what the traffic costs, so only periods with requests count. */
    private static final int CALM_PERIODS = 3;

    private final DoubleSupplier busySeconds;
    private long readNanos;
    private double read;
    private long arrivalsRead;
    private int calmPeriods;
    private boolean tooBusy;

    /** The source gives the processor time that a loop has used so far, on average. */
    public BusyProxyGuard(DoubleSupplier busySeconds, long nowNanos) {
        this.busySeconds = busySeconds;
        readNanos = nowNanos;
        read = Double.NaN;
    }

    public boolean isTooBusy() {
        return tooBusy;
    }

    /** Returns true if that has just changed. */
    public boolean update(long nowNanos, long arrivals) {
        if (nowNanos - readNanos < PERIOD_NANOS) {
            return false;
        }
        double now = busySeconds.getAsDouble();
        double share = (now - read) / ((nowNanos - readNanos) / 1e9);
        read = now;
        readNanos = nowNanos;
        boolean before = tooBusy;
        calmPeriods = share > CALM ? 0 : calmPeriods + (arrivals > arrivalsRead ? 1 : 0);
        arrivalsRead = arrivals;
        tooBusy = tooBusy ? calmPeriods < CALM_PERIODS : share > TOO_BUSY;
        return tooBusy != before;
    }
}
