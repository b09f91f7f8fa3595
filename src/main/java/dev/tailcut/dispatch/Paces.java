package dev.tailcut.dispatch;

import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/** Follows the {@link Pace} of every backend, and weighs backends for {@link Placement#FASTEST}. */
final class Paces {
    /** A suspect backend loses a tie. This is under 2, so it still beats a backend that has a copy when it has none. */
    private static final double SUSPECT_COST = 1.5;

    /**
     * A backend that is still warming up is passed over, at random, until the others have this many times its copies.
     */
    private static final double COLD_COST = 4;

    /** A request waits for a quicker backend only if the free one takes this many times as long as the busy ones. */
    private static final double WORTH_WAITING_FACTOR = 1.5;

    /** A request that has waited this many times what it hoped to save gives up, as the busy backends may be stuck. */
    private static final double PATIENCE = 2;

    /** Added to every time, so that the logarithm of zero stays finite. */
    private static final double TINY_SECONDS = 1e-9;

    private final List<Pace> paces = new ArrayList<>();
    private final RandomGenerator random;
    private double nowSeconds;

    /** Rises by 1 each time as many copies have started as there are healthy backends. */
    private double turn;

    private int running;
    private double runningSlowdowns;
    private int quickBackend = Backends.NONE;

    Paces(RandomGenerator random) {
        this.random = random;
    }

    void setTime(double seconds) {
        nowSeconds = seconds;
    }

    void grow(int count) {
        while (paces.size() < count) {
            paces.add(new Pace());
        }
    }

    /** Forgets a backend's past. Unless the pool has only just begun, it is brought in gradually. */
    void joined(int backend) {
        paces.set(backend, turn == 0 ? new Pace() : Pace.joiningAt(nowSeconds));
    }

    /** The backend that was last found quicker than the usual, or {@link Backends#NONE}. */
    int quickBackend() {
        return quickBackend;
    }

    /**
     * What multiplies a backend's load when backends are compared. It is 1 for a backend like any other. The slowdown
     * is squared, or else a slow backend would be given a share of the requests that is large enough to set p99.
     */
    double cost(int backend) {
        Pace pace = paces.get(backend);
        double slowdown = pace.slowdownNow(turn, nowSeconds);
        double warmth = pace.warmth(nowSeconds);
        return slowdown
                * slowdown
                * (pace.isSuspect(turn, nowSeconds) ? SUSPECT_COST : 1)
                * (warmth < 1 && random.nextDouble() > warmth ? COLD_COST : 1);
    }

    /**
     * Whether a request would be answered sooner by waiting for a busy backend than by taking this free one.
     *
     * @param workAheadSeconds the backend time that must pass before its turn comes
     */
    boolean isWorthWaiting(int backend, Request<?> request, UsualTime usual, double workAheadSeconds) {
        Pace pace = paces.get(backend);
        if (running == 0 || !usual.isKnown() || !pace.isSurelySlow(turn, nowSeconds)) {
            return false;
        }
        double busySlowdown = runningSlowdowns / running;
        double saving = (pace.slowdown() - busySlowdown) * Math.exp(usual.meanLog());
        return pace.slowdown() > WORTH_WAITING_FACTOR * busySlowdown
                && workAheadSeconds / running < saving
                && nowSeconds - request.arrivalSeconds < PATIENCE * saving;
    }

    void started(Copy<?> copy, UsualTime usual, int healthyBackends) {
        Pace pace = paces.get(copy.backend());
        pace.started(usual, turn, nowSeconds);
        turn += 1.0 / healthyBackends;
        copy.expectedSlowdown = pace.slowdown();
        running++;
        runningSlowdowns += copy.expectedSlowdown;
    }

    /**
     * Takes a copy that has given back its slot. Only a good answer shows speed, but a cancelled copy can show its
     * lack.
     */
    void ended(Copy<?> copy, UsualTime usual, double seconds, boolean served) {
        if (copy.expectedSlowdown == 0) {
            return;
        }
        runningSlowdowns = --running == 0 ? 0 : runningSlowdowns - copy.expectedSlowdown;
        Pace pace = paces.get(copy.backend());
        pace.heardFrom();
        double logSeconds = Math.log(seconds + TINY_SECONDS);
        double logRatio = logSeconds - usual.meanLog();
        double logSlowdown = pace.logSlowdown();
        if (usual.isKnown() && (served || (copy.cancelled && logRatio > logSlowdown + usual.margin()))) {
            pace.add(logRatio, usual.margin(), copy.expectedSlowdown > 1);
            quickBackend = pace.slowdown() < 1
                    ? copy.backend()
                    : quickBackend == copy.backend() ? Backends.NONE : quickBackend;
        }
        if (served) {
            usual.add(logSeconds, logSlowdown);
        }
    }
}
