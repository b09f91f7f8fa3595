package dev.tailcut.live.control.guard;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.Optional;

/**
 * Holds copies back while tailcut's own event loops are the bottleneck. A copy then slows every request in the proxy,
 * while the model would still see backends with slots to spare.
 */
final class BusyProxyGuard implements Guard {
    private static final Hold HOLD =
            new Hold(Hold.Kind.PROXY_BUSY, "tailcut itself is short of processor time, which copies would add to");

    /** Long enough to average over a pause of the collector, and over the coarse ticks of a thread's clock. */
    private static final long PERIOD_NANOS = SECONDS.toNanos(1);

    /** Copies stop above this share of busy time. A second copy of each request would all but saturate the loops. */
    private static final double STOP_SHARE = 0.4;

    /** Copies resume below this share. It is under half of the stop level, so doubling the copies cannot trip it. */
    private static final double RESUME_SHARE = 0.15;

    /** Copies resume after this many consecutive periods below that share, since one may be a lull in a flood. */
    private static final int CALM_PERIODS = 3;

    private long readNanos;
    private double busySeconds = Double.NaN;
    private long arrivals;
    private int calmPeriods;
    private boolean tooBusy;

    @Override
    public Optional<Hold> hold() {
        return tooBusy ? Optional.of(HOLD) : Optional.empty();
    }

    @Override
    public void onTick(Observation pool) {
        if (pool.nowNanos() - readNanos < PERIOD_NANOS) {
            return;
        }
        double busySecondsNow = pool.loopSeconds().getAsDouble();
        double share = (busySecondsNow - busySeconds) / ((pool.nowNanos() - readNanos) / 1e9);
        // A period with no requests says nothing of what requests cost.
        boolean hadTraffic = pool.occupancy().arrivals() > arrivals;
        busySeconds = busySecondsNow;
        readNanos = pool.nowNanos();
        arrivals = pool.occupancy().arrivals();
        calmPeriods = share > RESUME_SHARE ? 0 : calmPeriods + (hadTraffic ? 1 : 0);
        tooBusy = tooBusy ? calmPeriods < CALM_PERIODS : share > STOP_SHARE;
    }
}
