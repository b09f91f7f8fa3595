package dev.tailcut.live.proxy.safety;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Health;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds a backend that answers with failures where its peers succeed, and has {@link Health} eject it. A backend that
 * fails quickly is always the least loaded, so it would otherwise attract most of the traffic.
 *
 * <p>Backends are compared on each kind of request, which finds one that fails only its writes, and on all kinds
 * together, which soonest finds one that fails everything. A kind is coarse, so a failure counts only while peers keep
 * succeeding on its very {@code RequestShape}: a page that is broken everywhere then counts against nobody, wherever it
 * is sent.
 *
 * <p>It has no clock or I/O, and any thread may call it. While nothing fails, it takes no lock and keeps nothing.
 */
public final class OutlierDetector {
    /**
     * Answers are tallied for this long after a failure. It outlasts the longest ejection, and so covers each trial.
     */
    private static final long ALERT_NANOS = SECONDS.toNanos(10);

    /** The most shapes that have failed and are remembered. A forgotten one has one more failure counted. */
    private static final int SHAPES = 1_024;

    /** Each success of a peer lets this many failures of the shape count, as the failing backend gets most requests. */
    private static final int FAILURES_PER_SUCCESS = 4;

    /** A shape that has failed. */
    private static final class Doubt {
        private final int shape;
        private Backend lastFailed;
        private int countable = 1;

        Doubt(int shape, Backend lastFailed) {
            this.shape = shape;
            this.lastFailed = lastFailed;
        }
    }

    private final Health health;
    private final @Nullable Doubt[] doubts = new Doubt[SHAPES];
    private final Map<Integer, FailureTally> byKind = new HashMap<>();
    private FailureTally ofAll = new FailureTally();
    private volatile long alertUntilNanos = Long.MIN_VALUE;

    public OutlierDetector(Health health) {
        this.health = health;
    }

    /** Takes an answer that ranks above a failure. */
    public void succeeded(Backend backend, int shape, Kind kind, long nowNanos) {
        if (backend.isOnTrial()) {
            health.succeededOnTrial(backend);
        }
        if (nowNanos < alertUntilNanos) {
            tallySuccess(backend, shape, kind, nowNanos);
        }
    }

    /** Takes an answer that ranks as a failure. */
    public synchronized void failed(Backend backend, int shape, Kind kind, long nowNanos) {
        if (nowNanos >= alertUntilNanos) {
            byKind.clear();
            ofAll = new FailureTally();
        }
        alertUntilNanos = nowNanos + ALERT_NANOS;
        int index = Math.floorMod(shape, SHAPES);
        Doubt doubt = doubts[index];
        if (doubt == null || doubt.shape != shape) {
            doubt = new Doubt(shape, backend);
            doubts[index] = doubt;
        }
        doubt.lastFailed = backend;
        if (doubt.countable == 0) {
            return;
        }
        doubt.countable--;
        if (backend.isOnTrial()) {
            health.failsRequests(backend, nowNanos, "still fails requests");
        } else if (backend.downReason() == null) {
            ofAll.addFailure(backend);
            tallyOf(kind).addFailure(backend);
        }
    }

    private synchronized void tallySuccess(Backend backend, int shape, Kind kind, long nowNanos) {
        Doubt doubt = doubts[Math.floorMod(shape, SHAPES)];
        if (doubt != null && doubt.shape == shape && !doubt.lastFailed.equals(backend)) {
            doubt.countable = FAILURES_PER_SUCCESS;
        }
        Backend outlier = ofAll.addSuccess(backend);
        if (outlier != null) {
            eject(outlier, "fails requests that its peers serve", nowNanos);
        }
        outlier = tallyOf(kind).addSuccess(backend);
        if (outlier != null) {
            eject(outlier, "fails requests of the kind '" + kind.name() + "', which its peers serve", nowNanos);
        }
    }

    private void eject(Backend outlier, String message, long nowNanos) {
        health.failsRequests(outlier, nowNanos, message);
        ofAll.forget(outlier);
        byKind.values().forEach(tally -> tally.forget(outlier));
    }

    private FailureTally tallyOf(Kind kind) {
        return byKind.computeIfAbsent(kind.number(), number -> new FailureTally());
    }
}
